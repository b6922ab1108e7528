"""Long functions, and what the search does when it must give up."""

import pytest

from pyregions.findings import paths
from pyregions.findings.transfer import TransferFunctions
from tests.findings.checked import findings
from tests.helpers import ROOT


def function(*pieces):
    lines = (line for piece in pieces for line in piece.split("\n"))
    return "def f(c, k):\n" + "".join(f"    {line}\n" for line in lines)


def places(found):
    return {(f.function, name) for f in found for name in (f.variable, *f.also)}


@pytest.mark.parametrize(
    "limits", [{"BUDGET": 0, "BUDGET_PER_NODE": 0, "LEAST_STEPS": 1}, {"STATES_PER_NODE": 1}]
)
def test_giving_up_loses_no_read_and_settles_no_test(monkeypatch, limits):
    real, settled = (
        (ROOT / "corpus" / "findings" / name).read_text(encoding="utf-8")
        for name in ("unbound_real.py", "settled.py")
    )
    before = findings(real), findings(settled)
    for name, value in limits.items():
        monkeypatch.setattr(paths, name, value)
    assert places(findings(real)) >= places(before[0])
    assert {f.line for f in findings(settled)} <= {f.line for f in before[1]}


def test_pairs_of_tests_are_resolved_in_steps_that_do_not_grow(monkeypatch):
    steps, before_edge = [], TransferFunctions.before_edge
    monkeypatch.setattr(
        TransferFunctions, "before_edge", lambda *a: steps.append(1) or before_edge(*a)
    )
    counts = []
    for size in 20, 160:
        steps.clear()
        assert not findings(function(*(f"if c:\n x{i} = 1\nif c:\n k(x{i})" for i in range(size))))
        counts.append(len(steps))
    assert counts[1] < 9 * counts[0]


def test_many_variables_in_one_try_take_steps_that_do_not_grow(monkeypatch):
    steps, before_edge = [], TransferFunctions.before_edge
    monkeypatch.setattr(
        TransferFunctions, "before_edge", lambda *a: steps.append(1) or before_edge(*a)
    )
    monkeypatch.setattr(paths, "BUDGET", 0)
    monkeypatch.setattr(paths, "LEAST_STEPS", 10)
    counts = []
    for size in 40, 320:
        steps.clear()
        stores, reads = ([text.format(i) for i in range(size)] for text in (" x{} = c()", "k(x{})"))
        assert len(places(findings(function("try:", *stores, "except E: pass", *reads)))) == size
        counts.append(len(steps))
    assert counts[1] < 9 * counts[0]


def test_a_long_chain_has_a_short_witness():
    arms = [f"elif k == {i}:\n x = {i}" for i in range(1, 300)]
    unbound, settled = findings(
        function("if k == 0:\n x = 0", *arms, "elif k == 7:\n c()", "c(x)")
    )[::-1]
    assert (settled.rule, [step.test for step in settled.witness]) == ("settled-test", ["k == 7"])
    assert (unbound.variable, len(unbound.witness)) == ("x", 12)


def test_a_long_expression_is_not_followed():
    total = " + ".join(["k"] * 300)
    text = function(f"ok = {total}", "if c:\n x = 1", f"if ok and {total}:\n return x")
    assert [finding.variable for finding in findings(text)] == ["x"]


def test_a_finding_of_a_spent_budget_is_low_and_says_so(monkeypatch):
    for name, value in {"BUDGET": 0, "BUDGET_PER_NODE": 0, "LEAST_STEPS": 1}.items():
        monkeypatch.setattr(paths, name, value)
    (finding,) = findings(function("if c:\n x = 1", "k()", "if c:\n return x"))
    assert (finding.confidence, finding.witness) == ("low", ())
    assert "budget" in finding.message
