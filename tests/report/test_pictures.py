import copy
import pickle
import sys
from xml.etree import ElementTree

import pytest

import pyregions
from pyregions.models import GRAPHS
from pyregions.report.dot import drawing
from pyregions.report.html import page, view
from pyregions.report.svg import picture

from ..helpers import CASES, PACK, analysed

pygraphviz = pytest.importorskip("pygraphviz")
AWKWARD = 'def f(a):\n    if a == "</script>\\\\N\\"@&lt;<b>":\n        return 1\n'


def texts(svg):
    return [
        element.text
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


def test_the_flow_graph_has_nested_clusters_and_outcomes():
    graph = pygraphviz.AGraph(string=pyregions.analyze_file(PACK)[1].to_dot())
    (loop,) = graph.subgraphs()
    (branch,) = loop.subgraphs()
    assert (loop.graph_attr["label"], branch.graph_attr["label"]) == ("loop 3-5", "branch 4-5")
    assert {edge.attr["label"].strip() for edge in graph.edges()} == {
        "",
        "next",
        "done",
        "true",
        "false",
    }


def test_exception_edges_are_distinct():
    graph = pygraphviz.AGraph(string=pyregions.analyze_file(CASES / "try_else.py")[1].to_dot())
    assert [e.attr["label"].strip() for e in graph.edges() if e.attr["style"] == "dashed"] == [
        "raised"
    ]


def test_source_text_stays_text():
    svg = analysed(AWKWARD)._repr_mimebundle_()["image/svg+xml"]
    assert f"2 {AWKWARD.splitlines()[1].strip()}" in texts(svg)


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
