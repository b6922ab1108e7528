"""The Python API: the facts of `analysis`, joined to the renderers of `report`."""
