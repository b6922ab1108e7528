"""Text that is awkward to parse a function at a time, and names that come from elsewhere."""

import ast
import inspect
import json
import shlex
from functools import partial

import pytest

from pyregions.analysis.function import Module
from pyregions.analysis.loading import load_file
from pyregions.sources.targets import File
from tests.findings.checked import findings

AWKWARD = '''\
class A:
\t@(
\t    staticmethod)
\tdef tabs(a):
\t\treturn a
\t\tx = """
def not_code(): pass
"""
# at the margin
\t\treturn [
a]
\tdef next_one(
\t): return 1
def last(a):
    return a + \\
1
'''


@pytest.mark.parametrize("text", [AWKWARD, inspect.getsource(shlex)], ids=["awkward", "shlex"])
def test_a_function_parsed_alone_is_as_in_its_file(text):
    apart = partial(Module, parses_apart=True)
    alone = load_file(File("a.py", text), "caught", False, apart)[0][1:]
    whole = load_file(File("a.py", text), "caught", False)[0][1:]
    for one, other in zip(alone, whole, strict=True):
        if one.has_statements:
            vars(one.source).pop("tree", None)
            dumps = (ast.dump(each.outline.node, True, True) for each in (one, other))
            assert next(dumps) == next(dumps)


@pytest.mark.parametrize(
    "opening", ["from a import *", "globals().update(a)", "exec(a)", "def f():\n global x\n x = 1"]
)
def test_a_module_is_not_checked_where_the_name_can_come_from_elsewhere(opening):
    body = "if a:\n x = 2\nprint(x)"
    assert [finding.variable for finding in findings(body)] == ["x"]
    assert not findings(f"{opening}\n{body}")


def test_a_cell_may_find_a_name_in_another():
    sources = [
        "x = 1",
        "%time 1\nif a:\n x = y = 2\nx, y",
        "def f(a):\n !ls\n if a: z = 1\n return z",
    ]
    cells = [{"cell_type": "code", "source": source} for source in sources]
    found = findings(json.dumps({"nbformat": 4, "metadata": {}, "cells": cells}), path="a.ipynb")
    assert [(f.cell, f.line, f.variable) for f in found] == [(2, 4, "y"), (3, 4, "z")]
