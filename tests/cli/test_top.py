import json
import py_compile

import pytest

from pyregions.cli import top

from ..helpers import ROOT

EXAMPLES = ROOT / "corpus" / "examples"


def branching(name, count):
    return f"def {name}(a):\n" + "    if a:\n        print(a)\n" * count


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.py").write_text(branching("low", 1) + branching("high", 20) + branching("x", 2))
    (tmp_path / "b.py").write_text(branching("middle", 6) + branching("y", 2) + "def plain(): 1\n")


def listed(cli, *arguments):
    status, out, _ = cli(*arguments, "--format", "json")
    return status, json.loads(out)


def test_the_most_complex_come_first_and_only_they_are_planned(cli, monkeypatch):
    planned, rank = [], top.rank
    monkeypatch.setattr(top, "rank", lambda f, count: planned.append(f.name) or rank(f, count))
    status, entry = listed(cli, ".", "--top", 3)
    found = [(each["function"], each["complexity"]) for each in entry["functions"]]
    assert (status, found) == (0, [("high", 20), ("middle", 6), ("x", 2)])
    assert sorted(planned) == ["high", "middle", "x"]
    assert entry["totals"] == {"functions": 6, "limit": 15, "over_limit": 1}
    (best,) = entry["functions"][0]["places"]
    assert best["complexity"] == {"caller": 10, "helper": 10}
    assert cli("extract", "a.py:{}-{}".format(*best["lines"]), "--name", "g")[0] == 0


@pytest.mark.parametrize("target", [".", "a.py"])
@pytest.mark.parametrize("format", ["text", "json"])
def test_extract_gives_the_same_list(cli, target, format):
    shown = cli("show", target, "--top", 10, "--format", format)
    assert cli("extract", target, "--format", format) == shown
    assert "high" in shown[1]


def test_a_function_is_listed_once_and_may_be_chosen(cli):
    entry = listed(cli, "a.py", "a.py::high", "--top", 9, "--function", "h*")[1]
    assert [each["function"] for each in entry["functions"]] == ["high"]


def test_workers_give_the_same_list(cli, tmp_path):
    (tmp_path / "c.py").write_text(branching("big", 30) + "# padding\n" * 7000)
    assert cli(".", "--top", 4, "-j", 2) == cli(".", "--top", 4, "-j", 1)


def test_bad_files_are_named_and_the_rest_is_listed(cli, tmp_path):
    (tmp_path / "wrong.py").write_text("def (\n")
    py_compile.compile("a.py", "old.pyc")
    cells = [{"cell_type": "code", "source": branching("cell", 30)}]
    (tmp_path / "n.ipynb").write_text(json.dumps({"cells": cells, "nbformat": 4}))
    targets = "wrong.py", "old.pyc", "n.ipynb", "b.py", "--top", 2
    status, entry = listed(cli, *targets)
    assert (status, [each["path"] for each in entry["errors"]]) == (2, ["wrong.py", "old.pyc"])
    found = [
        (each["function"], each.get("cell"), len(each["places"])) for each in entry["functions"]
    ]
    assert found == [("cell", 1, 0), ("middle", None, 1)]
    assert "old.pyc: has no source" in cli(*targets)[2]


@pytest.mark.parametrize("more", ["0", "3 --format html", "3 --bytecode"])
def test_what_cannot_be_listed_is_refused(cli, more):
    assert cli("a.py", "--top", *more.split())[:2] == (2, "")


def test_straight_lines_are_counted_in_a_report_of_several_files(cli):
    assert "plain()  straight line" in cli("b.py")[1]
    out = cli(".")[1]
    assert "plain" not in out
    assert out.endswith("3 straight-line functions are not listed.\n")
    assert "def plain" in cli("a.py::low", "b.py::plain")[1]


def test_a_long_report_points_to_the_list(cli, tmp_path):
    (tmp_path / "c.py").write_text("".join(branching(f"f{n}", 1) for n in range(11)))
    assert "--top 10" in cli("c.py")[1].splitlines()[-1]
    assert "--top" not in cli("a.py")[1]


def test_only_a_named_function_is_said_not_to_be_extractable(cli):
    assert "cannot be extracted" in cli(f"{EXAMPLES}/sizes.py::sizes")[1]
    assert "cannot be extracted" not in cli(EXAMPLES / "sizes.py")[1]
