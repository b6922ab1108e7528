"""One task over many files. Nothing here knows what the task is."""
