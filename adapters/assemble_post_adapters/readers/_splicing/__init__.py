"""From reads or transcripts on a genome to splice graphs. docs/rna.md gives the rules."""
