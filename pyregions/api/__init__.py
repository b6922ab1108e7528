"""The Python API: the model and the features, joined to their renderers.

`analyze.analyze_file("a.py")` gives an `analysis.Analysis` for each function. Its `regions` come
from the model, and get their obstacles from `extraction` in `regions`. `Analysis.why(4)` wraps
the model's answer in `why.Why`, whose `str` is the text of `report.why`.

Only what `pyregions.__all__` and the manual name is public, and it must keep working in every
later release. The command line and the editor use the rest too.
"""
