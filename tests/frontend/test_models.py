import sys

import pytest

import pyregions

from ..helpers import analysed, when

GUARDED = """
def f(step):
    step(1)
    try:
        step(2)
    except KeyError:
        step(3)
    return step
"""


def test_caught_sees_only_what_can_be_caught():
    assert when(analysed(GUARDED)) == {
        2: "entry",
        3: "entry",
        4: "entry",
        5: "4 raised",
        6: "4 raised",
        7: "entry",
    }


def test_all_lets_anything_leave():
    found = when(analysed(GUARDED, exceptions="all"))
    assert (found[3], found[6], found[7]) == ("2 completed", "5 true", "4 completed, 6 completed")


def test_none_has_only_explicit_exceptions():
    analysis = analysed(GUARDED, exceptions="none")
    assert set(when(analysis).values()) == {"entry"}
    assert analysis.unreachable == (5, 6)


def test_an_unknown_model_is_refused_at_once():
    with pytest.raises(ValueError, match="caught, all, none"):
        pyregions.analyze_source("", exceptions="some")


def test_raw_keeps_the_plumbing():
    text = "def f(inner):\n    yield from inner\n"
    assert [r.kind for r in analysed(text).regions] == ["function", "block"]
    assert {"loop", "cyclic"} & {r.kind for r in analysed(text, raw=True).regions}
    names = [a.name for a in pyregions.analyze_source("(x for x in y)", raw=True)]
    assert names == ["<module>", "<genexpr>"]


@pytest.mark.parametrize("model", ["caught", "all", "none"])
def test_finally_runs_under_the_conditions_of_its_try(model):
    analysis = analysed(
        """
        def f(a, step):
            if a is not None:
                try:
                    if step():
                        return 1
                    step()
                finally:
                    try:
                        step()
                    except OSError:
                        pass
        """,
        exceptions=model,
    )
    assert when(analysis)[8] == when(analysis)[9] == "2 true"
    assert len({r[2:4] for r in analysis.regions[1:]}) == len(analysis.regions[1:])


def test_a_try_with_no_branch_of_its_own_is_a_region():
    analysis = analysed("""
        def f(a):
            b = 0
            try:
                if a:
                    b = 1
            finally:
                a = 2
            return a, b
        """)
    assert {(3, 4, 5, 7), (4, 5)} <= {region.lines for region in analysis.regions}


def test_a_test_keeps_its_handler_where_the_compiler_threads_its_jump():
    analysis = analysed("""
        def f(rows, use):
            try:
                for row in rows:
                    kept = row
                    if row:
                        kept = 0
            except ValueError:
                use(kept)
        """)
    assert "5 raised" in when(analysis)[8]


def test_a_split_call_chain_is_quoted_whole():
    analysis = analysed("def f(a):\n    if (a.b()\n          .c()):\n        return 1\n")
    assert analysis.control_regions[1].conditions == ((2, "a.b()\n          .c()", "true"),)


def test_guard_clauses_do_not_nest():
    for value in "None", "1", "":
        text = (
            "def f(a):\n"
            + "".join(f"    if a == {i}:\n        return {value}\n" for i in range(5))
            + "    a()\n"
        )
        assert [r.kind for r in analysed(text).regions if r.kind != "block"] == ["function", "dag"]


def test_a_star_import_may_assign_any_name():
    module = pyregions.analyze_source("x = 1\nfrom m import *\nprint(x)\n")[0]
    assert [use.definitions for use in module.uses] == [(1, 2)]


def test_an_inner_del_may_unbind_a_cell():
    analysis = analysed(
        "def f(a):\n    def g():\n        nonlocal a\n        del a\n    g()\n    return a\n"
    )
    assert [(u.maybe_unbound, u.shared) for u in analysis.uses if u.line == 6] == [(True, True)]


@pytest.mark.skipif(sys.version_info < (3, 15), reason="needs a later Python")
@pytest.mark.parametrize("text", ["[*x for x in a]", "{*x for x in a}", "{**x for x in a}"])
def test_a_comprehension_that_unpacks_is_one_expression(text):
    analysis = analysed(f"def f(a, x):\n    b = {text}\n    return x\n")
    assert [(use.variable, use.definitions) for use in analysis.uses] == [("a", (1,)), ("x", (1,))]


def test_lambdas_in_comprehensions_have_one_name_on_every_version():
    names = [
        a.name for a in pyregions.analyze_source("def g(r):\n    return [lambda: i for i in r]\n")
    ]
    assert names == ["<module>", "g", "g.<locals>.<lambda>"]


def test_weak_conditions_name_the_loop_that_must_end():
    analysis = analysed("def f(n):\n    while n:\n        n -= 1\n    return n\n")
    assert (when(analysis)[4], when(analysis, weak=True)[4]) == ("entry", "2 false")


def test_a_line_after_a_finally_that_can_exit_is_not_grouped_with_its_body():
    analysis = analysed("""
        def f(a, ok, use):
            try:
                if a:
                    return 1
            finally:
                assert ok
                use(1)
            use(2)
        """)
    assert [r.lines for r in analysis.control_regions if r.lines[0] > 6] == [(7,), (8,)]
    assert [s.condition for s in analysis.why(8).steps[1:]] == [
        (3, "a", "false"),
        (6, "ok", "true"),
    ]
    assert [s.condition for s in analysis.why(7).steps[1:]] == [(6, "ok", "true")]


def test_an_exception_edge_quotes_all_that_can_raise():
    analysis = analysed("""
        def f(a):
            try:
                x, y = a()
                for x in a.items():
                    pass
            except E:
                pass
        """)
    raised = analysis.control_regions[-1].conditions
    assert [c.test for c in raised] == ["x, y = a()", "for x in a.items()"]


def test_a_break_inside_with_belongs_to_its_loop():
    text = """
        def f(a):
            while True:
                with a:
                    if a():
                        break
            a()
        """
    for model in "caught", "none":
        regions = analysed(text, exceptions=model).regions
        assert [r[2:4] for r in regions if r.parent == 0] == [
            ("loop", (2, 3, 4, 5)),
            ("block", (6,)),
        ]


def test_the_end_of_an_async_with_is_no_line():
    analysis = analysed("""
        async def f(a, t):
            async with a:
                if a is None:
                    t = 1
                else:
                    t = 2
            return t
        """)
    assert [(join.line, join.definitions) for join in analysis.joins] == [(7, (4, 6))]


def test_captures_are_assigned_on_the_first_line_of_their_pattern():
    analysis = analysed(
        "def f(a):\n    match a:\n        case [\n            u,\n            v]: return u\n"
    )
    assert analysis.uses[-1].definitions == (3,)


def test_super_reads_the_first_parameter():
    method = pyregions.analyze_source("class A:\n    def m(self):\n        return super().m()\n")[2]
    assert [(use.variable, use.line) for use in method.uses] == [("self", 3)]


def test_weakly_a_finally_waits_for_every_way_out_of_a_loop_in_its_try():
    analysis = analysed("""
        def f(n, close):
            try:
                while n:
                    if close(n):
                        return 1
            finally:
                close(0)
            close(1)
        """)
    assert (when(analysis)[7], when(analysis, weak=True)[7]) == ("entry", "3 false, 4 true")


def test_a_pass_that_only_an_exception_leads_to_is_not_unreachable():
    analysis = analysed("""
        def f(a):
            try:
                raise a
            finally:
                pass
            pass
        """)
    assert analysis.unreachable == (6,)


def test_a_while_true_takes_its_own_break_after_that_of_an_inner_loop():
    analysis = analysed("""
        def f(a):
            while True:
                for b in a():
                    if b:
                        break
                else:
                    continue
                break
            return b
        """)
    assert analysis.regions[1].lines == (2, 3, 4, 5, 7, 8)


def test_a_while_true_leaves_the_break_of_the_loop_around_it():
    analysis = analysed("""
        def f(a):
            for b in a:
                while True:
                    if b():
                        break
                    if a():
                        break
                break
        """)
    assert (3, 4, 5, 6, 7) in [region.lines for region in analysis.regions]
