import ast
import copy
import json
import sys
from itertools import pairwise
from random import Random

import pytest

import pyregions
from pyregions.report.layout import Page
from pyregions.report.slices import slice_rows

from ..helpers import CASES, ROOT, analysed
from ..oracles import grammar, mutations, slices

SAMPLES = ROOT / "corpus" / "slices"
PROGRAMS = {path.stem: path.read_text() for path in sorted(SAMPLES.glob("*.py"))} | dict(
    text.split("\n", 1)
    for path in sorted(SAMPLES.glob("*.txt"))
    for text in path.read_text().split("\n## ")[1:]
)


def result_of(tree):
    module = sys.modules["sliced"] = type(sys)("sliced")
    scope, stdout = vars(module), sys.stdout
    try:
        exec(compile(tree, "<sliced>", "exec", dont_inherit=True), scope)
        return repr(scope["f"]() if "f" in scope else scope["result"])
    finally:
        sys.stdout = stdout
        del sys.modules["sliced"]


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_slice_is_a_program_that_gives_the_same_value(name):
    if sys.platform == "emscripten" and ("thread" in name or "await" in name):
        pytest.skip("Pyodide has no threads, and an event loop of its own")
    text = PROGRAMS[name].rstrip()
    tree, lines = ast.parse(text), text.splitlines()
    scope = tree.body[-1] if isinstance(tree.body[-1], ast.FunctionDef) else tree
    analyses = {analysis.name: analysis for analysis in pyregions.analyze_source(text)}
    kept = analyses[getattr(scope, "name", "<module>")].slice(len(lines)).lines
    assert result_of(slices.cut_down(tree, scope, kept)) == result_of(tree)
    assert [line for line in kept if lines[line - 1].endswith("# out")] == []
    # Once a module is loaded, a run without its import goes as well as one with it.
    assert {n for n, line in enumerate(lines, 1) if "xml.dom" in line} <= set(kept)


def test_a_slice_follows_mutation_through_an_alias():
    assert pyregions.analyze_file(CASES / "slice_mutation.py")[1].slice(8).lines == (
        1,
        2,
        3,
        5,
        6,
        8,
    )


def test_a_slice_includes_the_inner_function_that_writes_a_cell():
    analysis = pyregions.analyze_file(CASES / "nonlocal_write.py")[1]
    assert {3, 4, 7, 8, 9} <= set(analysis.slice(9, variable="calls").lines)


TOTALS = """
def f(numbers, limit):
    total = 0
    product = 1
    for n in numbers:
        if n > limit:
            break
        total += (
            n
        )
        product *= n
    print(total, product)
    return total, product
"""


@pytest.mark.parametrize(
    ("line", "options", "expected"),
    [
        (12, {"variable": "total"}, (1, 2, 4, 5, 6, 7, 8, 9, 12)),
        (12, {"variable": "product"}, (1, 3, 4, 5, 6, 10, 12)),
        (8, {}, (1, 2, 4, 5, 6, 7, 8, 9)),
        (3, {"forward": True}, (3, 10, 11, 12)),
        (1, {"forward": True, "variable": "limit"}, (1, 4, 5, 6, 7, 8, 9, 10, 11, 12)),
    ],
)
def test_slices_leave_out_what_does_not_matter(line, options, expected):
    assert analysed(TOTALS).slice(line, **options).lines == expected


def test_separate_objects_stay_separate():
    analysis = analysed(
        "def f():\n    a = []\n    b = []\n    a.append(1)\n    b.append(2)\n    return a, b\n"
    )
    assert analysis.slice(6, variable="a").lines == (1, 2, 4, 6)
    with pytest.raises(ValueError, match="no variable 'c'"):
        analysis.slice(6, variable="c")


def test_a_slice_follows_globals_and_attributes():
    analysis = analysed(
        "def f(self, a):\n    global g\n    g = a\n    self.x = g\n    b = 1\n    return self.x\n"
    )
    assert analysis.slice(6).lines == (1, 2, 3, 4, 6)


@pytest.mark.parametrize("scope", ["function", "module"])
@pytest.mark.parametrize("exceptions", ["caught", "all"])
def test_slices_of_the_wide_grammar_compute_the_same_values(scope, exceptions):
    texts = (grammar.write_program(Random(seed), 1 + seed % 2, scope) for seed in range(12))
    assert sum(slices.check(text, exceptions) for text in texts) > 5


@pytest.mark.parametrize("scope", ["function", "module"])
def test_slices_of_programs_that_alias_and_mutate_compute_the_same_values(scope):
    texts = (mutations.write_program(Random(seed), 1 + seed % 2, scope) for seed in range(12))
    assert sum(slices.check(text, seeds=[0]) for text in texts) > 60


def test_slices_of_the_small_grammar_compute_the_same_values():
    texts = (slices.write_small_function(Random(seed), 1 + seed % 2) for seed in range(10))
    assert sum(map(slices.check, texts)) > 10


def test_a_slice_follows_iterators_and_raised_objects():
    used = analysed("def f(a):\n    it = iter(a)\n    found = 3 in it\n    return list(it)\n")
    assert used.slice(4).lines == (1, 2, 3, 4)
    raised = analysed("""
        def f():
            x = []
            try:
                raise ValueError(x)
            except ValueError as e:
                e.args[0].append(1)
            return x
        """)
    assert raised.slice(7).lines == (1, 2, 3, 4, 5, 6, 7)


def test_a_forward_slice_does_not_look_back():
    analysis = analysed(
        "def f(a, b):\n    x = a + b\n    y = b + 1\n    print(x, y)\n    return y\n"
    )
    assert analysis.slice(4, variable="y", forward=True).lines == (4, 5)
    assert analysis.slice(3, variable="b", forward=True).lines == (3, 4, 5)


ROLES = """
def f(rows, log):
    kept = []
    limit = 3
    for row in rows:
        if len(kept) > limit:
            break
        kept.append(row)
    log.info(kept)
    size = len(kept)
    return kept
"""


def thin(text, line, variable=None, forward=False):
    return analysed(text).slice(line, variable=variable, forward=forward, thin=True)


def test_a_full_slice_says_why_it_keeps_each_line():
    cut = analysed(ROLES).slice(10)
    roles = (1, 2, 4, 7, 10), (3, 5, 6), (8,)
    assert (cut.value_lines, cut.control_lines, cut.mutation_lines) == roles
    entry = cut.to_dict()
    assert [entry[f"{role}_lines"] for role in ("value", "control", "mutation")] == [
        *map(list, roles)
    ]
    text = Page(80, ascii=True).plain(slice_rows(cut, Page(80, ascii=True)))
    assert text.isascii()
    assert "   7 =         kept.append(row)\n   8 ~     log.info(kept)\n" in text
    assert "   5 ?         if len(kept) > limit:\n" in text
    assert text.endswith("= makes the value   ? control   ~ possible mutation\n")


def test_a_thin_slice_has_no_tests_and_no_guesses_and_says_so():
    cut = thin(ROLES, 10)
    assert cut.lines == cut.value_lines == (1, 2, 4, 7, 10)
    assert "not a program" in cut.note
    assert thin(ROLES, 3, forward=True).lines == (3, 5)
    assert thin(ROLES, 8, "kept").lines == (1, 2, 4, 7, 8)


def test_a_thin_slice_tells_attributes_apart():
    text = """
        def f(self, a):
            self.x = a
            self.y = 2
            self.table = {}
            self.table[a] = 3
            self.reset()
            print(self.x)
            print(self.table[a])
            return self
        """
    assert thin(text, 7).lines == (1, 2, 7)
    assert thin(text, 8).lines == (1, 4, 5, 8)
    assert thin(text, 9).lines == (1, 2, 3, 4, 5, 9)


def test_a_forward_slice_follows_mutation():
    analysis = analysed("""
        def f(n):
            a, b = [], []
            box = [a]
            before = str(box)
            a.append(n)
            other = len(b)
            return str(box)
        """)
    assert analysis.slice(5, forward=True).lines == (5, 7)
    assert analysed(ROLES).slice(8, forward=True).lines == (8, 9, 10)
    assert analysis.slice(4, variable="a", forward=True).lines == (4, 5, 7)


def test_a_forward_slice_has_each_line_whose_backward_slice_has_its_start():
    for seed in range(4):
        text = mutations.write_program(Random(seed), 0, "module").replace("see(", "ascii(")
        text += "result = p\n"
        analysis, last = pyregions.analyze_source(text)[0], text.count("\n")
        for line in analysis.slice(last).lines:
            assert last in analysis.slice(line, forward=True).lines


def test_a_line_after_a_yield_needs_the_yield():
    analysis = analysed("def f(a):\n    yield 1\n    b = 2\n    c = 3\n    yield c\n")
    assert analysis.slice(4).lines == (1, 2, 4)


def test_a_loop_whose_aliases_do_not_settle_keeps_everything():
    names = [f"x{i}" for i in range(40)]
    moves = "".join(f"        {a} = {b}\n" for a, b in pairwise(names))
    text = f"def f():\n    {' = '.join(names[:-1])} = []\n    x39 = last = []\n"
    text += f"    for _ in range(40):\n{moves}    x0.append(1)\n    return last\n"
    assert 44 in analysed(text).slice(45).lines


def test_long_chains_need_no_recursion():
    arms = "".join(f"    elif a == {i}:\n        b = [b]\n" for i in range(150))
    text = f"def f(a):\n    b = {' + '.join(['a'] * 300)}\n    if a is None:\n        pass\n"
    assert len(analysed(f"{text}{arms}    return b\n").slice(305).lines) == 304


def test_a_slice_in_a_notebook_covers_one_cell_and_says_so(tmp_path):
    cells = [
        "def scaled(x): return x * factor\ndef reset():\n    global n\n    n = 0\nrows = []",
        "factor = 2\nother = 3\nn = 1\nreset()\nrows.append(n)\nprint(scaled(rows))\nrows = None",
    ]
    path = tmp_path / "n.ipynb"
    entries = [{"cell_type": "code", "source": text} for text in cells]
    path.write_text(json.dumps({"cells": entries, "nbformat": 4}))
    cut = pyregions.analyze_file(path)[-1].slice(6)
    assert cut.lines == (1, 3, 4, 5, 6)
    assert "covers cell 2 only" in cut.note
    assert cut.to_dict()["cell"] == 2


WAITING = """
def f(a: int, b: int, c: int):
    result = a
    while b:
        b -= 2
    if c == 1:
        while True:
            pass
    while True:
        c -= 1
        if c == 0:
            break
    unused = 1
    return result
"""


def test_a_weak_slice_keeps_the_loops_that_may_not_end():
    analysis = analysed(WAITING)
    assert {3, 4, 6}.isdisjoint(analysis.slice(13).lines)
    assert analysis.slice(13, weak=True).lines == (1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 13)
    assert analysis.slice(2, weak=True).lines == (1, 2)
    assert 13 in analysis.slice(4, forward=True, weak=True).lines
    assert 13 not in analysis.slice(4, forward=True).lines
    with pytest.raises(ValueError, match="cannot be weak"):
        analysis.slice(13, weak=True, thin=True)


def test_a_weak_slice_ends_just_when_the_function_does():
    def ends(tree, arguments):
        for node in ast.walk(tree := copy.deepcopy(tree)):
            if isinstance(node, ast.While):
                node.body[:0] = ast.parse("next(turns)").body
        scope = {"turns": iter(range(200))}
        exec(compile(tree, "<sliced>", "exec"), scope)
        try:
            return scope["f"](*arguments) is not None
        except StopIteration:
            return False

    tree = ast.parse(WAITING.lstrip())
    part = slices.cut_down(tree, tree.body[0], analysed(WAITING).slice(13, weak=True).lines)
    for arguments in (0, 2, 2), (0, 3, 2), (0, 2, 1), (0, 2, 0):
        assert ends(part, arguments) == ends(tree, arguments) == (arguments == (0, 2, 2))
