"""A report and `extract` give one answer, on real code and on extraction's own hard cases."""

import pytest

from pyregions.analysis.extents import statement_range
from pyregions.analysis.loading import load_functions
from pyregions.extraction.edit import Refusal, extract
from pyregions.extraction.obstacles import with_obstacles, with_refusals

from ..extraction.cases import cases
from ..helpers import ROOT
from ..oracles import extraction, library

OWN_CASES = sorted(path.name for path in (ROOT / "tests" / "extraction").glob("*.txt"))
AFTER_EXIT = """import sys
def f(a):
    print(a)
    if a:
        print(a)
        return 1
    sys.exit(2)
    print(a)
"""


def functions(text):
    return load_functions("a.py", text, "caught", False)


def real(*names):
    paths = [library.STDLIB / f"{name}.py" for name in names]
    if not all(path.exists() for path in paths):
        pytest.skip("this Python has no standard library on disk")
    return [path.read_bytes() for path in paths]


def changed_by_the_screen(texts):
    return [
        (function.name, function.source.line(screened.lines[0]), screened, exact)
        for text in texts
        for function in functions(text)
        for screened, exact in zip(
            with_obstacles(function), with_obstacles(function, screened=False), strict=True
        )
        if screened != exact
    ]


def test_the_screen_changes_no_answer_on_real_code():
    assert changed_by_the_screen(real("quopri", "traceback", "tempfile", "shlex", "textwrap")) == []


@pytest.mark.parametrize("name", OWN_CASES)
def test_the_screen_changes_no_answer_on_the_cases_of_extract(name):
    assert changed_by_the_screen(case.values[0] for case in cases(name)) == []


def test_the_screen_changes_no_answer_on_a_module_that_is_only_a_docstring():
    assert changed_by_the_screen(['"""Words."""\n', '# Words.\n"""More\nwords."""\n']) == []


def test_the_screen_changes_no_answer_on_generated_code():
    assert changed_by_the_screen(extraction.generated(seed)[0] for seed in range(15)) == []


@pytest.mark.parametrize("module", ["quopri", None])
def test_a_region_is_refused_or_has_the_inputs_and_outputs_of_its_edit(module):
    text = real(module)[0] if module else AFTER_EXIT
    made = refused = 0
    for function in functions(text)[1:]:
        pairs = zip(with_obstacles(function)[1:], with_refusals(function)[1:], strict=True)
        for region, strict in pairs:
            span = statement_range(function, region.lines)
            if span is None:
                assert {"partial", "clause", "scope"} & set(region.obstacles)
                continue
            try:
                edit = extract(function, *span, "helper")
            except Refusal:
                assert strict.obstacles and set(strict.obstacles) <= set(region.obstacles)
                refused += 1
            else:
                assert strict.obstacles == ()
                made += 1
                if (edit.first, edit.last) != span:  # a leading import stays behind
                    continue
                assert (sorted(edit.inputs), sorted(edit.outputs)) == (
                    list(region.inputs),
                    list(region.outputs),
                )
    assert made and refused
