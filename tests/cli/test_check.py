import json
import os
import py_compile
import re
import subprocess
import sys

import pytest

import pyregions
from pyregions.api.check import Linter
from pyregions.findings import examination

from ..helpers import ROOT, command
from .projects import CALLER, DEAD, NO_TURN, ONE_ARM, notebook, places


def test_text_and_json(project, cli):
    project({"a.py": ONE_ARM})
    status, out, err = cli("check")
    assert (status, err) == (1, "")
    assert out.splitlines()[0].startswith("a.py:4:12: maybe-unbound: ")
    assert out.splitlines()[1:] == [
        "  4 |     return size",
        "    |            ^^^^",
        "  when, on line 2, `flag` is false",
        "",
        "1 finding in 1 file: 1 high",
    ]
    document = json.loads(cli("check", "a.py", "--format", "json")[1])
    assert document == pyregions.check("a.py")
    (finding,) = document.pop("findings")
    assert document == {"schema": 1, "failures": []}
    assert [finding[key] for key in ("function", "line", "column", "variable")] == [
        "f",
        4,
        12,
        "size",
    ]
    assert finding["witness"] == [{"line": 2, "test": "flag", "outcome": "false"}]


def test_the_marks_lie_under_wide_characters_and_tabs_and_escapes(project, cli):
    project({"a.py": "def f(a):\n\tif a: b = 1\n\treturn '漢\x1b', b, " + "a, " * 99})
    _, source, marks = cli("check")[1].splitlines()[:3]
    assert source.startswith("  3 |     return '漢\\x1b', b, a,") and source.endswith("...")
    assert marks.index("^") == source.index("b, a") + 1


def test_statuses(project, cli):
    project({"good.py": "x = 1", "bad.py": "def (", "a.py": DEAD, "old.pyc": ""})
    assert cli("check", "good.py") == (0, "", "")
    status, out, err = cli("check", "bad.py", "missing.py", "a.py")
    assert status == 2 and "a.py:3:5: unreachable" in out
    assert "bad.py: line 1: syntax error" in err and "missing.py: no such file" in err
    assert cli("check", "a.py::nothing")[::2] == (
        2,
        "pyregions: a.py: no function is named nothing\n",
    )
    assert cli("check", "-o", "a.py")[0] == 2
    assert cli("check", "a.py", "-o", "out.txt")[:2] == (1, "")
    with open("out.txt") as file:
        assert file.read() == out


def test_what_cannot_be_checked_says_so(project, cli, monkeypatch):
    project({"a.py": DEAD})
    assert "has no source" in cli("check", py_compile.compile("a.py", "a.pyc"))[2]
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PYTHONNODEBUGRANGES", "1")
    done = command("check")
    assert (done.returncode, done.stdout) == (2, "") and "PYTHONNODEBUGRANGES" in done.stderr


def test_a_function_that_fails_costs_no_other_its_findings(project, cli, monkeypatch):
    project({"a.py": ONE_ARM + DEAD})
    real = examination.run_rules
    with monkeypatch.context() as patch:
        patch.setattr(examination, "run_rules", lambda f, r: real(f, r) if f.name != "f" else 1 / 0)
        status, out, err = cli("check")
    assert status == 2 and "unreachable" in out and "failed in f (line 1)" in err
    assert len(places()) == 2  # the failure was not cached


def test_which_files(project):
    project(
        {
            ".gitignore": "build/\n",
            "pyproject.toml": "[tool.pyregions]\nexclude = ['src/made', '*_pb2.py']",
            "book.ipynb": notebook("x = 1", ONE_ARM),
            "other.ipynb": notebook("x <- 1", language="R"),
            **dict.fromkeys(["build/a.py", "src/a.py", "src/made/a.py", "src/a_pb2.py"], DEAD),
        }
    )
    assert places() == ["book.ipynb maybe-unbound", "src/a.py unreachable"]
    assert pyregions.check("book.ipynb")["findings"][0]["cell"] == 2
    assert places(["src", "src/a.py", "src/a.py::g"]) == ["src/a.py unreachable"]
    assert len(places(["build", "src/made", "src/a_pb2.py"])) == 3
    assert places(exclude="src") == ["book.ipynb maybe-unbound"]
    os.chdir("src")
    assert places() == ["a.py unreachable"]


def test_which_rules(project, cli):
    project({"a.py": ONE_ARM + DEAD, "inner/a.py": ONE_ARM + DEAD})
    project({"inner/pyproject.toml": "[tool.pyregions]\nselect = ['unreachable']"})
    project({"pyproject.toml": "[tool.pyregions]\nignore = ['unreachable']"})
    assert places() == ["a.py maybe-unbound", "inner/a.py unreachable"]
    assert places(select="unreachable") == ["a.py unreachable", "inner/a.py unreachable"]
    assert places(ignore=["maybe-unbound"]) == ["inner/a.py unreachable"]
    assert "4 findings" in cli("check", "--select", "unreachable,maybe-unbound")[1]
    status, _, err = cli("check", "--ignore", "unreachible")
    assert status == 2 and "unknown rule 'unreachible'; did you mean unreachable?" in err


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ("selcet = []", "unknown key 'selcet'; did you mean select?"),
        ("[tool.pyregions.lint]", "unknown key 'lint'; the keys are select,"),
        ("ignore = ['E501']", "ignore: unknown rule 'E501'"),
        ("exclude = 'build'", "exclude must be a list of strings"),
        ("never-returning = ['fail()']", "'fail()' is not a dotted name"),
        ("min-confidence = 'meduim'", "did you mean medium?"),
        ("baseline = true", "baseline must be a path"),
        ("per-file-ignores = {'a/*' = ['E501']}", "per-file-ignores: 'a/*': unknown rule"),
        ("per-file-ignores = {a.py = []}", "put quotes around the glob"),
        ("select = [", "is not valid TOML"),
    ],
)
def test_wrong_settings(project, cli, settings, complaint):
    project({"a.py": DEAD, "pyproject.toml": f"[tool.pyregions]\n{settings}"})
    status, out, err = cli("check")
    assert (status, out) == (2, "") and "pyproject.toml: " in err and complaint in err
    with pytest.raises(pyregions.InputError):
        pyregions.check()


@pytest.mark.parametrize(
    ("ending", "is_silenced"),
    [
        ("  # pyregions: ignore[maybe-unbound]", True),
        ("  # noqa  #pyregions:ignore [dead-store, maybe-unbound] since it is", True),
        ("  # pyregions: ignore", True),
        (", '''\n'''  # pyregions: ignore[maybe-unbound]", True),
        (", \\\n 1  # pyregions: ignore[maybe-unbound]", True),
        ("  # pyregions: ignore[unbound]", False),
        ("  # pyregions: ignore[unbound", False),
        ("  # pyregions: ignored", False),
        (", '# pyregions: ignore[maybe-unbound]'", False),
        ("\n# pyregions: ignore[maybe-unbound]", False),
    ],
)
def test_comments(project, ending, is_silenced):
    project({"a.py": ONE_ARM.rstrip() + ending})
    assert bool(places()) != is_silenced


def test_sarif(project, cli):
    project({"a b.py": ONE_ARM, "bad.py": "(", "n.ipynb": notebook(DEAD)})
    status, out, _ = cli("check", "--format", "sarif")
    log = json.loads(out)
    (run,) = log["runs"]
    assert (status, log["version"]) == (2, "2.1.0")
    assert not run["invocations"][0]["executionSuccessful"]
    result, in_cell = run["results"]
    assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"]
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "a%20b.py"},
        "region": {"startLine": 4, "endLine": 4, "startColumn": 12, "endColumn": 16},
    }
    steps = [step["location"] for step in result["codeFlows"][0]["threadFlows"][0]["locations"]]
    assert [step["physicalLocation"]["region"]["startLine"] for step in steps] == [2, 4]
    assert steps[0]["message"]["text"] == "`flag` is false"
    assert in_cell["message"]["text"].startswith("cell 1, line 3: ")


def test_a_second_run_examines_nothing_and_sees_a_changed_callee(project, monkeypatch):
    project({"a.py": CALLER + DEAD, "util.py": "from base import fail", "base.py": "def fail(): 1"})
    both = ["a.py maybe-unbound", "a.py unreachable"]
    assert places() == both
    project({"base.py": "def fail(): raise E"})
    assert places() == both[1:]
    project({"util.py": "from base import fail\nfail = print"})
    first = pyregions.check()
    assert places() == both
    monkeypatch.delattr(examination, "examine")
    assert pyregions.check() == first
    os.rename("a.py", "b.py")
    assert places() == ["b.py maybe-unbound", "b.py unreachable"]


def test_the_cache_never_changes_the_answer(project, tmp_path, monkeypatch):
    project({"a.py": CALLER + DEAD, "util.py": "def fail(): raise E"})
    expected = pyregions.check(cache=False)
    assert len(expected["findings"]) == 1 and not (tmp_path / "cache").exists()
    assert pyregions.check() == expected
    entries = sorted((tmp_path / "cache").rglob("*.json"))
    assert len(entries) == 4
    for entry in entries:
        entry.write_bytes(
            entry.read_bytes().replace(b"unreachable", b"unbound").replace(b"ends", b"")
        )
        assert pyregions.check() == expected
    monkeypatch.setenv("PYREGIONS_CACHE_DIR", str(entries[0] / "under a file"))
    assert pyregions.check() == expected


def test_two_runs_at_once_with_workers(project, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    padding = "#" * 9000 + "\n"
    project({f"m{n}.py": f"{CALLER}{DEAD}x = {n}{padding}" for n in range(16)})
    project({"util.py": "def fail(): raise E"})
    argv = [sys.executable, "-m", "pyregions", "check", "-j2", "--format=json"]
    with subprocess.Popen(argv, stdout=subprocess.PIPE, text=True) as other:
        outputs = [command(*argv[3:]).stdout, other.communicate()[0]]
    assert [json.loads(out) for out in outputs] == [pyregions.check(cache=False, jobs=1)] * 2
    assert len(places()) == 16


def test_changed_files_are_judged_as_part_of_the_folder(project, cli):
    project({"a.py": CALLER, "util.py": "def fail(): raise E", "made.py": DEAD, "tool": DEAD})
    project({"bad.py": "(", "pyproject.toml": "[tool.pyregions]\nexclude = ['made.py']"})
    assert cli("check", "a.py")[0] == 1
    hook = re.search("entry: pyregions (.*)", (ROOT / ".pre-commit-hooks.yaml").read_text())
    assert cli(*hook[1].split(), "a.py", "made.py") == (0, "", "")
    assert cli("check", "--changed", "made.py") == (0, "", "")
    assert cli("check", "--changed", "tool")[0] == 1


def test_the_hook_passes_by_a_notebook_in_r(project, cli):
    project({"r.ipynb": notebook("x <- 1", language="R")})
    assert cli("check", "--changed", "r.ipynb") == (0, "", "")
    assert "is a notebook in R" in cli("check", "r.ipynb")[2]


def test_exit_zero_forgives_findings_and_not_failures(project, cli):
    project({"a.py": DEAD})
    status, out, _ = cli("check", "--exit-zero", "--format", "concise")
    assert (status, out.count("\n")) == (0, 1)
    assert cli("check", "--exit-zero", "a.py", "missing.py")[0] == 2


def test_per_file_ignores(project):
    project(dict.fromkeys(["a.py", "tests/deep/a.py", "src/conftest.py"], ONE_ARM + DEAD))
    table = "'tests/*' = ['unreachable']\n'conftest.py' = ['maybe-unbound', 'unreachable']"
    project({"pyproject.toml": f"[tool.pyregions.per-file-ignores]\n{table}"})
    assert places() == ["a.py maybe-unbound", "a.py unreachable", "tests/deep/a.py maybe-unbound"]
    assert places(["a.py", "tests/deep/a.py"], select="unreachable") == ["a.py unreachable"]


def test_two_stars_stand_for_any_number_of_folders(project):
    project(dict.fromkeys(["a.py", "tests/a.py", "tests/deep/er/a.py"], DEAD))
    assert places(exclude="tests/**/*.py") == ["a.py unreachable"]
    assert places(exclude="**/tests/**/deep/**/a.py") == [
        "a.py unreachable",
        "tests/a.py unreachable",
    ]


def test_a_misspelt_rule_in_a_comment(project, cli):
    project({"a.py": "x = 1  # pyregions: ignore[unreachible]\ny = 1  # pyregions: ignore(x)"})
    for _ in "examined", "cached":
        status, out, err = cli("check")
        first, second = err.splitlines()
        assert (status, out) == (0, "")
        assert "a.py:1:8: " in first and "'unreachible'; did you mean unreachable?" in first
        assert "a.py:2:8: " in second and "write `# pyregions: ignore[rule]`" in second
    assert [each["line"] for each in pyregions.check()["warnings"]] == [1, 2]
    assert places(select="unused-ignore") == ["a.py unused-ignore"] * 2


@pytest.mark.parametrize(
    ("line", "rules", "complaint"),
    [
        (4, "", None),
        (4, "[maybe-unbound]", None),
        (4, "[maybe-unbound, dead-store]", "the line has no `dead-store` to silence"),
        (3, "[maybe-unbound, unused-ignore]", None),
        (3, "", "this comment silences nothing: the line has no finding"),
    ],
)
def test_unused_ignore(project, line, rules, complaint):
    lines = ONE_ARM.splitlines()
    lines[line - 1] += f"  # pyregions: ignore{rules}"
    project({"a.py": "\n".join(lines), "n.ipynb": notebook(ONE_ARM, "\n".join(lines))})
    assert not any("unused-ignore" in place for place in places())
    found = pyregions.check(select="unused-ignore")["findings"]
    assert [(f["function"], f["line"], f.get("cell"), f["message"]) for f in found] == [
        ("f", line, cell, complaint) for cell in (None, 2) if complaint
    ]


def test_a_long_chain_of_files_that_never_return(project):
    project({f"m{n}.py": f"import m{n + 1}\ndef fail(): m{n + 1}.fail()" for n in range(40)})
    project({"m40.py": "def fail(): raise E", "a.py": CALLER.replace("util", "m0")})
    assert places(cache=False) == []


def test_globs(project, cli):
    project(dict.fromkeys(["a.py", "[a].py", "src/b.py", "src/c/d.py"], DEAD) | {"src/e.txt": ""})
    below = ["src/b.py unreachable", "src/c/d.py unreachable"]
    assert places("src/**/*.py") == places("src/**") == places("s?c") == below
    assert places("[a].py") == ["[a].py unreachable"]
    assert places("src/*.py::g") == below[:1]
    assert "none matches it as a glob" in cli("check", "*.pyw")[2]


def test_a_deleted_current_folder(project, cli, tmp_path):
    project({"a.py": DEAD, "gone/b": ""})
    path = str(tmp_path / "project" / "a.py")
    os.chdir("gone")
    os.remove("b")
    os.rmdir("../gone")
    for flags in ["--changed"], ["--format=sarif"], ["--format=github"]:
        status, out, _ = cli("check", path, *flags)
        assert status == 1 and "a.py" in out
    assert cli("show", path)[0] == cli("check", "keyword")[0] == 0
    assert "the current folder has been deleted" in cli("check")[2]


def test_a_file_on_another_drive(project, cli, monkeypatch):
    def relpath(path, start):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    project({"a.py": DEAD})
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", relpath)
        assert cli("check", "--changed", "a.py", "--format=sarif")[0] == 1
        assert cli("check", "--baseline=b.json", "--update-baseline")[0] == 0
        assert cli("check", "--baseline=b.json")[0] == 0


def test_code_that_is_too_deep_to_marshal(project, cli):
    project({"a.py": "f = " + "lambda: " * 1000 + "0", "b.py": DEAD})
    status, out, err = cli("check")
    assert "b.py:3:5: unreachable" in out
    assert (status, err) == (1, "") or err.startswith("pyregions: a.py: ")  # by the version


def test_a_survey_goes_on_past_wrong_settings(project):
    project({"a.py": DEAD, "b/c.py": DEAD, "b/pyproject.toml": "[tool.pyregions]\nwrong = 1"})
    survey = Linter().survey()
    (problem,) = survey.problems
    assert list(survey.summaries) == [os.path.abspath("a.py"), os.path.abspath("b/c.py")]
    assert "unknown key 'wrong'" in problem


def test_min_confidence(project, cli):
    project({"a.py": ONE_ARM + NO_TURN})
    assert [f["confidence"] for f in pyregions.check()["findings"]] == ["high", "low"]
    assert "1 high; 1 hidden by min-confidence" in cli("check", "--min-confidence", "medium")[1]
    project({"pyproject.toml": "[tool.pyregions]\nmin-confidence = 'high'\nbaseline = 'b.json'"})
    assert "1 entry" in cli("check", "--update-baseline")[1]
    assert len(places(min_confidence="low")) == 1
    assert "2 entries" in cli("check", "--update-baseline", "--min-confidence", "low")[1]
    assert "2 entries: 0 added, 0 dropped" in cli("check", "--update-baseline")[1]
    with pytest.raises(ValueError, match="unknown confidence"):
        pyregions.check(min_confidence="certain")


def test_a_comment_silences_its_line_only(project):
    use = "    if other:\n        print(size)  # pyregions: ignore[maybe-unbound]\n    return"
    project({"a.py": ONE_ARM.replace("    return", use)})
    assert [finding["line"] for finding in pyregions.check()["findings"]] == [6]


def test_the_hook_takes_a_name_that_looks_like_an_option(project, cli):
    project({"-dash.py": DEAD})
    status, out, _ = cli("check", "--changed", "--format", "concise", "-dash.py")
    assert status == 1 and "-dash.py:3:5: unreachable" in out
