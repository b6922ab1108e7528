"""Slices: the statements that can affect a line, or that it can affect."""
