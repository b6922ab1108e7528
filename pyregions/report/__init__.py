"""Facts as text, JSON, DOT, SVG and HTML. Nothing here works out a fact."""
