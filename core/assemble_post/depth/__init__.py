"""Depths read as a flow, and the walks that a flow makes safe. See docs/depths.md."""
