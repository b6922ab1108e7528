"""`cover report`, and the data that it reads."""

import json
import os
import shutil
import subprocess

import pytest

import pyregions
from pyregions.cover.data import DEFAULT_PATH, save

from ..helpers import ROOT, needs_processes
from .recorded import data_of, imported, outcomes

SHIP = ROOT / "corpus" / "examples" / "ship.py"
OTHER = """\
def used(größe, b):
    if größe or b:
        return 1
    if b > 1:
        return 2
def unused(a):
    return a or 1
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    """The current folder, with the data of a run."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(SHIP, "ship.py")
    (tmp_path / "other.py").write_text(OTHER, encoding="utf-8")
    (tmp_path / "idle.py").write_text("x = 1 if input() else 2\n")
    (tmp_path / "plain.py").write_text("x = 1\n")

    def run():
        price = imported(tmp_path / "ship.py").price
        price([], 1), price([1], 30, True), price([1], 1, True), price([1], 1)
        imported(tmp_path / "other.py").used(0, 1)

    save(data_of(tmp_path, run), DEFAULT_PATH)
    return tmp_path


def test_text(project, cli):
    assert cli("cover", "report") == (
        0,
        """\
ship.py:14  if rush and weight > 20 or fragile:
                                       ^^^^^^^ never true
    a test needs: `order` true (line 11), and `rush` false or `weight > 20` false

Gaps that branch coverage shows too

other.py:2  if größe or b:
               ^^^^^ never true

other.py:2  if größe or b:
                        ^ never false
    a test needs: `größe` false

idle.py  never ran: 1 condition
other.py:4  used never came to 1 condition, on line 4
other.py:6  unused never ran: 1 condition

1 gap that branch coverage does not show, 8 that it does; 9 of 18 outcomes taken
""",
        "",
    )


def test_json(project, cli):
    report = json.loads(cli("cover", "report", "--format", "json", "--exclude", "s*.py")[1])
    assert (report["schema"], report["totals"]) == (1, {"outcomes": 10, "taken": 2})
    assert [file["path"] for file in report["files"]] == ["idle.py", "other.py"]
    assert report["files"][1]["conditions"][1] == {
        "function": "used",
        "line": 2,
        "column": 17,
        "test": "b",
        "true": True,
        "false": False,
    }
    assert report["gaps"][1]["needs"] == [{"line": 2, "test": "größe", "outcome": "false"}]
    assert [each["function"] for each in report["never_ran"]] == [None, "unused"]
    assert report == pyregions.condition_coverage(exclude=["ship.py"]).to_dict()


def test_lcov(project, cli):
    assert cli("cover", "report", "--format", "lcov", "-o", "out.info") == (0, "", "")
    record = (project / "out.info").read_text().split("end_of_record")[1]
    assert record.split() == [
        *("TN:", "SF:other.py", "BRDA:2,0,0,0", "BRDA:2,0,1,1", "BRDA:2,1,0,1", "BRDA:2,1,1,0"),
        *("BRDA:4,0,0,-", "BRDA:4,0,1,-", "BRDA:7,0,0,-", "BRDA:7,0,1,-", "BRF:8", "BRH:2"),
        *("DA:2,1", "DA:4,0", "DA:7,0", "LF:3", "LH:1"),
    ]


@needs_processes
@pytest.mark.skipif(not shutil.which("genhtml"), reason="no genhtml on the PATH")
def test_genhtml_takes_it(project, cli):
    cli("cover", "report", "--format", "lcov", "-o", "out.info")
    command = ["genhtml", "--branch-coverage", "-o", "pages", "out.info"]
    assert "9 of 18 branches" in subprocess.check_output(command, text=True)


def test_fail_under(project, cli):
    assert cli("cover", "report", "--fail-under", "50")[::2] == (0, "")
    status, _, message = cli("cover", "report", "--fail-under", "50.1")
    assert (status, message) == (
        1,
        "pyregions: 50% of the outcomes were taken, which is under 50.1%\n",
    )
    assert cli("cover", "report", "--fail-under", "nan")[0] == 2


def test_runs_are_combined_wherever_their_checkout_has_moved(project, tmp_path_factory, cli):
    def run():
        imported(project / "other.py").used(1, 1)

    save(data_of(project, run), "second")
    moved = shutil.copytree(project, tmp_path_factory.mktemp("moved") / "copy")
    save(data_of(project, run), DEFAULT_PATH, append=True)
    appended = pyregions.condition_coverage()
    assert "größe:TF b:T " in outcomes(appended)
    os.chdir(moved)
    out = cli("cover", "report", "--format", "json", "--data", DEFAULT_PATH, "second")[1]
    assert json.loads(out) == appended.to_dict()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        ('{"pyregions-cover": 1, "sources": [', "is damaged"),
        ('{"pyregions-cover": 1, "sources": [], "files": [{"path": 1}]}', "is damaged"),
        ("[]", "is not data"),
        ('{"pyregions-cover": 2}', "has data of version 2"),
    ],
)
def test_bad_data(tmp_path, cli, content, cause):
    if content is not None:
        (tmp_path / "data").write_text(content)
    status, out, message = cli("cover", "report", "--data", tmp_path / "data")
    assert (status, out) == (2, "")
    assert f"{tmp_path / 'data'}: " in message and cause in message


def test_a_file_that_does_not_compile_is_named_and_the_rest_is_reported(project, cli):
    (project / "broken.py").write_text("if\n")
    _, out, message = cli("cover", "report", "--format", "json")
    assert json.loads(out)["totals"]["taken"] == 9
    assert message.startswith("pyregions: broken.py: left out: line 1: syntax error")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run", "name a script"),
        ("run pytest", "write -m pytest"),
        ("run --source nowhere ship.py", "nowhere: no such file or folder"),
        ("run --data other.py ship.py", "will not be overwritten"),
        ("report --format json -o other.py", "will not be overwritten"),
        (f"report -o {DEFAULT_PATH}", "will not be overwritten"),
    ],
)
def test_bad_arguments_cost_no_file(project, cli, arguments, cause):
    before = {path: path.read_bytes() for path in project.iterdir() if path.is_file()}
    status, _, message = cli("cover", *arguments.split())
    assert status == 2 and cause in message
    assert before == {path: path.read_bytes() for path in project.iterdir() if path.is_file()}
