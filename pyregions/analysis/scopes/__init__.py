"""The scopes of a file, and what each statement does to their names."""
