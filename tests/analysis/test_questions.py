import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyregions

from ..helpers import CASES, PACK, analysed
from ..oracles import extraction, slices

randoms = st.randoms(use_true_random=False)
GUARDS = """
def f(text, rows, a, b):
    if text is None:
        return 0
    for row in rows:
        if row < 0:
            raise ValueError
    if a or not b:
        # why?
        a = 1
        b = 2
    return a
    a = 3
"""


def chain(why):
    return [(step.condition.line, step.condition.outcome) for step in why.steps if step.necessary]


def test_why_includes_early_exits_and_alternatives():
    why = analysed(GUARDS).why(9)
    assert chain(why) == [(1, "entry"), (2, "false"), (4, "done")]
    assert [why.steps[i].condition for i in why.after] == [(7, "a", "true"), (7, "not b", "true")]
    assert why.runs_with == (10,)
    assert str(why).splitlines()[3:] == [
        "runs when",
        "      line 2: `text is None` is false",
        "  and line 4: `for row in rows` is done",
        "  and one of these holds",
        "       line 7: `a` is true",
        "    or line 7: `not b` is true, after line 7: `a` is false",
        "  a loop on the way goes round again when",
        "       line 5: `row < 0` is false, after line 4: `for row in rows` has next",
        "",
        "always runs with: 10",
    ]


def test_weak_why_adds_the_loops_that_must_end():
    analysis = pyregions.analyze_file(PACK)[1]
    assert chain(analysis.why(6)) == [(1, "entry")]
    assert chain(analysis.why(6, weak=True)) == [(1, "entry"), (3, "done")]


@pytest.mark.parametrize(("line", "note"), [(8, "no code; try line 7 or 9"), (12, "unreachable")])
def test_a_line_that_does_not_run_gets_a_helpful_answer(line, note):
    analysis = analysed(GUARDS)
    assert note in analysis.why(line).note
    assert note in analysis.slice(line).note
    assert analysis.slice(line).lines == analysis.why(line).steps == ()


def test_a_line_of_another_function_is_refused():
    with pytest.raises(ValueError, match="line 40 is outside f, which is on lines 1-12"):
        analysed(GUARDS).why(40)


@pytest.mark.parametrize("path", sorted(CASES.glob("[!t]*.py")), ids=lambda path: path.stem)
def test_every_line_has_an_answer(path):
    for analysis in pyregions.analyze_file(path):
        for line in analysis.regions[0].lines:
            assert "runs" in str(analysis.why(line, weak=bool(line % 2)))
            assert line in analysis.slice(line).lines
            assert line in analysis.slice(line, forward=True).lines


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


@settings(max_examples=60)
@given(randoms, st.integers(1, 2))
def test_a_backward_slice_computes_the_same_values(random, depth):
    slices.check(slices.write_function(random, depth))


@settings(max_examples=40)
@given(randoms, st.integers(1, 2))
def test_an_extracted_region_behaves_the_same(random, depth):
    assert extraction.check(extraction.write_function(random, depth))


@pytest.mark.parametrize(
    ("statement", "obstacles"),
    [
        ("yield a", ("yield",)),
        ("await a", ("await",)),
        ("return", ("return",)),
        ("return None", ("return",)),
        ("return a", ("return",)),
        ("break", ("break",)),
        ("continue", ("continue",)),
        ("pass", ()),
        ("a = None", ()),
    ],
)
@pytest.mark.parametrize("guard", ["if a:", "with a:", "try:"])
def test_obstacles(statement, obstacles, guard):
    ending = "        finally:\n            a()\n" * (guard == "try:")
    text = (
        f"async def f(a):\n    for b in a:\n        {guard}\n            if b is None:\n"
        f"                {statement}\n{ending}        b()\n"
    )
    holding = [region for region in analysed(text, exceptions="none").regions if 5 in region.lines]
    assert holding[-1].obstacles == obstacles


def test_a_variable_that_only_some_paths_assign_is_an_input():
    analysis = analysed("def f(a, b):\n    if a:\n        b = c = 1\n    return b, c\n")
    assert analysis.regions[1][3:6] == ((2, 3), ("a", "b"), ("b", "c"))


def test_obstacles_in_finally_clauses_and_loops_that_never_go_round():
    analysis = analysed("""
        def f(a):
            try:
                a()
            finally:
                if a:
                    return 0
            for b in a:
                break
            match a:
                case 1:
                    b = 1
                case [c]:
                    b = c
        """)
    found = {region.lines[0]: region.obstacles for region in analysis.regions[1:]}
    assert [found[n] for n in (2, 6, 7, 9, 12)] == [(), ("return",), (), (), ("clause",)]


def test_a_return_is_not_taken_for_a_continue_without_source():
    scope = {}
    exec("def g(x):\n    if x:\n        x = 1\n    return x\n", scope)
    assert pyregions.analyze(scope["g"]).regions[-1].obstacles == ("return",)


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


def test_why_says_that_patterns_match():
    assert "line 5: `None` does not match" in str(
        pyregions.analyze_file(CASES / "match_guard.py")[1].why(8)
    )
