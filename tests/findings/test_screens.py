"""No finding changes when the screens are off. test_marked.py shows the same of the corpus."""

import inspect
import shlex
import textwrap
from collections import Counter
from random import Random

import pytest

from pyregions.api.check import Linter
from pyregions.findings.screens import NoScreens, Screens
from tests.findings import programs
from tests.findings.checked import findings
from tests.oracles import grammar


@pytest.mark.parametrize("write_program", [programs.write_program, grammar.write_program])
def test_generated_programs_have_the_same_findings_without_screens(write_program):
    counts = Counter()
    for seed in range(30):
        text = write_program(Random(seed))
        found = findings(text, screens=NoScreens)
        assert findings(text) == found, (seed, text)
        counts.update(finding.rule for finding in found)
    assert len(counts) >= 4


def test_the_screens_clear_most_real_functions():
    text = inspect.getsource(shlex) + inspect.getsource(textwrap)
    functions = Linter(cache=False).examine_text("a.py", text).functions
    suspected = [
        screens
        for screens in (Screens(each) for each in functions if each.has_statements)
        if screens.dead_code()
        or screens.unbound_variables()
        or screens.unread_stores()
        or screens.repeated_tests()
        or screens.none_variables()
    ]
    assert len(suspected) < len(functions) / 4
