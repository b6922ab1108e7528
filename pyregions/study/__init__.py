"""Measures over many functions, their tables and plots, and the workers that take them."""
