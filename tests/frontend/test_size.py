import pytest

import pyregions
from pyregions.frontend import size

NEIGHBOUR = "def g(a):\n if a:\n  b = 1\n return b\n"


def nested_finally(depth):
    levels = (" " * (n + 1) for n in range(depth))
    body = "".join(f"{pad}try:\n{pad} if a(): return 1\n{pad}finally:\n" for pad in levels)
    return f"def f(a):\n{body}{' ' * (depth + 1)}a()\n"


def test_a_function_that_copies_made_too_large_is_refused_and_the_rest_is_not(monkeypatch):
    monkeypatch.setattr(size, "MOST_INSTRUCTIONS", 2000)
    _, large, small = pyregions.analyze_source(nested_finally(6) + NEIGHBOUR)
    with pytest.raises(ValueError, match=r"f \(line 1\) is too large to analyse.* limit is 2,000"):
        large.to_dict()
    assert small.uses[-1].maybe_unbound


def test_a_function_that_is_only_long_has_no_limit(monkeypatch):
    monkeypatch.setattr(size, "MOST_INSTRUCTIONS", 2000)
    text = "def f(a):\n try:\n" + "  a(a)\n" * 1000 + " finally:\n  a()\n"
    assert len(pyregions.analyze_source(text)[1].uses) == 1001
