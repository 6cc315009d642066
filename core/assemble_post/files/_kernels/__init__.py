"""The compiled inner loops of this package."""
