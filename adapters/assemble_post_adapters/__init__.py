"""The built-in file formats. Each is a plugin that uses only the public names of the core."""
