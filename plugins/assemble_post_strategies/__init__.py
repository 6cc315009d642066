"""The built-in strategies. Each is a plugin that uses only the public names of the core."""
