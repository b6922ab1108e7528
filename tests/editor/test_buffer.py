import sys

import pytest

from pyregions.api.check import Linter
from pyregions.editor.buffer import Buffer
from pyregions.findings.examination import Examination

from ..helpers import ROOT

TEXT = """\
def fail():
    pass
def first(a):
    fail()
    return a
class Box:
    def second(self):
        return lambda: 1
def third():
    return 1
    print()
"""


@pytest.mark.parametrize(
    ("old", "new", "again"),
    [
        ("return a", "return a + 1", ["<module>", "first"]),
        ("return a", "return a\n    a()", ["<module>", "first"]),
        ("    pass", "    raise SystemExit", ["<module>", "fail", "first"]),
        ("print()", "print(1)", ["<module>", "third"]),
    ],
)
def test_only_what_changed_is_analysed_again(tmp_path, monkeypatch, old, new, again):
    path, linter, seen = str(tmp_path / "m.py"), Linter(), []
    memory = None
    for text in TEXT, "def (":
        before = Buffer(path, text, memory)
        before.check(linter)
        memory = before.memory
    fresh, edited = (
        Buffer(path, TEXT.replace(old, new)),
        Buffer(path, TEXT.replace(old, new), memory),
    )
    fresh.check(linter)

    def watched(self, function, find=Examination.findings_in):
        seen.append(function.name)
        return find(self, function)

    monkeypatch.setattr(Examination, "findings_in", watched)
    edited.check(linter)
    assert (seen, edited.findings) == (again, fresh.findings)


def test_a_change_elsewhere_in_the_file_is_seen(tmp_path):
    text = "ROWS = (1, 2)\ndef last():\n    for row in ROWS:\n        pass\n    return row\n"
    rules, memory = [], None
    for each in text, text.replace("(1, 2)", "list()"), text:
        buffer = Buffer(str(tmp_path / "m.py"), each, memory)
        buffer.check(Linter())
        rules.append([finding.rule for finding in buffer.findings])
        memory = buffer.memory
    assert rules == [[], ["maybe-unbound"], []]


@pytest.mark.parametrize("path", sorted(ROOT.glob("corpus/findings/*.py")), ids=lambda p: p.stem)
def test_findings_move_with_their_function(path):
    before = Buffer(str(path), path.read_text("utf-8"))
    before.check(Linter())
    fresh, moved = (
        Buffer(str(path), "\n" * 7 + before.source.text, m) for m in (None, before.memory)
    )
    fresh.check(Linter())
    moved.check(Linter())
    assert (moved.findings, len(moved.findings)) == (fresh.findings, len(before.findings))


def test_without_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls.lsp.server", None)
    status, _, err = cli("server")
    assert (status, "pip install 'pyregions[editor]'" in err) == (2, True)
