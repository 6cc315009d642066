"""Runs a strategy on one graph, a stream of graphs, a cohort or a cluster."""
