"""Facts in source lines, as data. Nothing here formats."""
