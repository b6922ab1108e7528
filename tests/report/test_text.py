import re

import pytest

import pyregions
from pyregions.analysis.loading import load_functions
from pyregions.report.layout import Page, width_of
from pyregions.report.text import function_rows

from ..helpers import CASES, PACK, analysed
from ..oracles import library


def rendered(text, page, **options):
    functions = load_functions("m.py", text, "caught", False)
    return page.render(
        row for function in functions for row in function_rows(function, page, **options)
    )


@pytest.mark.parametrize("page", [Page(80), Page(80, ascii=True), Page(50)], ids=str)
def test_real_code_fits_the_page(page):
    text = rendered(library.sample()[0].read_bytes(), page)
    assert max(map(width_of, text.splitlines())) <= page.width
    assert text.isascii() == page.ascii


def test_a_straight_line_function_takes_one_line():
    assert rendered("def f(a, *b, c, **d):\n    return a\n", Page()).splitlines()[1:] == [
        "m.py:1  f(a, *b, c, **d)  straight line"
    ]


def test_colour_changes_nothing_else():
    plain, coloured = (rendered(PACK.read_bytes(), Page(colour=on)) for on in (False, True))
    assert "\x1b[" in coloured
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == plain


@pytest.mark.parametrize("colour", [False, True])
def test_source_text_stays_text(colour):
    text = rendered(
        "def f(a):\n    if a == '\x1b[2J\x07\u202e[bold]':\n        return '\x9b'\n",
        Page(colour=colour),
        bytecode=True,
    )
    assert not re.search("[\x07\x9b\u202e]|\x1b\\[2J", text)
    assert "[bold]" in re.sub(r"\x1b\[[\d;]*m", "", text)


def test_conditions_speak_of_whole_tests_where_they_can():
    text = str(pyregions.analyze_file(CASES / "and_or.py")[1])
    assert re.search(r"c = 1 +2 is true\n.*\n.*c = 2 +2 is false", text)
    assert re.search(r"or c +7: a is false or 7: b is false", text)
    assert re.search(
        r"move = 0 +5 matches", str(pyregions.analyze_file(CASES / "match_guard.py")[1])
    )


def test_unreachable_code_is_shown_as_such():
    analysis = pyregions.analyze_file(CASES / "dead_handler.py")[1]
    assert analysis.unreachable == (4, 5, 9)
    assert str(analysis).count("unreachable") == 3
    assert analysed("def f(): pass\n").unreachable == ()
    assert (
        analysed('def f(a):\n    "doc"\n    global g\n    b: int\n    return a\n').unreachable == ()
    )


def test_bytecode_has_ssa_names():
    text = rendered(PACK.read_bytes(), Page(), bytecode=True)
    assert re.search(r"PHI +total\.1 = total\.0, total\.1, total\.2", text)
    assert re.search(r"STORE_FAST +total\.2", text)
