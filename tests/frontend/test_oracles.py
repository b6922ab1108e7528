import ast
import sys
from importlib.util import find_spec
from random import Random

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ..oracles import executed, grammar, library, runtime, source, tracing, wide

randoms = st.randoms(use_true_random=False)


@given(randoms, st.integers(1, 3))
def test_facts_match_the_source(random, depth):
    text = source.write_function(random, depth)
    assume(text.count("\n") <= 50)
    assume(source.check(text))


@given(randoms, st.integers(1, 3))
def test_no_run_contradicts_the_analysis(random, depth):
    text = runtime.write_function(random, depth)
    assume(text.count("\n") <= 80)
    runtime.check(text)


@pytest.mark.parametrize("first", [0, 100])
def test_no_run_of_the_wide_grammar_contradicts_the_analysis(first):
    seeds = range(first, first + (10 if sys.platform == "emscripten" else 40))
    assert sum(wide.check(wide.write_function(Random(s), 1 + s % 2)) for s in seeds) > 500


def test_the_wide_grammar_has_every_form():
    texts = [grammar.write_program(Random(seed), 2) for seed in range(120)]
    written = {type(node) for text in texts for node in ast.walk(ast.parse(text))}
    kinds = ast.stmt, ast.expr, ast.pattern
    assert {form for kind in kinds for form in kind.__subclasses__()} <= written


@pytest.mark.skipif(not find_spec("test"), reason="this Python comes without its test suites")
def test_no_line_that_cpythons_own_tests_run_is_unreachable():
    tests, entered, ran = executed.check(executed.QUICK)
    assert tests > 100
    assert entered > 5
    assert ran == []


def test_every_step_of_real_code_is_an_edge_of_the_raw_graph():
    steps, missed = tracing.check()
    assert steps > 5000
    assert missed == []


@pytest.mark.skipif(sys.version_info < (3, 12), reason="3.11 checks every load")
def test_cpython_checks_the_loads_that_we_doubt():
    results = [library.unchecked_doubts(path) for path in library.sample()]
    assert sum(count for count, _ in results) > 2
    assert [doubt for _, doubts in results for doubt in doubts] == []
