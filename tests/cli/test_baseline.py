import json
import os
from pathlib import Path

import pytest

import pyregions
from pyregions.api.check import Linter
from pyregions.findings import Finding
from pyregions.findings.baseline import Baseline, entries_of

from .projects import DEAD, ONE_ARM, notebook, places

SETTINGS = {"pyproject.toml": "[tool.pyregions]\nbaseline = 'base.json'"}


def update(*targets, **options):
    pyregions.check(*targets, update_baseline=True, **options)
    entries = json.loads(Path("base.json").read_bytes())["findings"]
    return [f"{entry['path']} {entry['function']}" for entry in entries]


def test_an_old_project_starts_and_only_new_findings_fail(project, cli):
    project({"b.py": DEAD, "a.py": ONE_ARM.replace("size", "größe")})
    flag = "--baseline", "base.json"
    assert cli("check", *flag, "--update-baseline") == (
        0,
        "base.json has 2 entries: 2 added, 0 dropped\n",
        "",
    )
    assert Path("base.json").read_text(encoding="utf-8").splitlines() == [
        "{",
        '  "version": 1,',
        '  "findings": [',
        '    {"path": "a.py", "function": "f", "rule": "maybe-unbound", "variable": "größe", '
        '"code": "return größe"},',
        '    {"path": "b.py", "function": "g", "rule": "unreachable", "variable": null, '
        '"code": "print(x)"}',
        "  ]",
        "}",
    ]
    assert cli("check", *flag) == (0, "", "")
    project({"b.py": DEAD + ONE_ARM})
    status, out, _ = cli("check", *flag)
    assert status == 1 and out.startswith("b.py:7:12: ") and "; 2 in the baseline" in out


@pytest.mark.parametrize(
    ("old", "new", "count"),
    [
        ("def f", "import os\n\n\ndef f", 0),
        ("if flag", "print(1)\n    if not flag", 0),
        ("return size", "return [\n        size]", 0),
        ("print(x)", "print( x )  # why?", 0),
        ("print(x)", "print(x + 1)", 1),
        ("size", "width", 1),
        ("def f", "def renamed", 1),
        ("def g", ONE_ARM + "def g", 1),
    ],
)
def test_what_an_entry_outlives(project, old, new, count):
    project({**SETTINGS, "a.py": ONE_ARM + DEAD})
    update()
    project({"a.py": (ONE_ARM + DEAD).replace(old, new)})
    assert len(places()) == count


def test_of_two_alike_the_one_with_other_code_is_new(project):
    project({**SETTINGS, "a.py": ONE_ARM})
    update()
    project({"a.py": ONE_ARM.replace("size\n", "size + 1\n") + ONE_ARM})
    assert [finding["line"] for finding in pyregions.check()["findings"]] == [4]


def test_each_variable_of_a_finding_has_an_entry(project):
    both = Finding("a.py", "f", 1, 1, 2, "maybe-unbound", "a", "", text="a + b", also=("b",))
    Baseline("base.json", may_be_missing=True).write(entries_of(both, "a.py"))
    compare = Baseline("base.json").compare
    assert not compare("a.py", [both._replace(variable="b", also=())]).new
    assert [e.variable for _, e in compare("a.py", [both._replace(also=("b", "c"))]).new] == ["c"]


def test_an_update_drops_only_what_it_knows_to_be_fixed(project):
    project({**SETTINGS, "a.py": ONE_ARM + DEAD, "b.py": DEAD, "c/d/e.py": DEAD})
    every = ["a.py f", "a.py g", "b.py g", "c/d/e.py g"]
    assert update() == every
    project({"a.py": "def f(): 1\ndef g(): 1", "b.py": "def ("})
    os.remove("c/d/e.py")
    os.rmdir("c/d")
    assert update("b.py") == update("a.py::f") == update("a.py", select="dead-store") == every
    assert update("a.py", select="unreachable") == ["a.py f", *every[2:]]
    assert update("a.py") == every[2:]
    assert update() == ["b.py g"]


def test_paths_do_not_depend_on_the_current_folder_or_the_cell(project, tmp_path):
    project({**SETTINGS, "src/a.py": DEAD, "src/n.ipynb": notebook(ONE_ARM)})
    assert update() == ["src/a.py g", "src/n.ipynb f"]
    project({"src/n.ipynb": notebook("1", ONE_ARM)})
    os.chdir("src")
    assert places() == []
    os.chdir(tmp_path)
    os.rename("project", "moved")
    os.symlink("moved", "link")
    assert places(tmp_path / "moved") == places("link/src") == []


def test_each_package_may_have_its_own(project):
    for name in "ab":
        project({f"{name}/pyproject.toml": SETTINGS["pyproject.toml"], f"{name}/m.py": DEAD})
    project({"m.py": DEAD})
    assert len(pyregions.check(update_baseline=True)["findings"]) == 1
    assert places() == ["m.py unreachable"]
    assert Path("a/base.json").read_text() == Path("b/base.json").read_text()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ('{"version": 2}', "version 2, and this pyregions reads version 1"),
        ('{"version": 1, "findings": [{"path": 1}]}', "finding 1 of the baseline needs a string"),
        ('{"schema": 1, "findings": []}', "is not a baseline"),
        ("{\n<<<<<<< HEAD\n", "merge conflict"),
        ("x = 1", "JSON is damaged"),
    ],
)
def test_what_is_no_baseline_is_refused_and_kept(project, cli, content, complaint):
    project({**SETTINGS, "a.py": DEAD, "base.json": content})
    for flags in [], ["--update-baseline"]:
        status, out, err = cli("check", *flags)
        assert (status, out) == (2, "") and "base.json: " in err and complaint in err
    assert Path("base.json").read_text() == content


@pytest.mark.parametrize(
    ("rule", "fault"),
    [
        ("maybe-unbound", "if {0}:\n            x = 1\n        print(x)"),
        ("dead-store", "x = len({0})\n        x = {0}\n        print(x)"),
        ("maybe-none", "x = {0}()\n        if x is None:\n            print()\n        x.stop()"),
    ],
)
def test_a_second_fault_of_an_excused_variable_is_new(project, rule, fault):
    old = f"def f(a, b, c):\n    if c:\n        {fault.format('a')}\n"
    project({**SETTINGS, "a.py": old})
    update()
    project({"a.py": f"{old}    else:\n        {fault.format('b')}\n"})
    (found,) = pyregions.check()["findings"]
    assert found["rule"] == rule and found["line"] > old.count("\n")


def test_mistakes_of_usage(project, cli):
    project({"a.py": DEAD})
    assert "no baseline to update" in cli("check", "--update-baseline")[2]
    assert "--update-baseline` makes it" in cli("check", "--baseline", "base.json")[2]
    assert "was not written" in cli("check", "--baseline", "no/b.json", "--update-baseline")[2]
    before = update(baseline="base.json")
    assert cli("check", "--baseline", "base.json", "--format=json", "-o", "base.json")[0] == 2
    assert update(baseline="base.json") == before


def test_a_report_of_no_files_does_not_overwrite_the_baseline(project, cli):
    project({**SETTINGS, "a.py": DEAD, "notes.txt": ""})
    before = update()
    for named in [], ["--baseline", "base.json"]:
        options = ["--exclude", "a.py", "--format=json", "-o", "base.json", *named]
        status, _, err = cli("check", "--changed", "a.py", *options)
        assert status == 2 and "is the baseline" in err
    assert update() == before


def test_a_failed_write_leaves_the_baseline_whole(project, monkeypatch):
    project({**SETTINGS, "a.py": DEAD})
    update()
    before = sorted(os.listdir()), Path("base.json").read_bytes()
    project({"a.py": ONE_ARM})

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(pyregions.InputError, match="no space left"):
        update()
    assert (sorted(os.listdir()), Path("base.json").read_bytes()) == before


def test_unsaved_text_is_reported_as_the_saved_file_would_be(project, tmp_path):
    skipped = ["build/a.py", ".tox/a.py", "env/lib/a.py", "made/a.py"]
    names = ["a.py", "tests/a.py", *skipped]
    settings = "\nexclude = ['made']\nper-file-ignores = {'tests/*' = ['maybe-unbound']}"
    project({"pyproject.toml": SETTINGS["pyproject.toml"] + settings, "a.py": DEAD})
    project({".gitignore": "build", "env/pyvenv.cfg": ""})
    update()
    text = ONE_ARM + DEAD + DEAD.replace("g(", "h(").rstrip() + "  # pyregions: ignore"
    os.chdir(tmp_path)
    linter, unsaved = Linter(folder="project"), []
    for name in names:
        path = str(tmp_path / "project" / name)
        examination = linter.examine_text(path, text, ())
        found = [each for f in examination.functions for each in examination.findings_in(f)]
        report = linter.reported(path, found, examination.comments())
        unsaved += [f"{name} {finding.rule}" for finding in report.findings]
    os.chdir("project")
    project(dict.fromkeys(names, text))
    assert unsaved == places() == ["a.py maybe-unbound", "tests/a.py unreachable"]


def test_a_name_whose_accents_are_characters_of_their_own(project):
    project({**SETTINGS, "o\u0308.py": DEAD})
    assert update() == ["\u00f6.py g"]
    os.rename("o\u0308.py", "\u00f6.py")
    assert places() == []
