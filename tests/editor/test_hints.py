import re

import pytest

from pyregions.editor import document as documents
from pyregions.editor.document import Document
from pyregions.editor.hints import KINDS, Link
from pyregions.report.notes import margin_notes, value_notes

from ..helpers import ROOT

MARKED = """\
def load(path, strict):
    if not path:
        return {}
    count = size = 0  # unless 3
    for line in read(path):  # count, size from 4 or 12
        try:
            key, value = parse(line)
        except ValueError:
            if strict:
                raise
            continue  # unless 10
        count, size = count + 1, size + len(value)  # unless 10, 11
        if key:
            print(key)
        print(value)
    return count, size  # unless 10
def many(a, b):
    w = 0
    x = 0
    y = 0
    z = 0
    if a:
        if a == 1: return
        if a == 2: return  # unless 23
        if a == 3: return  # unless 24
        if a == 4: return  # unless 25
        if a == 5: return  # unless 26
        w = x = y = z = 1  # unless 27
    print(z)  # unless 23, 24, 25 or 2 more; z from 21 or 28; w from 18 or 28; +2 more
    return w, x, y
    print()
"""


def tangled(name):
    loops = (f"    for {v} in rows:\n        if {v}:\n" for v in "abcd")
    inner = "            if rows:\n                print(1)\n                print(2)\n"
    return f"@cache\ndef {name}(rows):\n" + "".join(loop + inner for loop in loops)


def opened(text):
    return Document("m.py", text, pytest.fail)


def labels(document, first=1, last=10**6, kinds=KINDS):
    found = {}
    for hint in document.hints(first, last, kinds):
        found.setdefault(hint.line, []).append("".join(map(str, hint.label)))
    return {line: "; ".join(each) for line, each in found.items()}


def test_each_hint_and_no_other():
    lines = enumerate(MARKED.splitlines(), 1)
    expected = {n: line.partition("# ")[2] for n, line in lines if "#" in line}
    assert labels(opened(MARKED), kinds=["exits", "joins"]) == expected
    assert labels(opened(MARKED), 5, 11) == {n: expected[n] for n in (5, 11)}
    assert labels(opened(MARKED), 1, 16, ["joins"]) == {5: expected[5]}


@pytest.mark.parametrize("path", sorted(ROOT.glob("corpus/examples/*.py")), ids=lambda p: p.stem)
def test_the_text_report_says_the_same(path):
    document, said = opened(path.read_text("utf-8")), set()
    for function in document.buffer.functions:
        notes = [*margin_notes(function, width=200).items()]
        notes += [(n, note.text) for n, each in value_notes(function).items() for note in each]
        said |= {(n, *map(int, re.findall(r"\b\d+", text))) for n, text in notes}
    for hint in document.hints(1, 10**6, ["exits", "joins"]):
        if "more" not in str(hint.label[-1]):
            links = [part.first for part in hint.tooltip if isinstance(part, Link)]
            assert (hint.line, *links) in said


def test_hints_stay_while_another_function_is_half_typed():
    document = opened(MARKED)
    labels(document)
    document.edit(MARKED.replace("    if not path:\n", "    if not path:\n        x = (\n"))
    assert labels(document, 1, 26, ["exits"]) == {25: "unless 24", 26: "unless 25"}


def test_a_complex_function_offers_splits_that_can_be_extracted():
    document = opened(tangled("f"))
    places = document.splits_at(2)
    ranges = " or ".join(f"{place.first}-{place.last}" for place in places)
    assert labels(document) == {2: f"complexity 24: split at {ranges}"}
    assert places[0].complexity == (12, 12)
    assert (document.splits_at(3), opened(MARKED).splits_at(1)) == ([], [])


def test_in_a_long_file_the_splits_come_one_request_after_another(monkeypatch):
    monkeypatch.setattr(documents, "_RANKED_LINES", 1)
    text = tangled("f") + tangled("g")
    document = opened(text)
    assert (labels(document)[24], document.has_unranked_functions) == ("complexity 24", True)
    assert ("split" in labels(document)[24], document.has_unranked_functions) == (True, False)
    document.edit("\n\n" + text)
    assert labels(document).keys() == {4, 26}
    assert not document.has_unranked_functions
    assert document.splits_at(26) == opened("\n\n" + text).splits_at(26)
