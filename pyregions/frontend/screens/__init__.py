"""Screens: cheap tests that say whether a function needs the real analysis at all."""
