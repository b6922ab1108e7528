"""The manual's examples work, and its links lead somewhere."""

import re
import runpy
import shlex

import pytest

from .helpers import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def found(pattern):
    return [
        (page, m)
        for page in PAGES
        for m in re.findall(pattern, page.read_text(encoding="utf-8"), re.S)
    ]


@pytest.mark.parametrize(
    "program", [program for _, program in found(r"```python\n(.*?)```")], ids=len
)
def test_python_examples(program, tmp_path):
    assert "assert" in program
    (tmp_path / "example.py").write_text(program, encoding="utf-8")
    runpy.run_path(tmp_path / "example.py")


@pytest.mark.parametrize(
    ("arguments", "output"),
    [m for _, m in found(r"pyregions ((?:\w+ )?corpus/[^\n]+)\n(.*?)```")],
    ids=len,
)
def test_console_examples_show_the_real_output(cli, monkeypatch, arguments, output):
    monkeypatch.chdir(ROOT)
    status, out, _ = cli(*shlex.split(arguments))
    assert (status, out.strip()) == (int(arguments.startswith("check")), output.strip())


def test_links():
    links = [(page.parent / link) for page, link in found(r"\]\(([\w./-]+)(?:#[\w-]+)?\)")]
    assert len(links) > 20
    assert [link for link in links if not link.exists()] == []
