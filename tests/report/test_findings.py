"""The formats of `check`, on findings that are made here."""

import json
import os

import pytest

from pyregions.analysis.facts import Condition
from pyregions.findings import RULES, Finding
from pyregions.report.findings import Report, concise_text, findings_text
from pyregions.report.github import workflow_commands
from pyregions.report.layout import Page
from pyregions.report.sarif import sarif_log

STEP = Condition(line=2, test='key in {"  "}', outcome="false")
HIGH = Finding("a.py", "f", 4, 8, 9, "maybe-unbound", "b", "`b` is 5% off", (STEP,), "return b")
LOW = HIGH._replace(line=9, confidence="low")
MIXED = Report([LOW, LOW, HIGH._replace(confidence="medium"), LOW], [], 3)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GITHUB_WORKSPACE", raising=False)


def results(*findings):
    return sarif_log(Report(list(findings), [], 1))["runs"][0]["results"]


def test_a_low_finding_takes_one_row_and_the_last_row_counts_the_levels():
    low = "a.py:9:8: maybe-unbound: `b` is 5% off [low]"
    medium = "a.py:4:8: maybe-unbound: `b` is 5% off [medium]"
    assert findings_text(MIXED, Page()).splitlines() == [
        *(low, low, "", medium),
        "  4 | return b",
        "    |        ^",
        '  when, on line 2, `key in {"  "}` is false',
        *("", low, ""),
        "4 findings in 1 of 3 files: 1 medium, 3 low "
        "(hide the low ones with --min-confidence medium)",
    ]
    assert concise_text(MIXED, Page()).splitlines() == [low, low, medium, low]


def test_github(monkeypatch):
    odd = LOW._replace(path="a,b:\n::c.ipynb", cell=2, witness=())
    assert workflow_commands(Report([HIGH, odd], [("b.py", "bad")], 3)).splitlines() == [
        "::error file=a.py,line=4,endLine=4,col=8,endColumn=9,title=pyregions (maybe-unbound)::"
        "a.py:4:8: maybe-unbound: `b` is 5%25 off%0A"
        'when, on line 2, `key in {"  "}` is false',
        "::notice file=a%2Cb%3A%0A%3A%3Ac.ipynb,title=pyregions (maybe-unbound)::"
        "a,b:%0A::c.ipynb:cell 2:9:8: maybe-unbound: `b` is 5%25 off",
        "::error file=b.py,title=pyregions::b.py: bad",
    ]
    monkeypatch.setenv("GITHUB_WORKSPACE", os.getcwd())
    os.mkdir("below")
    os.chdir("below")
    assert "file=below/a.py," in workflow_commands(Report([HIGH], [], 1))


def test_sarif_has_levels_doubled_braces_and_help():
    run = sarif_log(MIXED)["runs"][0]
    assert [each["level"] for each in results(HIGH) + run["results"][1:3]] == [
        "error",
        "note",
        "warning",
    ]
    assert json.dumps('`key in {{"  "}}` is false') in json.dumps(run["results"][0])
    rules = run["tool"]["driver"]["rules"]
    assert [rule["id"] for rule in rules] == list(RULES)
    assert all(rule["fullDescription"]["text"] and rule["help"]["text"] for rule in rules)


def test_sarif_fingerprints_outlive_a_move_and_tell_findings_apart():
    def fingerprints(*findings):
        return [str(result["partialFingerprints"]) for result in results(*findings)]

    assert fingerprints(HIGH) == fingerprints(HIGH.moved(5)._replace(text="return b + 1"))
    others = HIGH._replace(path="b.py"), HIGH._replace(variable="c"), HIGH._replace(function="g")
    assert len(set(fingerprints(HIGH, LOW, *others))) == 5


def test_sarif_names_the_file_behind_a_link():
    os.mkdir("real")
    os.symlink("real", "link")
    (result,) = results(HIGH._replace(path="link/a.py"))
    assert result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] == "real/a.py"
