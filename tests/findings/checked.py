import textwrap

from pyregions.api.check import Linter


def findings(text, rules=None, path="a.py"):
    """The findings in a piece of source, whose first line is line 1."""
    examination = Linter(rules, cache=False).examine_text(path, textwrap.dedent(text).lstrip("\n"))
    return [f for function in examination.functions for f in examination.findings_in(function)]
