import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyregions

from ..helpers import analysed
from ..oracles import extraction

randoms = st.randoms(use_true_random=False)


@settings(max_examples=40)
@given(randoms, st.integers(1, 2))
def test_an_extracted_region_behaves_the_same(random, depth):
    assert extraction.check(extraction.write_function(random, depth))


@pytest.mark.parametrize(
    ("statement", "obstacles"),
    [
        ("yield a", ("yield",)),
        ("await a", ("await",)),
        ("return", ("return",)),
        ("return None", ("return",)),
        ("return a", ("return",)),
        ("break", ("break",)),
        ("continue", ("continue",)),
        ("pass", ()),
        ("a = None", ()),
    ],
)
@pytest.mark.parametrize("guard", ["if a:", "with a:", "try:"])
def test_obstacles(statement, obstacles, guard):
    ending = "        finally:\n            a()\n" * (guard == "try:")
    text = (
        f"async def f(a):\n    for b in a:\n        {guard}\n            if b is None:\n"
        f"                {statement}\n{ending}        b()\n"
    )
    holding = [region for region in analysed(text, exceptions="none").regions if 5 in region.lines]
    assert holding[-1].obstacles == obstacles


def test_a_variable_that_only_some_paths_assign_is_an_input():
    analysis = analysed("def f(a, b):\n    if a:\n        b = c = 1\n    return b, c\n")
    assert analysis.regions[1][3:6] == ((2, 3), ("a", "b"), ("b", "c"))


def test_obstacles_in_finally_clauses_and_loops_that_never_go_round():
    analysis = analysed("""
        def f(a):
            try:
                a()
            finally:
                if a:
                    return 0
            for b in a:
                break
            match a:
                case 1:
                    b = 1
                case [c]:
                    b = c
        """)
    found = {region.lines[0]: region.obstacles for region in analysis.regions[1:]}
    assert [found[n] for n in (2, 6, 7, 9, 12)] == [(), ("return",), (), (), ("clause",)]


def test_a_return_is_not_taken_for_a_continue_without_source():
    scope = {}
    exec("def g(x):\n    if x:\n        x = 1\n    return x\n", scope)
    assert pyregions.analyze(scope["g"]).regions[-1].obstacles == ("return",)
