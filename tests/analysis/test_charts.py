"""Flow charts against the flow graph, and the structure tree."""

import ast
from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyregions.analysis.charts import chart_of
from pyregions.analysis.charts.steps import steps_of
from pyregions.analysis.charts.tree import entries
from pyregions.analysis.loading import load_functions
from pyregions.analysis.measures import measures
from pyregions.analysis.outline import is_declaration
from pyregions.frontend.flow import JUMP, NORMAL

from ..helpers import ROOT, analysed
from ..oracles.grammar import write_program

LOAD = (ROOT / "corpus" / "examples" / "load.py").read_text()


def arrows(text, opened=False, **options):
    """Each arrow as `3 true 4`, by the line on which a node ends and the next begins."""
    chart = chart_of(analysed(text, **options)._function, "flow", opened=opened)

    def name(n, at):
        node = chart.nodes[n]
        return str(node.captions[at].first or "finally") if node.captions else node.role

    return {
        " ".join(filter(None, (name(a.source, -1), a.outcome, name(a.target, 0))))
        for a in chart.arrows
    }


def test_an_exit_ends_where_it_stands():
    assert arrows(LOAD) == {
        *("start 2", "2 true 3", "2 false 4", "4 5", "5 next 6", "5 done 13"),
        *("7 raised 8", "7 12", "8 9", "9 true 10", "9 false 11", "12 5"),
    }


def test_a_test_is_one_node_until_it_is_opened():
    text = "def f(a, b, c):\n if not (a or\n  b) and (\n  c):\n  return 1\n return 2"
    assert arrows(text) == {"start 2", "2 true 5", "2 false 6"}
    assert arrows(text, opened=True) == {
        *("start 2", "2 true junction", "2 false 3", "3 true junction", "3 false 4"),
        *("4 true 5", "4 false junction", "junction 6"),
    }


def test_a_finally_is_drawn_once_and_leads_on_only_if_its_try_can_end():
    text = "def f(a):\n if a:\n  try:\n   return a()\n  finally:\n   a.close()\n a.open()"
    assert arrows(text) == {"start 2", "2 true 3", "2 false 7", "4 any exit finally", "7 end"}
    nodes = chart_of(analysed(text)._function, "flow").nodes
    assert [(node.kind, node.through) for node in nodes if node.kind] == [("return", 6)]


def test_a_loop_with_no_test_is_left_by_its_break():
    text = "def f(a):\n while True:\n  if a():\n   break\n  a.b()\n return a"
    assert arrows(text) == {"start 2", "2 3", "3 true 4", "3 false 5", "5 2", "5 break 6"}
    nodes = chart_of(analysed(text)._function, "flow").nodes
    assert [node.to for node in nodes if node.kind == "break"] == [6]


def test_the_chart_knows_what_the_flow_graph_knows():
    text = """
        def f(a):
            import sys
            if not __debug__:
                a.never()
            with a:
                sys.exit()
            with open(a):
                a.read()
        """
    assert arrows(text) == {"start 2", "2 3", "3 5", "6 swallowed 7", "8 end"}
    assert arrows(text, exceptions="none") >= {"start 2", "2 3", "3 5"}
    assert not any("raised" in arrow for arrow in arrows(LOAD, exceptions="none"))


def test_a_long_chain_is_one_box():
    arms = "".join(f" elif a == {n}:\n  return {n}\n" for n in range(1, 400))
    function = analysed(f"def f(a):\n if a == 0:\n  return 0\n{arms}")._function
    assert len(chart_of(function, "flow").boxes) == 1
    assert {entry.parent for entry in entries(function)} == {None, 0}


def test_the_tree_has_statements_by_their_text():
    function = analysed(LOAD)._function
    assert [(e.text, e.first, e.last, e.parent, bool(e.exits)) for e in entries(function)] == [
        ("load", 1, 13, None, False),
        ("if not path", 2, 3, 0, True),
        ("for line in read(path)", 5, 12, 0, True),
        ("try", 6, 11, 2, True),
        ("except ValueError", 8, 11, 3, False),
        ("if strict", 9, 10, 4, True),
    ]
    assert measures(function) == (1 + 1 + 2 + 3, 13 - 1, 4, 3, 3)


def following(successors, is_seen, start):
    """The first things to be seen on the paths from `start`."""
    found, work = set(), list(successors(start))
    for each in work:
        if is_seen(each):
            found.add(each)
        else:
            work += [after for after in successors(each) if after not in work]
    return found


def pairs_in_the_flow_graph(function, shown):
    """The statements that follow one another with no exception, instruction by instruction."""
    flow, places, successors = function.flow, {}, {}
    for node in flow.order:
        path = [(node, "in"), *((node, i) for i in flow.items[node]), (node, "out")]
        successors.update({a: [b] for a, b in pairwise(path)})
        for i in flow.items[node]:
            line, _, column, end = flow.listing.spans[i]
            if end and (statement := function.outline.at(line, column)) in shown:
                places[node, i] = statement
    for (u, v), kind in zip(flow.edges, flow.kinds, strict=True):
        if kind in (NORMAL, JUMP):
            successors.setdefault((u, "out"), []).append((v, "in"))
    return set(places.values()), {
        (statement, places[after])
        for place, statement in places.items()
        for after in following(lambda p: successors.get(p, ()), places.__contains__, place)
    }


def is_in_finally(statement):
    while statement and statement.suite != "finalbody":
        statement = statement.parent
    return statement is not None


def check_against_the_flow_graph(function):
    steps = steps_of(function.jumps, False)
    silent = ast.Try | ast.TryStar | ast.ExceptHandler | ast.Pass | ast.match_case
    shown = {s for s in function.outline.statements if not isinstance(s.node, silent)}
    shown = {s for s in shown if not is_declaration(s.node)}
    with_code, expected = pairs_in_the_flow_graph(function, shown)
    missing = with_code - {step.statement for step in steps}
    # The flow graph lets a `raise` in an `except*` go on to the statement after the `try`.
    assert not missing or "except*" in function.source.text
    with_code -= missing

    def onward(step):
        ways = [way.target for way in step.ways if way.area is None]
        return [step.to] if step.to and not step.through else ways

    def is_seen(step):
        return step.statement in with_code or (step.exit and not onward(step))

    for step in steps:
        if step.statement in with_code and not (step.exit and not onward(step)):
            targets = following(onward, is_seen, step)
            drawn = {each.statement for each in targets if each.statement in with_code}
            real = {b for a, b in expected if a is step.statement}
            assert drawn <= real, step.statement.first
            # A `finally` also goes on with whatever exit was being taken.
            if len(drawn) == len(targets) and not is_in_finally(step.statement):
                assert real - {step.statement} <= drawn, step.statement.first


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.sampled_from(["caught", "all", "none"]))
def test_arrows_are_those_of_the_flow_graph(seed, exceptions):
    text = write_program(Random(seed), depth=2)
    for function in load_functions("f.py", text, exceptions, False):
        if function.outline:
            check_against_the_flow_graph(function)


@pytest.mark.parametrize("options", [{"raw": True}, {}])
def test_without_statements_the_chart_is_of_blocks(options):
    function = analysed("f = lambda a: 1 if a else 2", **options)._function
    assert chart_of(function, "flow") == chart_of(function, "blocks")
