"""Scripts for developers. Run them from the root of a checkout, as `python -m tools.NAME`."""
