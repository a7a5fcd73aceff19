"""The release's number. The package's metadata takes it from here."""

__version__ = "0.1.0"
