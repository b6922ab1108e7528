"""What is still shown while the text does not compile."""

import pytest

from .desk import Desk

TEXT = """\
def first(a):
    if a:
        b = 1
    return b

class Box:
    def second(self, a):
        if a:
            b = 1
        return b

def third(a):
    if a:
        b = 1
    return b

raise SystemExit
print()
"""


@pytest.mark.parametrize(
    ("edits", "lines"),
    [
        ({}, [4, 10, 15, 18]),
        ({3: "        b = (1"}, [10, 15, 18]),
        ({9: "            b = 1\n            b."}, [4, 16, 19]),
        ({2: ""}, [10, 15, 18]),
        ({2: "    if a:\nfor"}, [11, 16, 19]),
        ({5: "    print(\n"}, [11, 16, 19]),
        ({5: "\ndef new(\n"}, [4, 12, 17]),
        ({11: "\n    def new(self,\n"}, [4, 10, 17, 20]),
        ({1: "# a\n# b\ndef first(a):", 13: "    if a"}, [6, 12, 20]),
        ({7: '    def second(self, a):\n        """'}, [4, 16, 19]),
    ],
)
def test_findings_of_unchanged_functions_stay(tmp_path, edits, lines):
    desk, path = Desk(tmp_path), tmp_path / "m.py"
    desk.findings(path, TEXT)
    text = "".join(f"{edits.get(n, line)}\n" for n, line in enumerate(TEXT.splitlines(), 1))
    found = desk.findings(path, text)
    assert [finding.line for finding in found] == lines
    for finding in found:
        assert text.splitlines()[finding.line - 1] == finding.text
        if finding.rule == "maybe-unbound":
            assert [step.line for step in finding.witness] == [finding.line - 2]
    assert len(desk.findings(path, TEXT)) == 4


def test_a_file_that_has_never_compiled_has_none(tmp_path):
    assert Desk(tmp_path).findings(tmp_path / "m.py", "def (\n" + TEXT) == []
