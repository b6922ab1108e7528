"""The reasoning about tests, against trying every value."""

import ast
import itertools

from hypothesis import given, settings
from hypothesis import strategies as st

from pyregions.findings.logic import Logic
from pyregions.findings.terms import Reader
from pyregions.findings.value_sets import ValueSets

VALUES = [None, False, True, -1, 0, 0.5, 1, 1.5, 2, 3, float("nan"), "", "a", "b", [], [0]]
ATOMS = ["x", "x is None", "x is True", "x == 'a'", "x in ('a', '', 2)", "x not in (None, 0)"]
ATOMS += [f"x {sign} {n}" for sign in ("==", "!=", "<", "<=", ">", ">=") for n in (0, 1, 2)]

atoms = st.builds(str.replace, st.sampled_from(ATOMS), st.just("x"), st.sampled_from("xxy"))
tests = atoms | st.builds("({} {} {})".format, atoms, st.sampled_from(["and", "or not"]), atoms)


def is_met(outcomes, x, y):
    try:
        return all(bool(eval(code, {"x": x, "y": y})) == truth for code, truth in outcomes)
    except TypeError:
        return False


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(tests, st.booleans()), min_size=1, max_size=4))
def test_a_contradiction_is_found_just_when_no_values_fit(outcomes):
    logic, reader = Logic(ValueSets([1, 2]), False), Reader(lambda _: True, False)
    states = [{}]
    for text, truth in outcomes:
        term = reader.term(ast.parse(text, mode="eval").body)
        states = [later for state in states for later in logic.holds(state, term, truth, ())]
    compiled = [(compile(text, "", "eval"), truth) for text, truth in outcomes]
    fits = any(is_met(compiled, x, y) for x, y in itertools.product(VALUES, repeat=2))
    # Any object may have an order of its own, so only without one is the answer exact.
    is_exact = not any("<" in text or ">" in text for text, _ in outcomes)
    assert bool(states) == fits or (states and not is_exact)
