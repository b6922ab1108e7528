import sys
import traceback

import pytest

import pyregions

from ..oracles import extraction
from .cases import cases, extracted, refusal, result


@pytest.mark.parametrize(("program", "expected"), cases("kept.txt"))
def test_behaviour_is_kept(program, expected):
    text = extracted(program).text
    assert result(text) == result(program)
    assert set(expected) <= set(map(str.strip, text.split("\n"))), text


@pytest.mark.parametrize(("program", "expected"), cases("refused.txt"))
def test_refusals(program, expected):
    refused = refusal(program)
    assert [str(refused)] == expected
    assert f"line {refused.line}" in refused.reason or "no statement" in refused.reason
    if refused.nearest:
        assert pyregions.analyze_source(program)[0].extract(*refused.nearest, "helper").edits


def test_generated_programs_behave_the_same():
    assert sum(map(extraction.check_edits, range(40))) > 120


@pytest.mark.skipif(sys.version_info < (3, 12), reason="needs a later Python")
@pytest.mark.parametrize(
    ("statement", "header"),
    [("b = [a]", "def helper[T: int](a: T):"), ("b = [a, T.__name__]", "def helper(a, T):")],
)
def test_type_parameters(statement, header):
    program = f"def f[T: int](a: T):\n    {statement}  #<>\n    return b\nresult = f(1)\n"
    text = extracted(program).text
    assert header in text
    assert result(text) == result(program)


@pytest.mark.parametrize(
    "statements",
    [
        "    if a == 0:\n        b = 0\n"
        + "".join(f"    elif a == {n}:\n        b = {n}\n" for n in range(1, 250))
        + "    else:\n        b = 1\n",
        "    b = " + " + ".join(["a"] * 250) + "\n",
    ],
    ids=["elif", "sum"],
)
def test_no_recursion_on_deep_trees(statements):
    text = f"def f(a):\n{statements}    return b\nresult = f(7)\n"
    analysis, limit = pyregions.analyze_source(text)[1], sys.getrecursionlimit()
    depth = len(list(traceback.walk_stack(sys._getframe())))
    sys.setrecursionlimit(depth + 150)
    try:
        edit = analysis.extract(2, text.count("\n") - 2, "helper")
    finally:
        sys.setrecursionlimit(limit)
    assert result(edit.text) == result(text)
