"""What counts as a condition, which gaps are hidden, and what a test needs."""

import ast
import sys

import pytest

from pyregions.api.cover import Coverage
from pyregions.cover.results import measure
from pyregions.report.cover import needs_sentence

from .recorded import covered, data_of, imported, outcomes


def test_what_is_left_out(tmp_path):
    text = """
        import functools, sys, typing
        if typing.TYPE_CHECKING:
            if sys.out1: import os
        elif sys.path:
            pass
        def f(x: int if sys.path else str):
            assert x.out2 and [y for y in x if y]
            while True:
                if __debug__ and 1 < 2 and x.in1: break
            if (x.out3 and
                    x.out4):  # pragma: no branch
                if x.in2: print("# pragma: no cover")
            if x.out5:  # pragma: no cover
                if x.out6: print()
            elif x.in3:
                print()
            if x.in4 and x.out7:
                raise ValueError  # PRAGMA: NO COVER
            try:
                print()
            finally:  # pragma: no cover
                if x.out8: print()
            # pragma: no cover
            if x.in5: print()
            sys.exit()
            if x.out9: print()
        @functools.cache  # pragma: no cover
        def g(x):
            if x.out10: print()
    """
    assert outcomes(covered(tmp_path, text)) == "sys.path:T x.in1: x.in2: x.in3: x.in4: x.in5:"


@pytest.mark.parametrize(
    ("body", "hidden"),
    [
        ("if a and c:\n  print()", True),
        ("if c and b:\n  print()", True),
        ("if c or a:\n  print()", False),
        ("if c:\n  print()", False),
        ("if c: print()", True),
        ("if c: return", False),
        ("print(1 if c else 2)", True),
        ("print([x for x in (a, b) if c])", True),
        ("print([x for x in () if x])", True),
        ("if a:\n  return\nprint()\nprint([x for x in () if x])", True),
        ("match a:\n  case 1 if c:\n    print()", True),
        ("match a:\n  case 1 if not c:\n    print()", False),
    ],
)
def test_whether_branch_coverage_shows_a_gap(tmp_path, body, hidden):
    text = "def f(a, b, c=1):\n" + "".join(f"  {line}\n" for line in body.split("\n"))
    coverage = covered(tmp_path, text + "  print()\nf(0, 0), f(1, 1)")
    assert {gap.is_hidden for gap in coverage.files[0].gaps} == {hidden}


def test_a_comprehension_behind_a_closed_way_is_not_a_hidden_gap(tmp_path):
    text = """
        def f(a):
            if a:
                return [x for x in a if x]
            if not a:
                return
            return [y for y in a if y]
        f(0)
    """
    (function,) = covered(tmp_path, text).files[0].functions
    assert [each.test for each in function.unreached] == ["x", "y"]


@pytest.mark.parametrize(
    ("body", "needs"),
    [
        ("return z or 1", ""),
        ("if not a: return\nreturn z or 1", "`a` true (line 2)"),
        ("return not (a and b) and z or 1", "`a` false or `b` false"),
        (
            "return (not a and b or not b) or z or 1",
            "`a` true or `b` false, and `b` true",
        ),
        ("return (a and b or not a) and z and 1", "(`a` true and `b` true) or `a` false"),
        ("return 1 if not a else z or 1", "`a` true"),
        ("if a: return z or 1", "`a` true"),
        ("return [x for x in [a] if x if z]", "`x` true"),
        ("assert a\nif not b:\n  if a: raise E\nz or 1", "`b` true or `a` false (lines 3, 4)"),
        (
            "for x in [a]:\n  if not x: continue\n  z or 1",
            "`x` true (line 3)",
        ),
        ("for x in []: return\nz or 1", ""),
        ("for x in [\n]: return\nz or 1", ""),
        ("for x in []:\n  if x: return\nz or 1", ""),
        ("for x in [a]:\n  if x: continue\n  if b:\n    return\nz or 1", ""),
        ("try:\n  a.x\n  if b:\n    return\nexcept AttributeError: pass\nz or 1", ""),
        (
            "try:\n  a.x\n  return\nexcept AttributeError: pass\nz or 1",
            "an exception in the `try` (line 2)",
        ),
        (
            "if a == 1: pass\n" + "elif b > 1: pass\n" * 4 + "else:\n  return\nz or 1",
            "",
        ),
        (
            "try: a.x\nexcept AttributeError:\n  z or 1",
            "an exception in the `try` (line 2), and `except AttributeError` to match (line 3)",
        ),
        (
            "match a:\n  case 0: pass\n  case int() if z: pass",
            "`case 0` not to match (line 3), and `case int()` to match",
        ),
        (
            "if not a: return\nif not b: return\nif a > 1: return\nif b > 1: return\nz or 1",
            "`b` true (line 3), `a > 1` false (line 4), and `b > 1` false (line 5); "
            "also 1 earlier need",
        ),
    ],
)
def test_what_a_test_needs(tmp_path, body, needs):
    text = "def f(a, b, z=0):\n" + "".join(f"  {line}\n" for line in body.split("\n"))
    gaps = covered(tmp_path, text + "f(1, 1)").files[0].gaps
    assert [needs_sentence(gap) for gap in gaps if gap.condition.test == "z"] == [needs]


TWO = "def f(a):\n    return 1 if a else 2\ndef g(b):\n    return 1 if b else 2\n"


def causes(coverage):
    return [(each.cause, *(name for name, _ in each.functions)) for each in coverage.left_out]


def test_a_source_that_changes_after_the_run_is_left_out(tmp_path):
    path = tmp_path / "m.py"
    path.write_text(TWO)
    data = data_of(tmp_path, lambda: imported(path).f(1))
    path.write_bytes(TWO.replace("\n", "\r\n").encode())
    assert outcomes(Coverage(*measure(data))) == "a:T b:"
    path.write_text(TWO.replace("if a", "if not a"))
    coverage = Coverage(*measure(data))
    assert (coverage.files, causes(coverage)) == ((), [("changed",)])
    assert coverage.verdict(0)[0] == 2
    path.unlink()
    assert [each.message for each in measure(data)[1]] == ["no such file or directory"]


def test_a_source_that_changes_during_the_run_is_left_out(tmp_path):
    def edit(module):
        module.f(1)
        (tmp_path / "m.py").write_text(f"\n\n{TWO}")

    assert causes(covered(tmp_path, TWO, edit)) == [("edited",)]


def test_code_that_an_import_hook_rewrote_is_left_out(tmp_path):
    from importlib.machinery import SourceFileLoader

    class Swapping(SourceFileLoader):
        def source_to_code(self, data, path, *_):
            tree = ast.parse(data)
            tree.body[0].body[0].value.body.value = 3
            return compile(tree, path, "exec")

    def run():
        module = {}
        exec(Swapping("m", str(tmp_path / "m.py")).get_code("m"), module)
        assert module["f"](1) + module["g"](0) == 5

    (tmp_path / "m.py").write_text(TWO)
    coverage = Coverage(*measure(data_of(tmp_path, run)))
    assert (outcomes(coverage), causes(coverage)) == ("b:F", [("rewritten", "f")])


def test_a_file_that_the_program_compiles_itself(tmp_path):
    path = tmp_path / "m.py"
    path.write_text(TWO + "f(1)")
    data = data_of(tmp_path, lambda: exec(compile(path.read_text(), path, "exec"), {}))
    coverage = Coverage(*measure(data))
    expected = ("a:T b:", []) if sys.version_info >= (3, 12) else ("", [("unseen",)])
    assert (outcomes(coverage), causes(coverage)) == expected


def test_of_a_module_that_was_imported_before_only_the_functions_count(tmp_path):
    path = tmp_path / "m.py"
    path.write_text(TWO + "if f: print()\n")
    module = imported(path)
    coverage = Coverage(*measure(data_of(tmp_path, lambda: module.f(1), [str(path)])))
    assert (outcomes(coverage), causes(coverage)) == ("a:T b:", [("early", "<module>")])


def test_environments_and_hidden_folders_are_not_measured(tmp_path):
    for folder in "env", ".tox", "site-packages", "src":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "m.py").write_text(TWO)
    (tmp_path / "env" / "pyvenv.cfg").touch()
    data = data_of(tmp_path, lambda: [imported(path).f(1) for path in tmp_path.glob("*/m.py")])
    assert [file.path.split("/")[-2] for file in measure(data)[0]] == ["src"]
