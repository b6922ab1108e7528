from itertools import pairwise

import pytest

from pyregions.analysis.loading import load_functions
from pyregions.extraction import ranking
from pyregions.extraction.edit import extract

from ..helpers import ROOT
from ..oracles import extraction


def functions(text):
    return load_functions("a.py", text, "caught", False)


def test_the_best_place_is_a_paragraph_with_a_narrow_interface():
    text = (ROOT / "corpus" / "examples" / "invoice.py").read_text(encoding="utf-8")
    best = ranking.rank(functions(text)[1]).places[0]
    assert (best.first, best.last, best.inputs, best.outputs) == (5, 14, ("lines",), ("prices",))


@pytest.mark.parametrize("seed", range(2, 40, 7))
def test_each_place_can_be_extracted_and_none_overlap(seed):
    function = functions(extraction.generated(seed)[0])[1]
    places = sorted((place.first, place.last) for place in ranking.rank(function).places)
    assert all(one[1] < other[0] for one, other in pairwise(places))
    assert all(extract(function, *lines).edits for lines in places)


def test_the_work_on_a_long_suite_is_bounded(monkeypatch):
    plans, plan = [], ranking.Plan
    monkeypatch.setattr(ranking, "Plan", lambda *given: plans.append(0) or plan(*given))
    text = "def f(a):\n" + "    a = g(a)\n" * 600 + "    return a\n"
    best = ranking.rank(functions(text)[1], count=1).places[0]
    assert 280 <= best.size <= 320
    assert len(plans) < 2000
