import sys

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ..oracles import library, runtime, source, tracing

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


def test_every_step_of_real_code_is_an_edge_of_the_raw_graph():
    steps, missed = tracing.check()
    assert steps > 5000
    assert missed == []


@pytest.mark.skipif(sys.version_info < (3, 12), reason="3.11 checks every load")
def test_cpython_checks_the_loads_that_we_doubt():
    results = [library.unchecked_doubts(path) for path in library.sample()]
    assert sum(count for count, _ in results) > 5
    assert [doubt for _, doubts in results for doubt in doubts] == []
