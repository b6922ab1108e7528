import pytest

from pyregions.analysis.loading import load_functions
from pyregions.analysis.mentions import variable_at

TEXT = """\
import os.path as where
from sys import (
    argv,
)
class Box:
    def f(self, __é, n):
        try:
            n += __é
        except OSError as error:
            return error
        n = [n for n in n]
        def inner():
            return n, where, argv
        match n:
            case [*rest]:
                return rest, inner
        n = 0
"""
FUNCTIONS = load_functions("m.py", TEXT, "caught", False)


@pytest.mark.parametrize(
    ("place", "definitions"),
    [
        ((8, 12), [(6, 21, 22)]),
        ((8, 17), [(6, 16, 19)]),
        ((10, 19), [(9, 26, 31)]),
        ((11, 24), [(8, 12, 13)]),
        ((11, 8), [(11, 8, 9)]),
        ((13, 19), [(6, 21, 22), (8, 12, 13), (11, 8, 9), (17, 8, 9)]),
        ((13, 22), [(1, 18, 23)]),
        ((13, 29), [(3, 4, 8)]),
        ((16, 23), [(15, 19, 23)]),
        ((16, 29), [(12, 12, 17)]),
    ],
)
def test_the_definitions_that_reach_a_name(place, definitions):
    variable, mention = variable_at(FUNCTIONS, *place)
    assert variable.definitions(mention) == definitions


def test_the_reads_of_a_definition():
    variable, mention = variable_at(FUNCTIONS, 11, 8)
    assert variable.references(mention) == ([mention], [(13, 19, 20), (14, 14, 15)])


@pytest.mark.parametrize("place", [(9, 17), (11, 13), (7, 9), (99, 0)])
def test_other_words_are_no_variable(place):
    assert variable_at(FUNCTIONS, *place) is None
