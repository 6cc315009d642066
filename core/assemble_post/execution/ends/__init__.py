"""Why contigs end, and the graph that is left between them. See docs/closing.md."""
