import pytest

import pyregions
from pyregions import core

from ..helpers import CASES, PACK, analysed
from ..oracles import library


def test_blocks_and_edges():
    analysis = pyregions.analyze_file(PACK)[1]
    (adding,) = [block for block in analysis.blocks if block.lines == (5,)]
    assert (adding.reads, adding.writes) == (("size", "total"), ("total",))
    assert [(a.kind, a.variable) for a in adding.accesses] == [
        ("read", "total"),
        ("read", "size"),
        ("write", "total"),
    ]
    assert [i.span for i in adding.instructions if i.name == "BINARY_OP"] == [(5, 5, 12, 25)]
    (way_in,) = [edge for edge in analysis.edges if analysis.blocks[edge.target] is adding]
    assert (way_in.kind, way_in.condition) == ("normal", (4, "size <= limit", "true"))
    assert analysis.blocks[analysis.graph.start].writes == ("items", "limit")


def test_edges_say_which_outcome_is_the_jump_taken():
    analysis = analysed(
        """
        def f(a, b, rows):
            if not a or b is not None:
                for row in rows:
                    print(row)
            return 0
        """
    )
    taken = [edge.condition[1:] for edge in analysis.edges if edge.jump_taken]
    assert taken == [("not a", "true"), ("b is not None", "false"), ("for row in rows", "done")]
    assert all((edge.jump_taken is None) == (edge.condition is None) for edge in analysis.edges)
    assert {len(edge) for edge in analysis.edges} == {4}


def test_an_endless_loop_and_a_deletion():
    analysis = analysed("def f(a):\n    del a\n    while True:\n        pass\n")
    assert analysis.edges[-1][2:] == ("virtual", None)
    assert [(v.kind, v.line) for v in analysis.values[1:]] == [("parameter", 1), ("unbound", 2)]


def test_networkx():
    pytest.importorskip("networkx")
    analysis = pyregions.analyze_file(PACK)[1]
    digraph = analysis.to_networkx()
    assert [lines for _, lines in digraph.nodes(data="lines")] == [b.lines for b in analysis.blocks]
    outcomes = [c.outcome for *_, c in digraph.edges(data="condition") if c]
    assert sorted(outcomes) == ["done", "false", "next", "true"]
    assert sorted(core.from_networkx(digraph).edges) == sorted(analysis.graph.edges)


def definitions(values, number):
    seen, work = {number}, [number]
    for each in work:
        work += set(values[each].operands) - seen
        seen.update(values[each].operands)
    return {values[n].line for n in seen if values[n].kind in ("parameter", "assignment")}


@pytest.mark.parametrize(
    "options", [{}, {"exceptions": "all"}, {"exceptions": "none"}, {"raw": True}], ids=str
)
def test_the_core_runs_on_every_graph_and_the_values_give_the_uses(options):
    for path in [*sorted(CASES.glob("[!t]*.py")), library.STDLIB / "contextlib.py"]:
        for analysis in pyregions.analyze_file(path, **options):
            graph, values = analysis.graph, analysis.values
            assert [edge[:2] for edge in analysis.edges] == list(graph.edges)
            assert len(core.program_structure_tree(graph).region_of) == len(analysis.blocks)
            found = {}
            for number, value in enumerate(values):
                for use in value.uses:
                    lines = found.setdefault((use.variable, use.line), set())
                    lines |= definitions(values, number)
            has_more = bool(analysis._function.values.seen_beside)  # from closures and walruses
            for use in analysis.uses:
                lines = found.get((use.variable, use.line), set())
                assert lines <= set(use.definitions)
                assert has_more or use.shared or lines == set(use.definitions)
