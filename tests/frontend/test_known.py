"""The front end's side of knowing callees. Here a call is known by its text."""

import textwrap

import pytest

from pyregions.analysis.loading import load_functions
from pyregions.frontend.building import build_flow
from pyregions.frontend.known import Known, is_async_entry, with_entries
from pyregions.frontend.opcodes import CALLS, find

MODELS = ["caught", "all", "none"]


def function(text, exceptions="caught", raw=False):
    """`die()` never returns, and the first `with` item does not swallow."""
    text = textwrap.dedent(text).lstrip("\n")
    lines = text.splitlines()

    def learn(listing):
        def spelled(i):
            line, _, first, end = listing.spans[i]
            return lines[line - 1][first:end]

        calls = [i for i in find(listing.ops, *CALLS) if spelled(i) == "die()"]
        return Known(calls, with_entries(listing)[:1])

    found = load_functions("<test>", text, exceptions, raw)[1]
    found.flow = build_flow(found.code, exceptions, raw, learn)
    return found


def facts(function):
    when = {
        line: [(c.line, c.outcome) for c in region.conditions]
        for region in function.control_regions()
        for line in region.lines
    }
    uses = {(u.variable, u.line): (u.definitions, u.maybe_unbound) for u in function.uses}
    joins = [(j.variable, j.line, j.definitions) for j in function.joins]
    return when, uses, joins, [region.lines for region in function.regions], function.unreachable


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    "text",
    [
        "def f(a):\n if a:\n  b = 1\n else:\n  die()\n return b",
        "def f(a):\n while True:\n  if a():\n   die()\n a = 1",
        "def f(a):\n try:\n  b = 1\n  die()\n  b = 2\n except E:\n  return b",
        "def f(a):\n try:\n  if a:\n   return a\n finally:\n  die()\n return 2",
        "def f(a):\n for b in a:\n  with a:\n   if b:\n    die()\n  a = b\n return a",
    ],
)
def test_a_call_that_never_returns_is_a_raise(text, model):
    assert facts(function(text, model)) == facts(function(text.replace("die()", "raise E"), model))


@pytest.mark.parametrize(
    "expression", ["[die() for _ in a]", "a < a < die()", "a or die()", "die() if a else 0"]
)
def test_a_call_that_may_not_be_made_ends_nothing(expression):
    found = function(f"def f(a):\n    {expression}\n    return a")
    assert found.flow.can_return
    assert found.unreachable == ()


def test_the_message_of_an_assert_may_end_the_function():
    found = function("def f(a):\n    assert a, die()\n    return a")
    assert facts(found)[0] == {2: [(1, "entry")], 3: [(2, "true")]}


def test_raw_knows_nothing():
    text = "def f(a):\n    die()\n    return a"
    assert (function(text).unreachable, function(text).flow.can_return) == ((3,), False)
    assert (function(text, raw=True).unreachable, function(text, raw=True).flow.can_return) == (
        (),
        True,
    )


@pytest.mark.parametrize("word", ["with", "async with"])
def test_a_manager_that_cannot_swallow_is_no_branch(word):
    found = function(f"async def f(a):\n {word} a as b:\n  c = b()\n  c()\n return c")
    when, uses, _, regions, _ = facts(found)
    assert when == {line: [(1, "entry")] for line in range(2, 6)}
    assert uses["c", 5] == ((3,), False)
    assert (2, 3, 4) in regions
    listing = found.flow.listing
    assert [is_async_entry(listing, i) for i in with_entries(listing)] == [word != "with"]


def test_its_exceptions_go_on_to_the_handler_around_it():
    text = "def f(a):\n try:\n  with a:\n   b = 1\n   a()\n   b = 2\n except E:\n  return b"
    when, uses, *_ = facts(function(text))
    assert (5, "raised") in when[8]
    assert uses["b", 8] == ((4, 6), True)


def test_each_item_is_known_by_itself():
    _, uses, *_ = facts(function("def f(a):\n with a as b, a as c:\n  d = a()\n return b, c, d"))
    assert [uses[name, 4][1] for name in "bcd"] == [False, False, True]
