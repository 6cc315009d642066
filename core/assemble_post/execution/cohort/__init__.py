"""Runs the main job on many samples. See docs/batch.md."""
