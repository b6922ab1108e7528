import pytest

from pyregions.analysis.function import Function
from pyregions.analysis.loading import load_functions
from pyregions.analysis.outline import KEYWORDS
from pyregions.analysis.statements.open_regions import needs_of, open_regions
from pyregions.analysis.statements.tree import compounds

from ..helpers import ROOT, analysed
from ..oracles import library

LOAD = ROOT / "corpus" / "examples" / "load.py"


def exits(text, **options):
    """For the first line of each open region, its exits as text."""
    return {
        region["lines"][0]: ", ".join(f"{e['line']} {e['kind']}" for e in region["exits"])
        for region in analysed(text, **options).to_dict()["open_regions"]
    }


def test_each_open_region_has_its_exits_and_needs():
    regions = analysed(LOAD.read_text()).to_dict()["open_regions"]
    assert regions[0] == {
        "statement": "if",
        "lines": [2, 3],
        "exits": [{"line": 3, "kind": "return"}],
        "inputs": ["path"],
        "outputs": [],
    }
    assert exits(LOAD.read_text()) == {
        2: "3 return",
        5: "10 raise",
        6: "10 raise, 11 continue",
        9: "10 raise",
    }
    assert (regions[2]["inputs"], regions[2]["outputs"]) == (["line", "strict"], ["key", "value"])


@pytest.mark.parametrize(
    "body, expected",
    [
        ("for x in a:\n if x: break\n b()", {3: "3 break"}),
        ("while a:\n for x in a: b()\n else: break", {3: "4 break"}),
        ("if a:\n assert b\n assert True", {2: "3 raise"}),
        ("if a:\n return\n raise E", {2: "3 return"}),
        ("try:\n if a is b: b()\nexcept E: pass", {3: "3 exception"}),
        ("try:\n if a is b: b()\nfinally: a()", {}),
        ("try:\n if a is b: raise E(a())\nexcept: pass", {3: "3 raise"}),
        ("try:\n if a is b: raise E\nexcept F: pass", {2: "3 raise", 3: "3 raise"}),
        ("with a:\n if a is b: b()", {3: "3 exception"}),
        ("for x in a:\n try: raise E\n finally: break", {3: "4 break"}),
        (
            "if a: b()\nelif b: return 1\nelif c: raise E",
            {2: "3 return, 4 raise", 3: "3 return, 4 raise", 4: "4 raise"},
        ),
        ("match a:\n case 1: return\n case _: b()", {2: "3 return"}),
        ("if a:\n def g(): return 1", {}),
    ],
)
def test_an_exit_belongs_to_the_statements_that_it_leaves(body, expected):
    assert exits("def f(a, b):\n " + body.replace("\n", "\n ") + "\n a()\n") == expected


def test_the_model_of_exceptions_decides_which_are_exits():
    text = "def f(a):\n    if a is None:\n        a()\n    return a\n"
    assert (exits(text), exits(text, exceptions="all")) == ({}, {2: "3 exception"})


def test_outputs_are_what_any_way_out_needs():
    (_, region) = analysed("""
        def f(rows, a):
            b = c = 0
            for row in rows:
                if row:
                    a = b = 1
                    if row > 1:
                        continue
                    c = 2
                    break
                a(b)
            return c
    """).to_dict()["open_regions"][::-1]
    assert (region["inputs"], region["outputs"]) == (["a", "b", "c", "row"], ["a", "b", "c"])


def test_a_statement_ends_where_the_source_says_although_its_block_goes_on():
    (region,) = analysed("""
        def f(a, y):
            if a:
                x = spare = 1
            else:
                return
            spare = x + y
            return spare
    """).to_dict()["open_regions"]
    assert (region["inputs"], region["outputs"]) == (["a"], ["x"])


def test_headers_are_one_line_without_comments():
    text = """async def f(a):
    if (a or  # why
            '#' in g(
                a
            )):
        pass
    elif a: pass
    async with a as b, c:
        async for x, y in (a):
            pass
"""
    assert [c.header for c in compounds(load_functions("m.py", text, "caught", False)[1])] == [
        "if a or '#' in g(a)",
        "elif a",
        "async with a as b, c",
        "async for x, y in a",
    ]


def test_without_source_there_are_fewer_open_regions_and_they_are_the_same():
    text = """def f(rows, a):
    if not rows:
        raise ValueError(
            rows)
    for row in rows:
        if row == a:
            return row
        if row:
            break
    assert a
    try:
        if a():
            return 1
    except E:
        a = 2
    return a
"""
    with_source = load_functions("m.py", text, "caught", False)[1]
    without = Function(with_source.code, "m.pyc", None, "caught", False)
    assert [region.lines[0] for region in open_regions(with_source)] == [2, 5, 6, 8, 11, 12]
    assert open_regions(without) == open_regions(with_source)[:3]


def test_the_statements_of_real_code_are_regions_or_open_regions():
    total = missed = differing = 0
    for path in library.sample()[:4]:
        for function in load_functions(str(path), path.read_bytes(), "caught", False):
            closed = {r.lines: (r.inputs, r.outputs) for r in function.regions[1:]}
            known = {r.lines for r in open_regions(function)}.union(closed)
            for each in function.outline.statements if function.outline else ():
                if type(each.node) in KEYWORDS:
                    lines = tuple(sorted(function.lines & {*range(each.first, each.end + 1)}))
                    total, missed = total + 1, missed + (lines not in known)
            for compound, needs in needs_of(function).items():
                differing += closed.get(compound.lines, needs) != needs
    assert missed <= total / 100 and total > 100
    # A region's outputs leave out what only a `finally` reads after an exception.
    assert differing <= total / 100
