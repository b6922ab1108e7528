import ast

import pytest

from ..helpers import analysed


def jumps_of(text):
    return analysed(text)._function.jumps


@pytest.mark.parametrize(
    "test, outcomes",
    [
        ("a", {True, False}),
        ("not False", {True}),
        ("1 + 1", {True}),
        ("()", {False}),
        ("not __debug__", {False}),
        ("a or 1", {True}),
        ("a and 0", {False}),
        ("0 or a", {True, False}),
        ("1 if a else 'yes'", {True}),
        ("a or sys.exit()", {True}),
        ("(b := 1)", {True, False}),
    ],
)
def test_a_test_has_the_outcomes_that_the_graph_leaves_it(test, outcomes):
    analysis = analysed(f"import sys\ndef f(a):\n if {test}:\n  a(1)\n else:\n  a(2)\n")
    jumps = analysis._function.jumps
    assert jumps.outcomes(jumps.outline.statements[0].node.test) == outcomes
    reached = {True: 4 not in analysis.unreachable, False: 6 not in analysis.unreachable}
    assert {outcome for outcome in reached if reached[outcome]} == outcomes


@pytest.mark.parametrize("test, dead", [("1", ()), ("-1", ()), ("0", (3,)), ("()", (3,))])
def test_an_assert_of_a_constant_runs(test, dead):
    assert analysed(f"def f(a):\n assert {test}\n return a\n").unreachable == dead


def test_managers_and_calls_are_known_in_code_that_the_graph_does_not_reach():
    jumps = jumps_of("import sys\ndef f(a):\n sys.exit()\n with open(a), a:\n  sys.exit()\n a()\n")
    first, manager, second, last = jumps.outline.statements
    assert [jumps.may_swallow(item) for item in manager.node.items] == [False, True]
    assert [jumps.never_returns(s.node.value) for s in (first, second, last)] == [True, True, False]
    assert [jumps.runs(s) for s in (first, manager)] == [True, False]


@pytest.mark.parametrize(
    "body, is_endless",
    [("a()", True), ("break", False), ("return", False), ("for b in a: break", True)],
)
def test_a_loop_is_endless_if_nothing_leaves_it(body, is_endless):
    jumps = jumps_of(f"def f(a):\n while not False:\n  {body}\n")
    (loop,) = jumps.outline.children(None)
    assert isinstance(loop.node, ast.While) and jumps.outline.of(loop.node) is loop
    assert jumps.is_endless(loop) == is_endless
