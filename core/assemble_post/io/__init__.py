"""Graphs from files and walks to files, through the readers and writers of plugins."""
