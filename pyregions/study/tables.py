"""A study's data as tables of text, which each format then lays out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from .measures import KINDS
from .openness import EXITS

Entry = dict[str, Any]
Columns = dict[str, Callable[[Entry], str]]


class Table(NamedTuple):
    """The first `labels` columns are names, and the rest are numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1


def _count(key: str) -> Callable[[Entry], str]:
    return lambda entry: f"{entry[key]:,}"


def _mean(key: str) -> Callable[[Entry], str]:
    return lambda entry: f"{entry[key]:,.2f}"


def _share(key: str, of: str | None = None) -> Callable[[Entry], str]:
    return lambda entry: f"{entry[key] / (entry[of] or 1 if of else 1):.1%}"


def _kind(kind: str) -> Callable[[Entry], str]:
    return lambda entry: f"{entry['kind_shares'][kind]:.1%}"


def _exit(kind: str) -> Callable[[Entry], str]:
    return lambda entry: f"{entry['open_regions_by_exit'][kind]:,}"


_BY_LIBRARY: dict[str, Columns] = {
    "Size": {
        key: _count(key) for key in ("files", "failed", "lines", "functions", "blocks", "edges")
    },
    "Regions": {
        "regions": _count("regions"),
        "mean depth": _mean("mean_depth"),
        "max depth": _count("max_depth"),
        "structured": _share("structured", "functions"),
        "irreducible": _count("irreducible"),
    },
    "Kinds of region, by weight": {kind: _kind(kind) for kind in KINDS},
    "Open regions, by kind of exit": {
        "open regions": _count("open_regions"),
        **{kind: _exit(kind) for kind in EXITS},
    },
    "Control dependence": {
        "control regions": _count("control_regions"),
        "CDG size": _count("cdg_size"),
        "APT α=1": _count("apt_storage"),
        "tree height": _mean("mean_postdominator_height"),
    },
    "SSA": {
        "φ minimal": _count("phi_minimal"),
        "φ pruned": _count("phi_pruned"),
    },
}
_COSTLY: dict[str, Columns] = {
    "Compound statements": {
        "statements": _count("statements"),
        "open": _share("open_regions", "statements"),
        "only by return or raise": _share("open_only_return_or_raise", "statements"),
    },
    "APT storage, and weak dependence": {
        "small α": _count("apt_storage_small_alpha"),
        "α=1": _count("apt_storage"),
        "large α": _count("apt_storage_large_alpha"),
        "weak differs": _share("weak_differs", "functions"),
    },
    "Frontiers and sparsity": {
        "variables": _count("variables"),
        "frontiers": _count("frontier_size"),
        "merge forests": _share("merge_forest", "functions"),
        "examined": _share("regions_examined_share"),
        "QPG size": _share("qpg_share"),
    },
}
_BY_SIZE: Columns = {
    "functions": _count("functions"),
    "structured": _share("structured", "functions"),
    "regions": _mean("mean_regions"),
    "depth": _mean("mean_depth"),
    "largest": _mean("mean_largest_region"),
    "CDG": _mean("mean_cdg_size"),
    "APT": _mean("mean_apt_storage"),
}
_DEPTH_ROWS = 12


def _table(title: str, first: str, columns: Columns, entries: list[tuple[str, Entry]]) -> Table:
    rows = [[name, *(cell(entry) for cell in columns.values())] for name, entry in entries]
    return Table(title, [first, *columns], rows)


def tables(data: Entry) -> list[Table]:
    total = data["totals"]
    libraries = [*((entry["name"], entry) for entry in data["libraries"]), ("total", total)]
    groups = _BY_LIBRARY | (_COSTLY if data["full"] else {})
    sizes = [
        (f"{e['min_blocks']}" + f"-{e['max_blocks']}" * (e["max_blocks"] > e["min_blocks"]), e)
        for e in total["by_size"]
    ]
    extremes = [
        [measure.replace("_", " "), f"{e['path']}:{e['line']} {e['name']}", f"{e['value']:,}"]
        for measure, best in total["extremes"].items()
        for e in best[:1]
    ]
    return [
        *(_table(title, "library", columns, libraries) for title, columns in groups.items()),
        _depths(total),
        _table("Means by function size", "blocks", _BY_SIZE, sizes),
        Table("Extremes", ["measure", "function", "value"], extremes, labels=2),
    ]


def _depths(total: Entry) -> Table:
    counts, shares = total["regions_by_depth"], total["cumulative_by_depth"]
    rows = [
        [str(d), f"{counts[d]:,}", f"{shares[d]:.1%}"] for d in range(min(len(counts), _DEPTH_ROWS))
    ]
    if len(counts) > _DEPTH_ROWS:
        rows.append([f"{_DEPTH_ROWS}+", f"{sum(counts[_DEPTH_ROWS:]):,}", "100.0%"])
    return Table("Regions by depth", ["depth", "regions", "cumulative"], rows)
