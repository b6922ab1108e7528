import inspect
import shlex
import textwrap
import tokenize
from collections import Counter

import pytest

import pyregions

from ..helpers import GUARDS, PACK, analysed
from ..oracles import circumstances
from .test_open_regions import LOAD


def chain(why):
    return [(step.condition.line, step.condition.outcome) for step in why.steps if step.necessary]


def test_why_includes_early_exits_and_alternatives():
    why = analysed(GUARDS).why(9)
    assert chain(why) == [(1, "entry"), (2, "false"), (4, "done")]
    assert [why.steps[i].condition for i in why.after] == [(7, "a", "true"), (7, "not b", "true")]
    assert why.runs_with == (10,)
    assert [header[:4] for header in why.under] == [(7, "if", "a or not b", "true")]
    assert [(skip.line, skip.kind) for skip in why.unless] == [(3, "return"), (6, "raise")]


def test_weak_why_adds_the_loops_that_must_end():
    analysis = pyregions.analyze_file(PACK)[1]
    assert chain(analysis.why(6)) == [(1, "entry")]
    assert chain(analysis.why(6, weak=True)) == [(1, "entry"), (3, "done")]
    assert [[loop.line for loop in analysis.why(6, weak=w).loops] for w in (False, True)] == [
        [],
        [3],
    ]


def told(text, line, **options):
    """`under` and `unless` in brief."""
    why = analysed(text, **options).why(line)
    under = [f"{header.test} {header.outcome}" for header in why.under]
    return under, [f"{skip.line} {skip.kind}" for skip in why.unless]


def test_the_json_has_under_and_unless():
    entry = analysed(LOAD.read_text()).why(12).to_dict()
    assert entry["under"] == [
        {"line": 5, "keyword": "for", "test": "for line in read(path)", "outcome": "next"}
    ]
    assert [skip["line"] for skip in entry["unless"]] == [3, 10, 11]
    assert entry["unless"][1] == {
        "line": 10,
        "kind": "raise",
        "text": "raise",
        "when": [
            {"line": 6, "keyword": "try", "test": "try", "outcome": "raised", "raising": [7]},
            {"line": 8, "keyword": "except", "test": "except ValueError", "outcome": "true"},
            {"line": 9, "keyword": "if", "test": "strict", "outcome": "true"},
        ],
        "omitted": 0,
        "catchers": [],
    }


@pytest.mark.parametrize(
    "raised, clause, may_skip",
    [
        ("m.E(a)", "(F, m.E)", False),
        ("KeyError", "Exception", False),
        ("KeyError(a)", "LookupError", False),
        ("OSError", "IOError", False),
        ("LookupError", "KeyError", True),
        ("a", "BaseException", False),
        ("E", "F", True),
        ("SystemExit", "Exception", True),
    ],
)
def test_a_raise_that_is_sure_to_be_caught_skips_nothing_after_the_try(raised, clause, may_skip):
    text = f"def f(a):\n try:\n  if a: raise {raised}\n except {clause}: pass\n return a\n"
    assert [(s.line, s.catchers) for s in analysed(text).why(5).unless] == [(3, (2,))] * may_skip


@pytest.mark.parametrize("name", ["KeyError", "LookupError"])
def test_a_shadowed_exception_is_not_sure_to_be_caught(name):
    text = f"def f(a, {name}):\n try:\n  if a: raise KeyError\n except LookupError: pass\n a()\n"
    assert [skip.line for skip in analysed(text).why(5).unless] == [3]


def test_a_finally_may_cancel_a_return():
    analysis = analysed("""
        def f(rows):
            for row in rows:
                try:
                    return row
                finally:
                    if row:
                        continue
            print("end")
        """)
    why = analysis.why(analysis.line + 7)
    assert [(skip.kind, skip.catchers) for skip in why.unless] == [("return", (analysis.line + 2,))]
    assert "the `finally` of line" in str(why)


@pytest.mark.parametrize(
    "statement, under",
    [
        ("x = (a and b and\n c)", ["a true", "b true"]),
        ("x = ((a and b) or\n c)", ["a and b false"]),
        ("x = (a if b else\n c)", ["b false"]),
        ("x = ((a and\n b) or c)", []),
        ("x = g(a and\n b, c)", []),
        ("x = (a < b <\n c)", ["a < b true"]),
        ("assert a, (\n b)", ["a false"]),
        ("if (a or\n b): c()", ["a false"]),
    ],
)
def test_a_later_line_of_a_statement_is_under_the_operands_that_lead_to_it(statement, under):
    assert told(f"def f(a, b, c):\n {statement}\n return x\n", 3) == (under, [])


def test_a_handler_is_under_the_earlier_ones_failing_unless_they_are_starred():
    text = "def f(a):\n try: a()\n except{0} E: pass\n except{0} F:\n  a()\n"
    assert told(text.format(""), 5)[0] == ["try raised", "except E false", "except F true"]
    assert told(text.format("*"), 5)[0] == ["try raised", "except* F true"]


def test_without_statements_the_answer_is_the_chain_of_conditions():
    why = analysed(GUARDS, raw=True).why(9)
    assert (why.under, why.to_dict()["unless"]) == (None, None)
    assert "and one of these holds" in str(why)


def test_a_long_answer_groups_its_tests_and_exits_to_fit_twenty_rows():
    guards = "".join(f" if a == {n}: {'return' if n % 2 else 'raise E'}\n" for n in range(40))
    arms = "".join(f" elif a == {n}: a()\n" for n in range(30))
    rows = str(
        analysed(f"def f(a):\n{guards} if a: a()\n{arms} else:\n  a()\n").why(74)
    ).splitlines()
    words = [" ".join(row.split()) for row in rows]
    assert len(rows) == 20
    assert words[4] == "43 30 more tests all fail, down to line 72"
    assert words[6].startswith("2 20 raises on lines 2, 4, 6,")
    assert words[-1] == "41 return when `a == 39`"


def test_a_loop_that_cannot_end_is_named_even_without_weak():
    why = analysed("def f(a):\n if a:\n  while True:\n   a()\n return a\n").why(5)
    assert [(loop.line, loop.when[0].test) for loop in why.loops] == [(3, "a")]


def test_a_long_chain_gives_an_answer_of_linear_size():
    arms = "".join(f" elif a == {n}:\n  {'return' if n % 2 else 'a ='} 1\n" for n in range(200))
    why = analysed(f"def f(a):\n if a: a = 0\n{arms} return a\n").why(403)
    assert len(why.unless) == 100
    assert max(len(skip.when) for skip in why.unless) == 4
    assert [len(skip.when) + skip.omitted for skip in why.unless] == list(range(3, 103))


@pytest.mark.parametrize(
    "body, says",
    [
        ("if a: b()\n" + "elif b(): b()\n" * 4 + "else: return\n", "when (1 more) and not `b()`"),
        (
            "try:\n" + " b()\n" * 5 + " return\nexcept E: pass\n",
            "when (2 more) and lines 5-7 did not raise",
        ),
    ],
)
def test_conditions_that_are_left_out_are_counted(body, says):
    lines = ["def f(a):", *(f" {line}" for line in body.splitlines()), " return a"]
    assert says in str(analysed("\n".join(lines)).why(len(lines)))


def test_a_line_runs_just_when_it_is_under_its_headers_and_no_exit_skips_it():
    seen = sum((circumstances.check(seed) for seed in range(60)), Counter())
    assert min(seen[way] for way in ("ran", "not under", "skipped")) > 100


def test_weak_conditions_are_listed_once_for_each_class(monkeypatch):
    """Each `if` of the handler depends on every call, so asking for each node is quadratic."""
    listed, conds = [], pyregions.core.ControlDependence.conds

    def counting(apt, node):
        listed.extend(conds(apt, node))
        return conds(apt, node)

    monkeypatch.setattr(pyregions.core.ControlDependence, "conds", counting)
    calls, tests = "        g()\n" * 40, "        if x:\n            g()\n" * 40
    analysis = analysed(f"def f(x):\n    try:\n{calls}    except:\n{tests}")
    assert len(analysis.weak_control_regions) > 80
    assert len(listed) < 200


@pytest.mark.parametrize("test", ["True", "not False", "1 + 1", "a or 1", "(0,)"])
def test_a_loop_is_endless_however_its_test_is_spelt(test):
    why = analysed(f"def f(a):\n if a:\n  while {test}:\n   a()\n return a\n").why(5)
    assert [loop.line for loop in why.loops] == [3]
    assert "runs unless it loops forever at" in str(why)


@pytest.mark.parametrize(
    "opening, body, closing, said",
    [
        ("with suppress(KeyError):", "return d[k]", "pass", "when line 3 did not raise"),
        ("with suppress(KeyError):", "if k: return d[k]", "pass", "`k` and line 3 did not raise"),
        ("try:", "if k: return d[k]", "except KeyError: pass", "`k` and line 3 did not raise"),
    ],
)
def test_an_exit_that_may_raise_is_taken_only_if_it_does_not(opening, body, closing, said):
    why = analysed(f"def f(d, k):\n {opening}\n  {body}\n {closing}\n d()\n").why(5)
    assert said in str(why)


def test_a_line_of_a_comprehension_is_under_its_clauses():
    text = "def f(a):\n return [\n  g(c)\n  for b in a\n  if b\n  for c in b\n ]\n"
    assert told(text, 3)[0] == ["for b in a next", "b true", "for c in b next"]
    assert told(text, 5)[0] == ["for b in a next"]
    assert told(text, 4)[0] == []
    assert analysed(text).why(3).runs_with == ()


@pytest.mark.parametrize(
    "between, second, has_lines",
    [("a = g()", "a < 0", True), ("a = g()", "a >= 0", True), ("g()", "a < -5", False)],
)
def test_tests_get_their_lines_where_the_text_would_mislead(between, second, has_lines):
    why = analysed(f"def f(a):\n if a < 0:\n  {between}\n  if {second}: return\n g()\n").why(5)
    assert (f"`a < 0` on line 2 and `{second}` on line 4" in str(why)) == has_lines


@pytest.mark.parametrize("model", ["caught", "none"])
def test_under_and_unless_agree_with_control_dependence(model):
    texts = [circumstances.program_text(seed) for seed in range(40)]
    texts += [inspect.getsource(module) for module in (shlex, textwrap, tokenize)]
    texts.append("def f(a):\n if a:\n  while not False:\n   a()\n return a\n")
    analyses = [each for text in texts for each in pyregions.analyze_source(text, model)]
    assert sum(map(circumstances.check_against_steps, analyses)) > 1000
