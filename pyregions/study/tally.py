"""Totals that fold: their size does not depend on how many functions went into them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, zip_longest
from operator import add
from typing import Any

from .measures import KINDS, CostlyMeasures, Measured, Measures
from .openness import EXITS, kind_counts, openness

EXTREMES = ("blocks", "regions", "max_depth", "largest_region", "cdg_size", "phi_pruned")
_KEPT = 3
_COLUMN = {name: i for i, name in enumerate(Measures._fields)}

Place = tuple[str, int, str]
"""A function's path, line and name."""


def _added(a: Sequence[int], b: Sequence[int]) -> list[int]:
    return [*map(add, a, b), *a[len(b) :], *b[len(a) :]]


def _summed(rows: Sequence[Sequence[int]]) -> list[int]:
    return list(map(sum, zip_longest(*rows, fillvalue=0)))


def _ratio(part: float, whole: float) -> float:
    return round(part / whole, 4) if whole else 0.0


def _greatest(values: Sequence[int], places: list[Place]) -> list[tuple[int, Place]]:
    """The greatest few, negated so that they sort with their places."""
    least = min(sorted(values)[-_KEPT:], default=0)
    return sorted([(-v, places[i]) for i, v in enumerate(values) if v >= least])[:_KEPT]


class Tally:
    def __init__(self, functions: Sequence[tuple[Place, Measured]] = ()):
        self.files = self.failed = self.lines = 0
        results = [measured for _, measured in functions]
        self.depths = _summed([r.depths for r in results])
        self.weights = _summed([r.weights for r in results])
        self.exits = kind_counts(b"".join([r.exits for r in results]))
        self.costly = _summed([r.costly for r in results if r.costly])
        self.examined = _summed([r.examined for r in results if r.costly])
        grouped: dict[int, list[Measures]] = {}
        for result in results:
            grouped.setdefault(result.measures.blocks.bit_length(), []).append(result.measures)
        self.by_size = {size: [*_summed(rows), len(rows)] for size, rows in grouped.items()}
        """For each power of two of blocks, the sum of each measure, then how many functions."""
        places = [place for place, _ in functions]
        columns = list(zip(*[r.measures for r in results], strict=True)) or [()] * len(_COLUMN)
        self.extremes = {name: _greatest(columns[_COLUMN[name]], places) for name in EXTREMES}

    def add(self, other: Tally) -> None:
        self.files += other.files
        self.failed += other.failed
        self.lines += other.lines
        self.depths = _added(self.depths, other.depths)
        self.weights = _added(self.weights, other.weights)
        self.exits = _added(self.exits, other.exits)
        self.costly = _added(self.costly, other.costly)
        self.examined = _added(self.examined, other.examined)
        for size, sums in other.by_size.items():
            self.by_size[size] = _added(self.by_size.get(size, ()), sums)
        for name, best in other.extremes.items():
            self.extremes[name] = sorted(self.extremes[name] + best)[:_KEPT]

    def to_dict(self, full: bool) -> dict[str, Any]:
        *sums, functions = _summed([[0] * (len(_COLUMN) + 1), *self.by_size.values()])
        total = Measures(*sums)
        weights = _added(self.weights, [0] * len(KINDS))
        entry = {
            "files": self.files,
            "failed": self.failed,
            "lines": self.lines,
            "functions": functions,
            "blocks": total.blocks,
            "edges": total.edges,
            "regions": total.regions,
            "mean_depth": _ratio(total.depth_sum, total.regions - functions),
            "max_depth": max(len(self.depths) - 1, 0),
            "regions_by_depth": self.depths,
            "cumulative_by_depth": [_ratio(n, total.regions) for n in accumulate(self.depths)],
            "kind_shares": {
                k: _ratio(w, sum(weights)) for k, w in zip(KINDS, weights, strict=True)
            },
            "structured": total.structured,
            "irreducible": total.irreducible,
            "control_regions": total.control_regions,
            "cdg_size": total.cdg_size,
            "apt_storage": total.apt_storage,
            "mean_postdominator_height": _ratio(total.postdominator_height, functions),
            "phi_minimal": total.phi_minimal,
            "phi_pruned": total.phi_pruned,
            "by_size": [_size_class(size, self.by_size[size]) for size in sorted(self.by_size)],
            "extremes": {
                name: [
                    {"value": -value, "path": p, "line": n, "name": f} for value, (p, n, f) in best
                ]
                for name, best in self.extremes.items()
            },
        }
        if full:
            costly = CostlyMeasures(*_added(self.costly, [0] * len(CostlyMeasures._fields)))
            entry.update(zip(costly._fields[:6], costly, strict=False))
            entry["regions_examined_share"] = _ratio(
                costly.regions_examined, costly.regions_examinable
            )
            entry["variables_by_tenth_examined"] = _added(self.examined, [0] * 10)
            entry["qpg_share"] = _ratio(costly.qpg_nodes, costly.qpg_full_nodes)
            entry["statements"] = costly.statements
        counts = openness(self.exits)._asdict()
        by_exit = {kind: counts.pop(f"open_{kind}") for kind in EXITS}
        return entry | counts | {"open_regions_by_exit": by_exit}


def _size_class(size: int, row: list[int]) -> dict[str, Any]:
    *sums, functions = row
    total = Measures(*sums)
    means = (
        "blocks",
        "regions",
        "max_depth",
        "largest_region",
        "cdg_size",
        "apt_storage",
        "postdominator_height",
    )
    return {
        "min_blocks": 1 << size >> 1,
        "max_blocks": (1 << size) - 1,
        "functions": functions,
        "structured": total.structured,
        "mean_depth": _ratio(total.depth_sum, total.regions - functions),
        **{f"mean_{name}": _ratio(getattr(total, name), functions) for name in means},
    }
