import json

import pytest

import pyregions
from pyregions.sources.notebooks import code_cells

from ..helpers import PACK


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = [
        "%matplotlib inline\nimport os",
        "def broken(:",
        "%%bash\nls",
        PACK.read_text(),
        "await f()",
    ]
    cells = [{"cell_type": "markdown", "source": "# Title"}]
    cells += [{"cell_type": "code", "source": text.splitlines(True)} for text in code]
    (tmp_path / "n.ipynb").write_text(json.dumps({"cells": cells, "nbformat": 4}))
    return "n.ipynb"


def test_a_cell_that_does_not_compile_is_named_and_the_others_are_analysed(cli, notebook):
    status, out, err = cli(notebook, "--format", "json")
    found = [(f["cell"], f["name"]) for f in json.loads(out)["files"][0]["functions"]]
    assert found == [(2, "<module>"), (5, "<module>"), (5, "pack"), (6, "<module>")]
    assert (status, err.count("\n")) == (2, 1)
    assert err.startswith("pyregions: n.ipynb: cell 3: line 1: syntax error")
    totals = pyregions.stats(notebook)["totals"]
    assert (totals["functions"], totals["failed"], totals["lines"]) == (4, 1, 9)
    with pytest.warns(UserWarning, match="cell 3: line 1"):
        assert [analysis.cell for analysis in pyregions.analyze_file(notebook)] == [2, 5, 5, 6]


def test_places_are_a_cell_and_a_line(cli, notebook):
    assert "n.ipynb:cell 5:1  pack(items, limit)" in cli(notebook)[1]
    for command in "why", "slice":
        for place in "n.ipynb:5:5", "n.ipynb:cell 5:5":
            status, out, _ = cli(command, place)
            assert (status, out.startswith("n.ipynb:cell 5:5")) == (0, True)
            assert json.loads(cli(command, place, "--format", "json")[1])["cell"] == 5
    assert "name a cell and a line" in cli("why", "n.ipynb:5")[2]
    assert "cell 1 has no Python code" in cli("why", "n.ipynb:1:1")[2]


def test_a_cell_in_another_language_and_metadata_that_is_null():
    sql = {"cell_type": "code", "source": "SELECT *", "metadata": {"vscode": {"languageId": "sql"}}}
    cells = [sql, {"cell_type": "code", "source": "a", "metadata": None}]
    content = json.dumps({"cells": cells, "metadata": {"language_info": None}})
    assert code_cells("n.ipynb", content) == [(2, "a")]
    with pytest.raises(pyregions.InputError, match="it is empty"):
        code_cells("n.ipynb", b"")


@pytest.mark.parametrize(
    ("cell", "lines"),
    [
        ("!for i in 1 2; do echo $i; done\nfor i in range(3): print(i)", []),
        ("def f():\n    n = 5\n    %timeit g(n)\n    x = 3\n    !echo {n + x}", []),
        ("exit()\nprint(1)", []),
        ("%%timeit x = 1\nx += 1", []),
        ("%run setup.py\nif a: x = 1\nprint(x)", []),
        ("!echo $x\nif a: x = 1\nprint(x)", [3]),
    ],
)
def test_findings_beside_magics(tmp_path, cell, lines):
    path = tmp_path / "n.ipynb"
    path.write_text(json.dumps({"cells": [{"cell_type": "code", "source": cell}]}))
    result = pyregions.check(path)
    assert ([finding["line"] for finding in result["findings"]], result["failures"]) == (lines, [])


@pytest.mark.parametrize(
    ("magic", "lines"),
    [
        ("%%capture out\nprint(1)", []),
        ("%%bash --out out\nls", []),
        ("%prun out = 1", []),
        ("%%R -o out\nout <- 1", []),
        ("%%sql\nout << SELECT 1", []),
        ("%cd out", [1]),
        ("%timeit out", [1]),
    ],
)
def test_names_that_a_magic_assigns(tmp_path, magic, lines):
    cells = [{"cell_type": "code", "source": text} for text in (magic, "out = out.strip()")]
    path = tmp_path / "n.ipynb"
    path.write_text(json.dumps({"cells": cells}))
    assert [finding["line"] for finding in pyregions.check(path)["findings"]] == lines
