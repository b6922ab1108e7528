"""Programs that a careless edit would change, and edits that a linter would complain of."""

import re

import pytest

from pyregions.analysis.loading import load_functions
from pyregions.analysis.scopes.scope import function_scope, module_scope
from pyregions.extraction.body import body_of
from pyregions.extraction.choosing import run_at
from pyregions.extraction.lifetime_screen import may_keep_alive
from pyregions.extraction.lifetimes import lifetimes_of
from pyregions.extraction.plans import Plan

from .cases import cases, extracted, marked, refusal, result


def obstacle_words(program):
    text, first, last = marked(program)
    module = module_scope(load_functions("a.py", text, "caught", False)[0])
    around = [s for s in module.descendants if s.node.lineno < first <= s.node.end_lineno]
    body = body_of(around[-1] if around else module)
    return [obstacle.word for obstacle in Plan(body, run_at(body, first, last)).obstacles()]


@pytest.mark.parametrize(("program", "expected"), cases("hazards.txt") + cases("tidy.txt"))
def test_cases(program, expected):
    if expected and expected[0].startswith("refused "):
        assert refusal(program).advice
        assert obstacle_words(program)[0] == expected[0].split()[1]
        return
    edit = extracted(program)
    assert result(edit.text) == result(program)
    lines = {*map(str.strip, edit.text.split("\n")), *edit.notes}
    for line in expected:
        assert (line.removeprefix("not ") in lines) != line.startswith("not "), edit.text
    # Under Pyodide the standard library has no source files.
    assert {note for note in edit.notes if "was not found" not in note} <= set(expected)


@pytest.mark.parametrize(("program", "_"), cases("hazards.txt") + cases("kept.txt"))
def test_the_screen_misses_no_object_that_is_kept_alive(program, _):
    for function in load_functions("a.py", program, "caught", False):
        is_function = function.scope == "function" and function.has_statements
        if is_function and lifetimes_of(body_of(function_scope(function))).sure:
            assert may_keep_alive(function), function.name


def test_the_caller_loses_what_only_the_range_needed():
    old = '''\
def f(rows):
    """Text."""
    global count, other
    # Slow to load.
    import json

    other = 1
    count = json.dumps(rows)  #<>
'''
    new = '''\
def f(rows):
    """Text."""
    global other

    other = 1
    helper(rows)


def helper(rows):
    global count
    # Slow to load.
    import json

    count = json.dumps(rows)  #<>
'''
    assert extracted(old).text == new


def test_the_assignment_that_a_refusal_advises_lifts_it():
    followed = 0
    for case in cases("refused.txt") + cases("hazards.txt"):
        program, expected = case.values
        if not any("assign `" in line or line == "refused lifetime" for line in expected):
            continue
        if advice := re.fullmatch(r"assign `(.*)` before line (\d+) .*", refusal(program).advice):
            lines = program.splitlines(keepends=True)
            lines.insert(int(advice[2]) - 1, f"    {advice[1]}\n")
            assert extracted("".join(lines)).edits
            followed += 1
    assert followed >= 5
