import textwrap

from pyregions.api.check import Linter
from pyregions.findings.checking import run_rules
from pyregions.findings.screens import Screens


def findings(text, rules=None, path="a.py", screens=Screens):
    """The findings in a piece of source, whose first line is line 1."""
    examination = Linter(rules, cache=False).examine_text(path, textwrap.dedent(text).lstrip("\n"))
    return [
        f for each in examination.functions for f in run_rules(each, examination.rules, screens)
    ]
