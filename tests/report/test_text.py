import re

import pytest

import pyregions
from pyregions.analysis.loading import load_functions
from pyregions.report.gutter import MARKS
from pyregions.report.layout import Page, width_of
from pyregions.report.notes import margin_notes
from pyregions.report.text import function_rows, legend_rows

from ..analysis.test_open_regions import LOAD
from ..helpers import CASES, PACK, analysed
from ..oracles import library


def rendered(text, page, **options):
    functions = load_functions("m.py", text, "caught", False)
    return page.render(
        row for function in functions for row in function_rows(function, page, **options)
    )


@pytest.mark.parametrize("page", [Page(80), Page(80, ascii=True), Page(50), Page(140)], ids=str)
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


def notes(text, weak=False, width=24):
    return margin_notes(load_functions("m.py", text, "caught", False)[1], weak, width)


def test_brackets_follow_statements_and_exits_are_marked():
    assert rendered(LOAD.read_bytes(), Page(100)).splitlines()[3:16] == [
        "runs when      1      def load(path, strict):",
        "always         2 ┌        if not path:",
        "2 true         3 ┆  ↩         return {}",
        "unless 3       4          table = {}",
        "               5 ┌        for line in read(path):",
        "5 next         6 ┆┌           try:",
        "               7 ┆┆ ?             key, value = parse(line)",
        "7 raised       8 ┆┆           except ValueError:",
        "               9 ┆┆┌              if strict:",
        "9 true        10 ┆┆┆↑                 raise",
        "unless 10     11 ┆└ ↺             continue",
        "unless 10, 11 12 └            table[key] = value",
        "unless 10     13          return table",
    ]


def test_a_closed_statement_has_a_solid_bracket_and_its_needs():
    text = rendered(PACK.read_bytes(), Page())
    assert re.search(r"3 ┌ .*total from 2 or 5\n.*4 │┌ .*\n.*5 └└ ", text)
    assert "for 3-5  takes items, limit, total; gives total" in text


def test_conditions_speak_of_whole_tests_where_they_can():
    assert notes((CASES / "and_or.py").read_text()) == {
        2: "always",
        3: "2 true",
        5: "2 false",
        6: "always",
        8: "a and b false",
        10: "always",
    }
    assert notes((CASES / "match_guard.py").read_text())[6] == "5 matches"


def test_a_note_stands_where_the_condition_changes_even_if_it_reads_the_same():
    text = "def f(a, b):\n if a:\n  if b: return\n  a()\n b()\n b()\n"
    assert notes(text) == {2: "always", 3: "2 true", 4: "unless 3", 5: "unless 3"}


def test_the_lines_of_a_with_do_not_each_wait_for_the_one_before():
    assert notes("def f(a):\n with a:\n  a()\n  a()\n a()\n") == {2: "always"}


def test_weak_notes_name_the_loops_that_must_end():
    assert [notes(PACK.read_text(), weak)[6] for weak in (False, True)] == ["always", "3 ended"]


def test_many_exits_are_counted():
    text = "def f(a):\n with a:\n" + "  if a(): return\n" * 5 + " a()\n"
    assert [notes(text, width=n)[8] for n in (16, 24)] == [
        "unless one of 5 exits",
        "unless 3, 4, 5, 6, 7",
    ]


def test_values_that_do_not_fit_beside_the_source_go_below_it():
    text = f"def f(a):\n    if a:\n        b = 1\n    return [b, '{'x' * 35}']\n"
    narrow, wide = (rendered(text, Page(width)).splitlines() for width in (80, 140))
    assert wide[-2].endswith("   b from 3 or unbound")
    assert narrow[-4].endswith(" *") and narrow[-2] == "* 4  b from 3 or unbound"


def test_the_legend_has_every_mark_in_one_line():
    for page in Page(), Page(ascii=True):
        marks, _ = page.plain(legend_rows(page)).splitlines()
        assert all(f"{page.own(mark)} " in marks for mark in ("│", "┆", *MARKS.values()))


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


def test_each_line_of_a_conditional_expression_has_its_nearest_test():
    text = """def f(a, b, c):
    x = (
        a
        if a.is_a_rather_long_test() and b
        else b
        if c
        else None
    )
    return x
"""
    assert notes(text) == {
        2: "always",
        3: "4 true",
        4: "always",
        5: "c true",
        6: "4 false",
        7: "c false",
        9: "always",
    }
