import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyregions

from ..helpers import CASES, analysed
from ..oracles import slices

randoms = st.randoms(use_true_random=False)


def test_a_slice_follows_mutation_through_an_alias():
    assert pyregions.analyze_file(CASES / "slice_mutation.py")[1].slice(8).lines == (
        1,
        2,
        3,
        5,
        6,
        8,
    )


def test_a_slice_includes_the_inner_function_that_writes_a_cell():
    analysis = pyregions.analyze_file(CASES / "nonlocal_write.py")[1]
    assert {3, 4, 7, 8, 9} <= set(analysis.slice(9, variable="calls").lines)


TOTALS = """
def f(numbers, limit):
    total = 0
    product = 1
    for n in numbers:
        if n > limit:
            break
        total += (
            n
        )
        product *= n
    print(total, product)
    return total, product
"""


@pytest.mark.parametrize(
    ("line", "options", "expected"),
    [
        (12, {"variable": "total"}, (1, 2, 4, 5, 6, 7, 8, 9, 12)),
        (12, {"variable": "product"}, (1, 3, 4, 5, 6, 10, 12)),
        (8, {}, (1, 2, 4, 5, 6, 7, 8, 9)),
        (3, {"forward": True}, (3, 10, 11, 12)),
        (1, {"forward": True, "variable": "limit"}, (1, 4, 5, 6, 7, 8, 9, 10, 11, 12)),
    ],
)
def test_slices_leave_out_what_does_not_matter(line, options, expected):
    assert analysed(TOTALS).slice(line, **options).lines == expected


def test_separate_objects_stay_separate():
    analysis = analysed(
        "def f():\n    a = []\n    b = []\n    a.append(1)\n    b.append(2)\n    return a, b\n"
    )
    assert analysis.slice(6, variable="a").lines == (1, 2, 4, 6)
    with pytest.raises(ValueError, match="no variable 'c'"):
        analysis.slice(6, variable="c")


def test_a_slice_follows_globals_and_attributes():
    analysis = analysed(
        "def f(self, a):\n    global g\n    g = a\n    self.x = g\n    b = 1\n    return self.x\n"
    )
    assert analysis.slice(6).lines == (1, 2, 3, 4, 6)


@settings(max_examples=60)
@given(randoms, st.integers(1, 2))
def test_a_backward_slice_computes_the_same_values(random, depth):
    slices.check(slices.write_function(random, depth))


def test_a_slice_follows_iterators_and_raised_objects():
    used = analysed("def f(a):\n    it = iter(a)\n    found = 3 in it\n    return list(it)\n")
    assert used.slice(4).lines == (1, 2, 3, 4)
    raised = analysed("""
        def f():
            x = []
            try:
                raise ValueError(x)
            except ValueError as e:
                e.args[0].append(1)
            return x
        """)
    assert raised.slice(7).lines == (1, 2, 3, 4, 5, 6, 7)


def test_a_forward_slice_does_not_look_back():
    analysis = analysed(
        "def f(a, b):\n    x = a + b\n    y = b + 1\n    print(x, y)\n    return y\n"
    )
    assert analysis.slice(4, variable="y", forward=True).lines == (4, 5)
    assert analysis.slice(3, variable="b", forward=True).lines == (3, 4, 5)
