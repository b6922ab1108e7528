import pytest

import pyregions

from ..helpers import CASES, GUARDS, analysed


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
