"""A program that is cut down to a backward slice computes the same values at that line."""

import ast

import pyregions

from .programs import ARGUMENTS, behaviour, suites, write_function

__all__ = ["check", "write_function"]


def cut_down(text, lines):
    tree = ast.parse(text)
    for suite in list(suites(tree.body[0])):
        suite[:] = [s for s in suite if s.lineno in lines] or [ast.Pass()]
    return tree


def check(text):
    """Gives the number of slices that were run."""
    analysis = pyregions.analyze_source(text)[1]
    whole = [behaviour(ast.parse(text), arguments)[0] for arguments in ARGUMENTS]
    lines = sorted({line for seen in whole for line, _ in seen})
    for line in lines:
        kept = analysis.slice(line).lines
        for arguments, expected in zip(ARGUMENTS, whole, strict=True):
            seen, _ = behaviour(cut_down(text, kept), arguments)
            assert [s for s in seen if s[0] == line] == [s for s in expected if s[0] == line], (
                line,
                kept,
                text,
            )
    return len(lines)
