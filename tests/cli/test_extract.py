import importlib.util
import json
import os
import py_compile
import shutil
import subprocess
import zipfile

import pytest

from pyregions.cli import main
from pyregions.sources.rewriting import replace_content
from tools import extractions

from ..helpers import command

OLD = "def f(a):\n    b = 'é' + a\n    return b\n"
NEW = "def f(a):\n    b = g(a)\n    return b\n\n\ndef g(a):\n    b = 'é' + a\n    return b\n"
FORMS = {
    "plain": lambda text: text.encode(),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "latin-1": lambda text: text.encode("latin-1"),
    "cut": lambda text: text.rstrip().encode(),
    "bad byte": lambda text: text.encode().replace(b"f(a):", b"f(a):  # \xff"),
}


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.py").write_text(OLD, encoding="utf-8")


@pytest.mark.parametrize(
    ("form", "name"),
    [
        ("plain", "a b.py"),
        ("windows", "in/é.py"),
        ("latin-1", "a.py"),
        ("cut", "a.py"),
        ("bad byte", "a.py"),
    ],
)
def test_write_and_the_diff_give_the_same_bytes(tmp_path, capsysbinary, form, name):
    head = b"# coding: latin-1\n" if form == "latin-1" else b""
    old, new = head + FORMS[form](OLD), head + FORMS[form](NEW)
    path, line = tmp_path / name, 2 + bool(head)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(old)
    if form == "bad byte" and main([name]):
        pytest.skip("this Python does not let a bad byte pass in a comment")
    capsysbinary.readouterr()
    arguments = ["extract", f"{path}:{line}-{line}", "--name", "g"]
    assert (main(arguments), path.read_bytes()) == (0, old)
    diff = capsysbinary.readouterr().out
    for program in ["patch", "-p1"], ["git", "apply"]:
        if shutil.which(program[0]):
            subprocess.run(program, input=diff, check=True, capture_output=True)
            assert path.read_bytes() == new
            path.write_bytes(old)
    assert (main([*arguments, "--write"]), path.read_bytes()) == (0, new)


def test_write_keeps_the_mode_and_a_link(cli, tmp_path):
    os.chmod("a.py", 0o751)
    os.symlink("a.py", "link.py")
    assert "--- a/a.py\n" in cli("extract", "link.py:2", "--name", "g")[1]
    assert cli("extract", "link.py:2", "--name", "g", "--write") == (0, "", "")
    assert (tmp_path / "a.py").read_text(encoding="utf-8") == NEW
    assert (os.path.islink("link.py"), os.stat("a.py").st_mode & 0o777) == (True, 0o751)
    assert sorted(os.listdir()) == ["a.py", "link.py"]


def test_a_write_that_cannot_be_whole_changes_nothing(cli, tmp_path):
    with pytest.raises(OSError, match="changed by something else"):
        replace_content("a.py", b"what was read", b"new")
    os.link("a.py", "b.py")
    status, _, message = cli("extract", "a.py:2-2", "--name", "g", "--write")
    assert (status, "another hard link" in message) == (2, True)
    assert (tmp_path / "a.py").read_text(encoding="utf-8") == OLD
    assert sorted(os.listdir()) == ["a.py", "b.py"]


def test_a_refusal(cli):
    status, out, message = cli("extract", "a.py:1-2", "--name", "g", "--write")
    assert (status, out) == (2, "")
    assert message.startswith("pyregions: a.py:1: cannot extract: line 1 is ")
    assert message.endswith("; the nearest range that works is 2-2\n")
    entry = json.loads(cli("extract", "a.py:1-2", "--name", "g", "--format", "json")[1])
    assert (entry["schema"], entry["refusal"]["nearest"]) == (1, [2, 2])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("a.py:2-2", "--name"),
        ("a.py --write", "name the lines"),
        ("a.py:2-2 --name g --top 3", "takes no lines"),
        ("a.py::f --write", "name the lines"),
        (".::f", "has several files"),
        ("a.py::g", "no function matches g"),
        ("a.py:2-9 --name g", "there is no line 9"),
        ("a.py:0-1 --name g", "no range"),
        ("b.py:1-2 --name g", "no such file"),
        ("a.pyc:2-2 --name g", "no source"),
        ("a.pyc::f", "no source"),
        ("a.ipynb:1-1 --name g", "a notebook cannot be edited"),
        ("a.ipynb:1:1-1 --name g", "a notebook cannot be edited"),
        ("a.zip:2-2 --name g --write", "not a file on disk"),
        ("ascii.py:2-2 --name é", "cannot be written in ascii"),
        ("wrong.py:1-1 --name g", "syntax error"),
    ],
)
def test_bad_input(cli, tmp_path, arguments, cause):
    py_compile.compile("a.py", "a.pyc")
    cells = [{"cell_type": "code", "source": "print(1)"}]
    (tmp_path / "a.ipynb").write_text(json.dumps({"cells": cells, "nbformat": 4}))
    (tmp_path / "ascii.py").write_text("# coding: ascii\nprint()\n")
    (tmp_path / "wrong.py").write_text("def (\n")
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write("a.py")
    status, out, message = cli("extract", *arguments.split())
    assert (status, out, message.count("\n")) == (2, "", 1)
    assert cause in message


def test_standard_input():
    assert "+    b = g(a)\n" in command("extract", "-:2-2", "--name", "g", input=OLD).stdout
    assert "not a file" in command("extract", "-:2-2", "--name", "g", "--write", input=OLD).stderr


def test_a_ranking_as_json(cli):
    entry = json.loads(cli("extract", "a.py::f", "--format", "json")[1])["functions"]
    measures = {"size": 2, "complexity": 0, "places": []}
    assert entry == [{"path": "a.py", "function": "f", "line": 1, **measures}]


@pytest.mark.parametrize("module", ["shlex", "textwrap"])
def test_the_standard_library_passes_its_tests_after_many_edits(module):
    if not (importlib.util.find_spec("test") and importlib.util.find_spec(f"test.test_{module}")):
        pytest.skip("this Python was installed without its tests")
    made, broken = extractions.together(module, 15, seed=1)
    assert (made >= 10, broken) == (True, set())
