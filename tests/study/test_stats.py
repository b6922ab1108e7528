import csv
import io
import json
from collections import Counter
from itertools import chain

import pytest

import pyregions
from pyregions.analysis.loading import load_functions
from pyregions.study.measures import is_trivial, measure, trivial_measures

from ..helpers import CASES, PACK
from ..oracles import library

EXAMPLES = [PACK, *sorted(CASES.glob("[a-s]*.py"))]


def measured(text):
    return measure(load_functions("m.py", text, "caught", False)[1], full=True)


def test_the_measures_of_a_branch():
    # START, the test, two arms, their merge, the return, END. x is assigned in both arms.
    result = measured(
        "def f(a):\n    if a:\n        x = y = 1\n    else:\n        x = 2\n    return x\n"
    )
    assert result.measures._asdict() == {
        "blocks": 5,
        "edges": 7,
        "regions": 5,
        "max_depth": 2,
        "depth_sum": 6,
        "largest_region": 4,
        "structured": 1,
        "irreducible": 0,
        "control_regions": 3,
        "cdg_size": 5,
        "apt_storage": 4,
        "postdominator_height": 3,
        "phi_minimal": 2,
        "phi_pruned": 1,
    }
    assert (result.depths, result.weights) == ((1, 2, 2), (3, 2, 0, 0, 0))
    assert result.costly._asdict() == {
        "apt_storage_small_alpha": 5,
        "apt_storage_large_alpha": 3,
        "weak_differs": 0,
        "frontier_size": 2,
        "merge_forest": 1,
        "variables": 3,
        "regions_examined": 1 + 4 + 3,
        "regions_examinable": 15,
        "qpg_nodes": 4 + 7 + 5,
        "qpg_full_nodes": 21,
        "statements": 1,
    }


def test_the_measures_of_loops_and_early_returns():
    loop = measured(PACK.read_text())
    assert (loop.costly.weak_differs, loop.measures.structured, loop.weights) == (
        1,
        1,
        (3, 1, 1, 0, 0),
    )
    guards = measured(
        "def f(a, b):\n    if a:\n        return 1\n    if b:\n        return 2\n    return 3\n"
    )
    assert (guards.measures.structured, guards.weights) == (0, (3, 0, 0, 3, 0))


def test_an_irreducible_graph_is_counted():
    from bytecode import Bytecode, Instr, Label

    from pyregions.analysis.function import Function

    branch = next(
        i.name
        for i in Bytecode.from_code((lambda a: 1 if a else 2).__code__)
        if isinstance(i, Instr) and i.is_cond_jump()
    )
    left, right, out = Label(), Label(), Label()

    def test(target):
        return [Instr("LOAD_NAME", "a"), Instr(branch, target)]

    code = [*test(right), left, *test(out), right, *test(out), Instr("JUMP_BACKWARD", left), out]
    code += [Instr("LOAD_CONST", None), Instr("RETURN_VALUE")]
    result = measure(Function(Bytecode(code).to_code(), "", None, "caught", True), full=True)
    assert (result.measures.irreducible, result.costly.merge_forest) == (1, 0)


def test_the_short_path_gives_what_the_long_one_would():
    trivial = [
        f
        for p in library.sample()
        for f in load_functions("", p.read_bytes(), "caught", False)
        if is_trivial(f)
    ]
    assert len(trivial) > 100
    assert {measure(function, full=False) for function in trivial} == {trivial_measures()}


def test_totals_agree_with_the_reports():
    paths = [*EXAMPLES, *library.sample()[1:3]]
    analyses = [analysis for path in paths for analysis in pyregions.analyze_file(path)]
    data = pyregions.stats(paths, jobs=2)
    totals = data["totals"]
    assert (totals["files"], totals["failed"], totals["functions"]) == (
        len(paths),
        0,
        len(analyses),
    )
    assert totals["lines"] == sum(len(path.read_bytes().splitlines()) for path in paths)
    assert (
        totals["regions"]
        == sum(len(a.regions) for a in analyses)
        == sum(totals["regions_by_depth"])
    )
    assert totals["control_regions"] == sum(len(a.control_regions) for a in analyses)
    kinds = [{way.kind for way in region.exits} for a in analyses for region in a.open_regions]
    assert totals["open_regions"] == len(kinds) > 20
    assert totals["open_regions_by_exit"] == Counter(chain.from_iterable(kinds))
    assert totals["open_only_return_or_raise"] == sum(each <= {"return", "raise"} for each in kinds)
    assert sum(entry["edges"] for entry in data["libraries"]) == totals["edges"]
    assert sum(entry["functions"] for entry in totals["by_size"]) == totals["functions"]


def test_derived_totals():
    totals = pyregions.stats(PACK, full=True)["totals"]
    assert (totals["regions_by_depth"], totals["cumulative_by_depth"]) == (
        [2, 4, 1, 1],
        [0.25, 0.75, 0.875, 1],
    )
    assert (totals["mean_depth"], totals["max_depth"], totals["structured"]) == (1.5, 3, 2)
    assert totals["kind_shares"] == {
        "block": 0.6667,
        "branch": 0.1667,
        "loop": 0.1667,
        "dag": 0,
        "cyclic": 0,
    }
    assert totals["extremes"]["regions"][0] == {
        "value": 6,
        "path": str(PACK),
        "line": 1,
        "name": "pack",
    }
    assert sum(totals["variables_by_tenth_examined"]) == totals["variables"] == 5


@pytest.mark.parametrize("format", ["json", "csv"])
def test_the_numbers_do_not_depend_on_the_workers(cli, format):
    outputs = {
        cli("stats", *EXAMPLES, "--full", "--format", format, "-j", jobs)[1] for jobs in (1, 3)
    }
    assert len(outputs) == 1
    if format == "json":
        assert json.loads(outputs.pop()) == pyregions.stats(EXAMPLES, full=True)


def test_names_stay_text(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "=1+1|<i>,\x1b.py"
    (tmp_path / name).write_bytes(PACK.read_bytes())
    rows = list(csv.DictReader(io.StringIO(cli("stats", name, "--format", "csv")[1])))
    assert [(row["path"], row["name"]) for row in rows] == [
        ("'=1+1|<i>,\\x1b.py", n) for n in ("<module>", "pack")
    ]
    assert "| =1+1\\|\\<i\\>,\\\\x1b.py |" in cli("stats", name, "--format", "markdown")[1]
    assert "\x1b" not in cli("stats", name)[1]
    pytest.importorskip("matplotlib")
    page = cli("stats", name, "--full", "--format", "html")[1]
    assert "<i>" not in page and "<svg" in page


@pytest.mark.parametrize("flags", [[], ["--full"]])
def test_open_regions_are_in_every_format(cli, flags):
    load = PACK.with_name("load.py")
    header, _, row = csv.reader(io.StringIO(cli("stats", load, "--format", "csv", *flags)[1]))
    cells = zip(header, row, strict=True)
    assert {name: int(cell) for name, cell in cells if name.startswith("open_")} == {
        "open_regions": 4,
        "open_return": 1,
        "open_raise": 3,
        "open_break": 0,
        "open_continue": 1,
        "open_exception": 0,
        "open_only_return_or_raise": 3,
    }
    assert "| total | 4 | 1 | 3 | 0 | 1 | 0 |" in cli("stats", load, "--format", "markdown")[1]
    assert "Open regions, by kind of exit" in cli("stats", load)[1]


def test_full_adds_the_canonical_tree_and_changes_no_other_figure(cli, tmp_path):
    path = tmp_path / "m.py"
    path.write_text("def f(a, b):\n    if a or b:\n        a()\n    for x in b:\n        x()\n")
    plain, full = (pyregions.stats(path, full=flag)["totals"] for flag in (False, True))
    assert "canonical" not in plain and plain.items() <= full.items()
    # To the papers, `a or b` is two forks, and a `for` has regions for `b` and for assigning `x`.
    canonical = full["canonical"]
    assert (full["regions_by_depth"], full["structured"]) == ([2, 3, 2], 2)
    assert (canonical["regions_by_depth"], canonical["structured"]) == ([2, 4, 3], 1)
    assert [size["structured"] for size in canonical["by_size"]] == [1, 0]
    tables = cli("stats", path, "--full", "--format", "markdown")[1]
    assert "| reported | 7 | 1.40 | 2 | 100.0% | 100.0% |" in tables
    assert "| canonical | 9 | 1.43 | 2 | 50.0% | 0.0% |" in tables


def test_the_canonical_measures_are_those_of_the_core_s_tree(cli):
    rows = csv.DictReader(io.StringIO(cli("stats", *EXAMPLES, "--full", "--format", "csv")[1]))
    analyses = [analysis for path in EXAMPLES for analysis in pyregions.analyze_file(path)]
    for row, analysis in zip(rows, analyses, strict=True):
        regions = pyregions.core.program_structure_tree(analysis._function.control.graph).regions
        assert [int(cell) for cell in list(row.values())[-5:]] == [
            len(regions),
            max(r.depth for r in regions),
            sum(r.depth for r in regions),
            max(len(r.own_nodes) + len(r.children) for r in regions[1:]),
            not any(r.kind in ("dag", "cyclic") for r in regions),
        ]


def test_csv_loads_in_pandas(cli):
    pandas = pytest.importorskip("pandas")
    frame = pandas.read_csv(io.StringIO(cli("stats", *EXAMPLES, "--format", "csv")[1]))
    assert frame["regions"].sum() == pyregions.stats(EXAMPLES)["totals"]["regions"]


def test_a_file_that_fails_is_counted_and_named(cli, tmp_path):
    (tmp_path / "bad.py").write_text("def\n")
    status, out, err = cli("stats", tmp_path, PACK, "--format", "json")
    data = json.loads(out)
    assert (
        status,
        data["totals"]["files"],
        data["totals"]["failed"],
        data["totals"]["functions"],
    ) == (2, 2, 1, 2)
    assert data["failures"][0]["path"] in err


def test_a_raw_study_measures_inner_functions_and_finds_none_open(tmp_path):
    path = tmp_path / "m.py"
    path.write_text("def f():\n  def g(a):\n    if a:\n      return 1\n    return 2\n")
    data = pyregions.stats(path, raw=True)
    totals = data["totals"]
    assert (data["failures"], totals["functions"], totals["open_regions"]) == ([], 3, 0)
