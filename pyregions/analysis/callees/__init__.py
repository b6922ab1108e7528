"""What calls and context managers do, as far as the text of a program shows it."""
