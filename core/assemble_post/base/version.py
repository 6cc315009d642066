"""The release number. It stands alone so that the build can read it without any kernel."""

__version__ = "0.3.0"
