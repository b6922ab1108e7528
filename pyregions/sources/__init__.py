"""What the user names, as text and code objects. Nothing here analyses."""
