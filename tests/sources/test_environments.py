"""pyregions installed as a tool: the user's packages and Python are not its own."""

import sys

import pytest

from pyregions.extras import MissingExtra, require
from pyregions.sources.compiling import compile_file
from pyregions.sources.inputs import InputError
from pyregions.sources.modules import find_module

SITE = "lib/python3.99/site-packages"


@pytest.fixture
def write(tmp_path, monkeypatch):
    (tmp_path / ".git").mkdir()
    (tmp_path / "below").mkdir()
    monkeypatch.chdir(tmp_path / "below")
    for name in "VIRTUAL_ENV", "CONDA_PREFIX":
        monkeypatch.delenv(name, raising=False)

    def write(name, text="raise SystemExit('this was run')"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        return str(tmp_path / name)

    return write


def test_the_active_environment_then_the_project_then_ours(write, tmp_path, monkeypatch):
    write(f".venv/{SITE}/shlex.py")
    assert ".venv" not in find_module("shlex")[0][0]
    in_project = write(f".venv/{SITE}/pytest.py")
    assert find_module("pytest.main") == ([in_project], "main")
    active = write("windows/Lib/site-packages/pytest.py")
    monkeypatch.setenv("VIRTUAL_ENV", str(tmp_path / "windows"))
    assert find_module("pytest") == ([active], None)


def test_editable_installs(write, tmp_path):
    by_path, by_hook = write("src/one.py"), write("other/two/__init__.py")
    write(f".venv/{SITE}/one.pth", f"import os; os._exit(1)\n{tmp_path / 'src'}\n")
    mapping = {"two": str(tmp_path / "other" / "two")}
    write(f".venv/{SITE}/__editable___two_finder.py", f"MAPPING: dict[str, str] = {mapping}")
    assert find_module("one")[0] == [by_path]
    assert find_module("two")[0] == [by_hook.removesuffix("/__init__.py")]
    with pytest.raises(InputError):
        find_module("three")


def cause(path="a.py", text="def ("):
    with pytest.raises(InputError) as caught:
        compile_file(path, text)
    return caught.value.cause


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("pyproject.toml", "project.requires-python = '<4, >=3.99'", "pyproject.toml asks for"),
        ("pyproject.toml", "tool.poetry.dependencies.python = '^3.99'", "pyproject.toml asks for"),
        (".python-version", "3.99.1\n", ".python-version asks for"),
        (".venv/pyvenv.cfg", "version_info = 3.99.0", ".venv has"),
        ("pyproject.toml", "project.requires-python = '>=3.8, !=3.98, <3.99'", None),
        ("pyproject.toml", "requires-python = [", None),
    ],
)
def test_a_project_that_asks_for_a_newer_python(write, name, text, words):
    write(name, text)
    assert f"but ../{words} Python 3.99; " in cause() if words else "but" not in cause()


def test_the_command_is_that_of_the_installer(write, tmp_path, monkeypatch):
    script = "# /// script\n# requires-python = '>=3.99'\n# ///\ndef ("
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert "`uv tool install --python 3.99 " in cause(text=script)
    write("pipx_metadata.json")
    assert "`pipx reinstall --python python3.99 pyregions`" in cause(f"{SITE}/a.py")
    write("uv-receipt.toml")
    assert "`uv tool upgrade --python 3.99 pyregions`" in cause(text=script)


@pytest.mark.parametrize(
    "mark, command",
    [
        ("pyvenv.cfg", r": pip install 'pyregions\[html\]'"),
        ("pipx_metadata.json", r": pipx runpip pyregions install 'pyregions\[html\]'"),
        ("uv-receipt.toml", r": uv tool install '.+\[editor,html\]'"),
    ],
)
def test_a_missing_extra_has_the_command_of_the_installer(
    write, tmp_path, monkeypatch, mark, command
):
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    write(mark)
    with pytest.raises(MissingExtra, match=command):
        require("no_such_module", "html", "drawing")
