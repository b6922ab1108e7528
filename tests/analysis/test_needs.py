import contextlib
import textwrap

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyregions

from ..helpers import analysed
from ..oracles import extraction

randoms = st.randoms(use_true_random=False)


@settings(max_examples=15)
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
    assert [found[n] for n in (2, 6, 7, 9, 12)] == [("partial",), ("return",), (), (), ("clause",)]


def test_a_return_is_not_taken_for_a_continue_without_source():
    scope = {}
    exec("def g(x):\n    if x:\n        x = 1\n    return x\n", scope)
    assert pyregions.analyze(scope["g"]).regions[-1].obstacles == ("return",)


@pytest.mark.parametrize(
    ("statements", "obstacles"),
    [
        (
            "def g():\n    nonlocal a\n    a += 1\nif b:  #\n    g()\n    b = a  #\nreturn b",
            "closure",
        ),
        ("def g():\n    return a\nif b:  #\n    a = 1\n    b = g()  #\nreturn b", "closure"),
        ("if a:\n    c = 1\nif b:  #\n    print(c)  #\nprint(b)", "unbound"),
        ("try:\n    if b:  #\n        a = 1\n        b()  #\nfinally:\n    print(a)", "handler"),
        ("if b:  #\n    print(locals())  #\nprint(b)", "frame"),
        ("if b:  #\n    a = 1  #\nprint(locals())", "frame"),
        ("if b:  #\n    del a\n    b()  #\nprint(b)", "lifetime"),
        ("if b:  #\n    a = None\n    b()  #\nprint(b)", "lifetime"),
        ("if b:  #\n    a = None\n    b()  #\nprint(a)", None),
        ("for c in a:  #\n    b(c)  #\nelse:\n    b()\nprint(b)", "partial"),
        ("if b:  #\n    a = sum(c * a for c in b)  #\nprint(a)", None),
        ("if b:  #\n    for c in a:\n        if c:\n            break  #\nprint(b)", None),
    ],
)
def test_obstacles_agree_with_extraction(statements, obstacles):
    text = "def f(a, b):\n" + textwrap.indent(statements, "    ")
    first, last = (n for n, line in enumerate(text.split("\n"), 1) if line.endswith("#"))
    analysis = analysed(text)
    region = next(r for r in analysis.regions if (r.lines[0], r.lines[-1]) == (first, last))
    assert region.obstacles == ((obstacles,) if obstacles else ())
    with pytest.raises(pyregions.Refusal) if obstacles else contextlib.nullcontext():
        analysis.extract(first, last, "helper")


def test_a_region_has_no_obstacle_just_if_it_can_be_extracted():
    assert sum(extraction.check_obstacles(seed) for seed in range(30)) > 100


@pytest.mark.parametrize(("count", "obstacles"), [(10, ()), (1001, ("unbound",))])
def test_among_very_many_variables_a_doubt_is_an_obstacle(count, obstacles):
    many = "".join(f"    v{i} = {i}\n" for i in range(count))
    analysis = analysed(f"def f(a):\n    if a:\n        b = 1\n        print(a)\n{many}    b()\n")
    assert next(r for r in analysis.regions if r.lines == (3, 4)).obstacles == obstacles


def test_a_closure_is_an_obstacle_without_source():
    scope = {}
    text = "def f(a):\n def g():\n  nonlocal a\n  a += 1\n if g:\n  g()\n  print(a)\n return 1\n"
    exec(text, scope)
    found = {region.lines: region.obstacles for region in pyregions.analyze(scope["f"]).regions}
    assert found[5, 6, 7] == ("closure",)


@pytest.mark.parametrize(
    "statement",
    [
        "if f():\n    a = 1\nelse:\n    a = 2",
        "if f() is None:\n    a = 1\nelse:\n    a = 2",
        "if f() is None:\n    a = 1",
        "if f(\n    1\n) is None:\n    a = 1\nelif a is None:\n    a = 2",
        "match f():\n    case None:\n        a = 1\n    case _:\n        a = 2",
        "a = (\n    1 if f() is None\n    else 2\n)",
    ],
)
def test_arms_without_their_test_are_no_branch(statement):
    text = (
        f"def g(a):\n    try:\n{textwrap.indent(statement, ' ' * 8)}\n    except E:\n        pass\n"
    )
    branches = [
        region.lines[0]
        for region in analysed(text + "    return a").regions[1:]
        if region.kind != "block" and not region.obstacles
    ]
    assert branches == [2] + [7] * ("elif" in statement)
