"""What plugins provide, and how they are found. See docs/plugins.md."""
