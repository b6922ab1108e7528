import ast

import pytest

from pyregions.analysis.quoting import code_on, on_one_line, text_of
from pyregions.sources.source import Source

from ..helpers import analysed


@pytest.mark.parametrize(
    "code, expected",
    [
        ('a.startswith("    ")', 'a.startswith("    ")'),
        ('f(  # why\n    "  # x",\n    b,\n)', 'f("  # x", b,)'),
        ("a and \\\n    b", "a and b"),
        ('f("""a\n  b""")', 'f("""a\\n  b""")'),
    ],
)
def test_code_on_one_line_keeps_its_meaning(code, expected):
    assert on_one_line(code) == expected
    assert ast.dump(ast.parse(expected)) == ast.dump(ast.parse(code))
    assert text_of(Source(code), ast.parse(code).body[0]) == expected


def test_a_line_is_quoted_without_its_comment():
    assert code_on(Source('  f("#", a)  # it\'s so'), 1) == 'f("#", a)'


def test_why_keeps_the_spaces_in_a_string():
    why = analysed('def f(a):\n if a.startswith("    "):\n  return\n a()\n').why(4)
    assert '`a.startswith("    ")`' in str(why)


@pytest.mark.parametrize("statement", ['b = f"<{a}>"  # text', "b = g(  # text\n   a)"])
def test_what_raises_is_quoted_without_a_comment_or_half_a_string(statement):
    analysis = analysed(f"def f(a):\n try:\n  {statement}\n except E:\n  b = 0\n return b\n")
    quoted = {c.test for region in analysis.control_regions for c in region.conditions}
    assert quoted - {None, "except E"}
    assert not [test for test in quoted if test and ("#" in test or test.startswith("{"))]
