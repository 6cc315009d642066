"""What depths, shape and reads say about a graph's joins, before any strategy runs."""
