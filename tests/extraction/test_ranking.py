import textwrap
from itertools import pairwise

import pytest

from pyregions.analysis.complexity import complexity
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


def measured_after(function, place):
    edited = functions(extract(function, place.first, place.last, "helper").text)
    caller = next(each for each in edited if each.name == function.name)
    helper = next(each for each in edited if each.code.co_name == "helper")
    return complexity(caller), complexity(helper)


STEPS = "    a = g(a)\n" * 5
INNER = "    def h():\n" + "        if a: g()\n" * 5
SHAPES = [
    f"def f(a):\n{STEPS}    f(a)\n{STEPS}",
    f"def f(a):\n{INNER}{STEPS}    return h\n",
    f"def f(a):\n{STEPS}\n{INNER}\n    return g(h)\n",
    textwrap.dedent(f"{STEPS}{INNER}{STEPS}"),
]


@pytest.mark.parametrize("text", [*SHAPES, *range(12)], ids=lambda text: str(text)[:9])
def test_the_complexity_of_the_halves_is_that_of_the_edit(text):
    loaded = functions(extraction.generated(text)[0] if isinstance(text, int) else text)
    function = next((each for each in loaded if each.code.co_name == "f"), loaded[0])
    for place in ranking.rank(function, count=3).places:
        assert place.complexity == measured_after(function, place)


def test_a_split_that_reaches_the_limit_comes_first():
    free = "    print()\n" * 40
    tests = "        if a:\n            b = g(b, c, d)\n" * 5
    text = f"def f(a, b, c, d):\n{free}\n    for _ in a:\n{tests * 2}    return b\n"
    found = ranking.rank(functions(text)[1])
    assert (found.complexity, max(found.places[0].complexity) <= 15) == (21, True)


def test_a_split_with_many_parameters_comes_last():
    wide = "    if a:\n        print(a, b, c, d, e, g)\n" * 10
    narrow = "    print(a)\n" * 5
    best = ranking.rank(functions(f"def f(a, b, c, d, e, g):\n{wide}{narrow}{wide}")[1]).places[0]
    assert best.inputs == ("a",)
