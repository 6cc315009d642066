"""What a graph's own depths and shape say about its joins, before any strategy runs."""
