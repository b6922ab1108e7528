import pyregions

from ..helpers import CASES, GUARDS, PACK, analysed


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


def test_why_says_that_patterns_match():
    assert "line 5: `None` does not match" in str(
        pyregions.analyze_file(CASES / "match_guard.py")[1].why(8)
    )
