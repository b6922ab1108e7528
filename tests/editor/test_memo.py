import pytest

from pyregions.findings.examination import Examination

from ..helpers import ROOT
from .desk import Desk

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
    path, desk, seen = tmp_path / "m.py", Desk(tmp_path), []
    for text in TEXT, "def (":
        desk.findings(path, text)
    fresh = Desk(tmp_path).findings(path, TEXT.replace(old, new))

    def watched(self, function, find=Examination.findings_in):
        seen.append(function.name)
        return find(self, function)

    monkeypatch.setattr(Examination, "findings_in", watched)
    assert desk.findings(path, TEXT.replace(old, new)) == fresh
    assert seen == again


def test_a_change_elsewhere_in_the_file_is_seen(tmp_path):
    text = "ROWS = (1, 2)\ndef last():\n    for row in ROWS:\n        pass\n    return row\n"
    desk, texts = Desk(tmp_path), [text, text.replace("(1, 2)", "list()"), text]
    shown = [desk.shown(tmp_path / "m.py", each) for each in texts]
    assert shown == [[], [(5, "maybe-unbound")], []]


@pytest.mark.parametrize("sample", sorted(ROOT.glob("corpus/findings/*.py")), ids=lambda p: p.stem)
def test_findings_move_with_their_function(tmp_path, sample):
    path, desk, text = tmp_path / "m.py", Desk(tmp_path), sample.read_text("utf-8")
    before = desk.findings(path, text)
    fresh = Desk(tmp_path).findings(path, "\n" * 7 + text)
    assert desk.findings(path, "\n" * 7 + text) == fresh
    assert len(fresh) == len(before)
    if fresh:  # and they move in the same way when the text does not compile
        desk.findings(path, text)
        kept = desk.findings(path, "def (\n" * 7 + text)
        assert kept == [each for each in fresh if each.function != "<module>"]
