"""Facts in terms of source lines, and their renderings."""
