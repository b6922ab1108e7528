import copy
import pickle
import sys
from xml.etree import ElementTree

import pytest

import pyregions
from pyregions.models import GRAPHS
from pyregions.report.dot import drawing
from pyregions.report.html import page, view
from pyregions.report.selections import selections
from pyregions.report.svg import picture

from ..helpers import CASES, PACK, ROOT, analysed, command, needs_processes

pygraphviz = pytest.importorskip("pygraphviz")
LOAD = ROOT / "corpus" / "examples" / "load.py"
AWKWARD = 'def f(a):\n    if a == "</script>\\\\N\\"@&lt;<b>":\n        return 1\n'


def texts(svg):
    return [
        "".join(element.itertext())
        for element in ElementTree.fromstring(svg).iter()
        if element.tag.endswith("text")
    ]


@pytest.mark.parametrize("graph", GRAPHS)
def test_every_graph_is_valid_dot_and_svg(cli, graph):
    files = [CASES / "try_else.py", CASES / "endless_finally.py"]
    _, dot, _ = cli(*files, "--format", "dot", "--graph", graph)
    assert len(pygraphviz.AGraph(string=dot).subgraphs()) == 4
    status, svg, _ = cli(*files, "--format", "svg", "--graph", graph)
    assert status == 0
    assert any("try_else.py:1" in text for text in texts(svg))


def drawn(path, graph="flow"):
    return pygraphviz.AGraph(string=pyregions.analyze_file(path)[1].to_dot(graph))


def boxes(graph):
    for box in graph.subgraphs():
        yield box.graph_attr["label"], "dashed" in box.graph_attr["style"], list(boxes(box))


def test_statements_are_nested_boxes_and_open_ones_are_dashed():
    assert list(boxes(drawn(PACK))) == [("for 3-5", False, [("if 4-5", False, [])])]
    assert list(boxes(drawn(PACK, "blocks"))) == [("loop 3-5", False, [("branch 4-5", False, [])])]
    assert list(boxes(drawn(LOAD))) == [
        ("if 2-3", True, []),
        ("for 5-12", True, [("try 6-11", True, [("if 9-10", True, [])])]),
    ]


def test_no_edge_leaves_an_exit():
    graph = drawn(LOAD)
    edges = [edge for edge in graph.edges() if edge.attr["style"] != "invis"]
    leading = {edge[edge.attr["dir"] == "back"] for edge in edges}
    assert {node.attr["label"] for node in graph.nodes() if node not in leading} == {
        *("3 ↩ return {}", "10 ↑ raise", "11 ↺ continue to 5", "13 ↩ return table")
    }


def test_the_structure_tree_has_statements_by_their_text():
    graph = drawn(PACK, "regions")
    assert [node.attr["label"] for node in graph.nodes()] == [
        "pack  1-6",
        "for size in items  3-5",
        "if size <= limit  4-5",
    ]


@needs_processes
@pytest.mark.parametrize("format", ["svg", "html"])
def test_nothing_is_said_of_fonts(format):
    done = command(LOAD, "--format", format)
    assert (done.returncode, done.stderr) == (0, "")


def test_exception_edges_are_distinct():
    graph = pygraphviz.AGraph(string=pyregions.analyze_file(CASES / "try_else.py")[1].to_dot())
    assert [e.attr["label"].strip() for e in graph.edges() if e.attr["style"] == "dashed"] == [
        "raised"
    ]


def test_source_text_stays_text():
    svg = analysed(AWKWARD)._repr_mimebundle_()["image/svg+xml"]
    assert f"2 {AWKWARD.splitlines()[1].strip()[:-1]}" in texts(svg)
    assert "<b>" not in svg


def test_a_character_that_xml_lacks():
    svg = analysed('def f(a):\n return "\uffff\x0b"')._repr_mimebundle_()["image/svg+xml"]
    assert '2 ↩ return "\ufffd\\x0b"' in texts(svg)


def test_a_line_after_many_exits_counts_the_earlier_ones():
    function = analysed("def f(a):\n" + " if a():\n  return\n" * 70 + " a()")._function
    found = selections(function, weak=False)
    told = [found["sections"][n][1:] for n in found["why"][142]]
    assert [(title, len(reasons)) for title, reasons in told] == [
        ("runs unless it has left at", 60),
        ("and 10 earlier conditions: see why", 0),
    ]


def test_a_large_function_says_why_it_has_no_graph(cli, tmp_path):
    path = tmp_path / "big.py"
    path.write_text("def f(a):\n" + "    if a:\n        a = a()\n" * 200)
    for format in "svg", "html":
        assert "more than 500 take too long" in cli(path, "--format", format)[1]


def test_without_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    for format in "svg", "html":
        assert cli(PACK, "--format", format) == (
            2,
            "",
            "pyregions: drawing needs pygraphviz: pip install 'pyregions[html]'\n",
        )
    assert cli(PACK, "--format", "dot")[0] == 0
    assert list(pyregions.analyze_file(PACK)[1]._repr_mimebundle_()) == ["text/plain"]


def test_what_a_worker_returns_is_plain_data():
    function = pyregions.analyze_file(PACK)[1]._function
    for make in drawing, picture, view:
        assert b"pyregions.analysis.function" not in pickle.dumps(make(function))
    made = view(function)
    there, back = ("".join(page([("a.py", None, [v])])) for v in (made, copy.deepcopy(made)))
    assert there == back
