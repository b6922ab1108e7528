import sys
import tomllib

import pytest

import pyregions

from ..helpers import CASES, when

EXPECTED = tomllib.loads((CASES / "expected.toml").read_text(encoding="utf-8"))


def reached(records):
    return {
        f"{r.variable}@{r.line}": [
            *r.definitions,
            *["unbound"] * getattr(r, "maybe_unbound", False),
            *["shared"] * r.shared,
        ]
        for r in records
    }


def test_every_program_has_its_facts():
    assert {path.stem for path in CASES.glob("*.py")} == set(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    expected = dict(EXPECTED[name])
    if sys.version_info < tuple(expected.pop("since", ())):
        pytest.skip("needs a later Python")
    module, *functions = pyregions.analyze_file(CASES / f"{name}.py")
    regions = [region for function in functions for region in function.regions[1:]]
    found = {
        "functions": sorted(function.name for function in functions),
        "unreachable": sorted(line for function in functions for line in function.unreachable),
        "loops": sum(region.kind == "loop" for region in regions),
        "joins": reached(join for function in functions for join in function.joins),
        "uses": reached(use for function in functions for use in function.uses),
        "module_uses": reached(module.uses),
        "when": {str(n): text for function in functions for n, text in when(function).items()},
        "tests": {
            str(line): [condition.test for condition in region.conditions]
            for function in functions
            for region in function.control_regions
            for line in region.lines
        },
        "regions": [
            lines
            for lines in expected.get("regions", ())
            if tuple(lines) in [r.lines for r in regions]
        ],
    }
    for key in {"when", "tests", "uses", "module_uses"} & expected.keys():
        found[key] = {place: found[key].get(place) for place in expected[key]}
    assert {key: found[key] for key in expected} == expected
