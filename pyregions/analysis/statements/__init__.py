"""A function as its statements: how they nest, what leaves them, and when each runs."""
