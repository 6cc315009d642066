"""What the paths of reads say about how repeats are crossed."""
