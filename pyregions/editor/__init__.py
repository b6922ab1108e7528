"""The language server: a thin layer that turns the facts of `analysis` into LSP."""
