"""Totals that fold: their size does not depend on how many functions went into them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, zip_longest
from operator import add
from typing import Any

from .measures import KINDS, CostlyMeasures, Measured, Measures, on_canonical_tree
from .openness import EXITS, kind_counts, openness

EXTREMES = ("blocks", "regions", "max_depth", "largest_region", "cdg_size", "phi_pruned")
_KEPT = 3
_COLUMN = {name: i for i, name in enumerate(Measures._fields)}

Entry = dict[str, Any]
Place = tuple[str, int, str]
"""A function's path, line and name."""


def _added(a: Sequence[int], b: Sequence[int]) -> list[int]:
    """Element by element. The longer one's tail is kept."""
    return [*map(add, a, b), *a[len(b) :], *b[len(a) :]]


def _summed(rows: Sequence[Sequence[int]]) -> list[int]:
    return list(map(sum, zip_longest(*rows, fillvalue=0)))


def _ratio(part: float, whole: float) -> float:
    return round(part / whole, 4) if whole else 0.0


def _greatest(values: Sequence[int], places: list[Place]) -> list[tuple[int, Place]]:
    """The greatest few, negated so that they sort with their places."""
    least = min(sorted(values)[-_KEPT:], default=0)
    candidates = [(-value, places[i]) for i, value in enumerate(values) if value >= least]
    return sorted(candidates)[:_KEPT]


class _Sums:
    """The sums of `Measures` by size of function, and of the regions by depth and kind."""

    def __init__(self, results: Sequence[Measured]):
        self.depths = _summed([r.depths for r in results])
        self.weights = _summed([r.weights for r in results])
        grouped: dict[int, list[Measures]] = {}
        for result in results:
            grouped.setdefault(result.measures.blocks.bit_length(), []).append(result.measures)
        self.by_size = {size: [*_summed(rows), len(rows)] for size, rows in grouped.items()}
        """For each power of two of blocks, the sum of each measure, then how many functions."""

    def add(self, other: _Sums) -> None:
        self.depths = _added(self.depths, other.depths)
        self.weights = _added(self.weights, other.weights)
        for size, sums in other.by_size.items():
            self.by_size[size] = _added(self.by_size.get(size, ()), sums)

    def total(self) -> tuple[Measures, int]:
        """The sums over all sizes, and how many functions there are."""
        zeros = [0] * (len(_COLUMN) + 1)
        *sums, functions = _summed([zeros, *self.by_size.values()])
        return Measures(*sums), functions

    def of_tree(self) -> Entry:
        total, functions = self.total()
        weights = dict(zip_longest(KINDS, self.weights, fillvalue=0))
        return {
            "regions": total.regions,
            "mean_depth": _ratio(total.depth_sum, total.regions - functions),
            "max_depth": max(len(self.depths) - 1, 0),
            "regions_by_depth": self.depths,
            "cumulative_by_depth": [_ratio(n, total.regions) for n in accumulate(self.depths)],
            "kind_shares": {kind: _ratio(weights[kind], sum(self.weights)) for kind in KINDS},
            "structured": total.structured,
        }

    def size_classes(self) -> list[Entry]:
        return [_size_class(size, self.by_size[size]) for size in sorted(self.by_size)]


class Tally:
    def __init__(
        self,
        functions: Sequence[tuple[Place, Measured]] = (),
        *,
        files: int = 0,
        failed: int = 0,
        lines: int = 0,
    ):
        self.files, self.failed, self.lines = files, failed, lines
        results = [measured for _, measured in functions]
        self.reported = _Sums(results)
        self.canonical = _Sums(
            [on_canonical_tree(r.measures, r.canonical) for r in results if r.canonical]
        )
        self.exits = kind_counts(b"".join([r.exits for r in results]))
        self.costly = _summed([r.costly for r in results if r.costly])
        self.examined = _summed([r.examined for r in results if r.costly])
        places = [place for place, _ in functions]
        columns = list(zip(*[r.measures for r in results], strict=True))
        self.extremes = {
            name: _greatest(columns[_COLUMN[name]], places) if results else [] for name in EXTREMES
        }

    def add(self, other: Tally) -> None:
        self.files += other.files
        self.failed += other.failed
        self.lines += other.lines
        self.reported.add(other.reported)
        self.canonical.add(other.canonical)
        self.exits = _added(self.exits, other.exits)
        self.costly = _added(self.costly, other.costly)
        self.examined = _added(self.examined, other.examined)
        for name, best in other.extremes.items():
            self.extremes[name] = sorted(self.extremes[name] + best)[:_KEPT]

    def to_dict(self, full: bool) -> Entry:
        total, functions = self.reported.total()
        entry = {
            "files": self.files,
            "failed": self.failed,
            "lines": self.lines,
            "functions": functions,
            "blocks": total.blocks,
            "edges": total.edges,
            **self.reported.of_tree(),
            "irreducible": total.irreducible,
            "control_regions": total.control_regions,
            "cdg_size": total.cdg_size,
            "apt_storage": total.apt_storage,
            "mean_postdominator_height": _ratio(total.postdominator_height, functions),
            "phi_minimal": total.phi_minimal,
            "phi_pruned": total.phi_pruned,
            "by_size": self.reported.size_classes(),
            "extremes": {name: list(map(_extreme, best)) for name, best in self.extremes.items()},
        }
        if full:
            entry |= self._costly_entry()
        counts = openness(self.exits)._asdict()
        by_exit = {kind: counts.pop(f"open_{kind}") for kind in EXITS}
        return entry | counts | {"open_regions_by_exit": by_exit}

    def _costly_entry(self) -> Entry:
        costly = CostlyMeasures(*_added(self.costly, [0] * len(CostlyMeasures._fields)))
        return {
            "apt_storage_small_alpha": costly.apt_storage_small_alpha,
            "apt_storage_large_alpha": costly.apt_storage_large_alpha,
            "weak_differs": costly.weak_differs,
            "frontier_size": costly.frontier_size,
            "merge_forest": costly.merge_forest,
            "variables": costly.variables,
            "regions_examined_share": _ratio(costly.regions_examined, costly.regions_examinable),
            "variables_by_tenth_examined": _added(self.examined, [0] * 10),
            "qpg_share": _ratio(costly.qpg_nodes, costly.qpg_full_nodes),
            "statements": costly.statements,
            "canonical": {**self.canonical.of_tree(), "by_size": self.canonical.size_classes()},
        }


def _extreme(found: tuple[int, Place]) -> Entry:
    negated, (path, line, name) = found
    return {"value": -negated, "path": path, "line": line, "name": name}


def _size_class(size: int, row: list[int]) -> Entry:
    """For the functions whose number of blocks has `size` binary digits."""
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
        "min_blocks": 2**size // 2,
        "max_blocks": 2**size - 1,
        "functions": functions,
        "structured": total.structured,
        "mean_depth": _ratio(total.depth_sum, total.regions - functions),
        **{f"mean_{name}": _ratio(getattr(total, name), functions) for name in means},
    }
