"""From reads or transcripts on a genome to splice graphs. docs/methods.md gives the rules."""
