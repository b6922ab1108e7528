"""The version, apart from the package's root, which names every layer."""

__version__ = "0.1.0"
