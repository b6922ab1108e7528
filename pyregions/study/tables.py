"""A study's data as tables of text, which each format then lays out."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .captions import CAPTIONS
from .measures import KINDS
from .openness import EXITS
from .tally import Entry

Columns = dict[str, Callable[[Entry], str]]


class Table(NamedTuple):
    """The first `labels` columns are names, and the rest are numbers."""

    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1

    @property
    def caption(self) -> str:
        """What a reader who has not seen the papers needs to know of the columns."""
        return CAPTIONS[self.title]


def _count(key: str) -> Callable[[Entry], str]:
    return lambda entry: f"{entry[key]:,}"


def _mean(key: str) -> Callable[[Entry], str]:
    return lambda entry: f"{entry[key]:,.2f}"


def _share(key: str, of: str | None = None) -> Callable[[Entry], str]:
    """The value of `key` as a share of that of `of`, unless it is a share already."""
    if of is None:
        return lambda entry: f"{entry[key]:.1%}"
    return lambda entry: _percent(entry[key], entry[of])


def _percent(part: int, whole: int) -> str:
    return f"{part / whole if whole else 0:.1%}"


def _structured_among_several(entry: Entry) -> str:
    """A function of a single block is structured whatever the tree is."""
    sizes = [size for size in entry["by_size"] if size["min_blocks"] > 1]
    structured = sum(size["structured"] for size in sizes)
    return _percent(structured, sum(size["functions"] for size in sizes))


def _kind(kind: str) -> Callable[[Entry], str]:
    return lambda entry: f"{entry['kind_shares'][kind]:.1%}"


def _exit(kind: str) -> Callable[[Entry], str]:
    return lambda entry: f"{entry['open_regions_by_exit'][kind]:,}"


_KINDS: Columns = {kind: _kind(kind) for kind in KINDS}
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
    "Kinds of region, by weight": _KINDS,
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
_TREE: Columns = {
    "regions": _count("regions"),
    "mean depth": _mean("mean_depth"),
    "max depth": _count("max_depth"),
    "structured": _share("structured", "functions"),
    "if several blocks": _structured_among_several,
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
_TREE_BY_SIZE: Columns = {
    "functions": _count("functions"),
    "structured": _share("structured", "functions"),
    "regions": _mean("mean_regions"),
    "depth": _mean("mean_depth"),
    "largest": _mean("mean_largest_region"),
}
_BY_SIZE = _TREE_BY_SIZE | {"CDG": _mean("mean_cdg_size"), "APT": _mean("mean_apt_storage")}
_DEPTH_ROWS = 12


def _table(title: str, first: str, columns: Columns, entries: list[tuple[str, Entry]]) -> Table:
    rows = [[name, *(cell(entry) for cell in columns.values())] for name, entry in entries]
    return Table(title, [first, *columns], rows)


def tables(data: Entry) -> list[Table]:
    total = data["totals"]
    libraries = [(entry["name"], entry) for entry in data["libraries"]]
    libraries.append(("total", total))
    groups = _BY_LIBRARY | _COSTLY if data["full"] else _BY_LIBRARY
    found = [_table(title, "library", columns, libraries) for title, columns in groups.items()]
    found += [
        _depths("Regions by depth", total),
        _table("Means by function size", "blocks", _BY_SIZE, _sizes(total)),
        _extremes(total),
    ]
    return found + _canonical_tables(libraries) if data["full"] else found


def with_canonical_tree(entry: Entry) -> Entry:
    """A library's entry, with the canonical tree's figures in place of the reported tree's."""
    return {**entry, **entry["canonical"]}


def _canonical_tables(libraries: list[tuple[str, Entry]]) -> list[Table]:
    canonical = [(name, with_canonical_tree(entry)) for name, entry in libraries]
    (_, reported_total), (_, total) = libraries[-1], canonical[-1]
    both = [("reported", reported_total), ("canonical", total)]
    return [
        _table("The two trees", "tree", _TREE, both),
        _table("Canonical regions", "library", _TREE, canonical),
        _table("Kinds of canonical region, by weight", "library", _KINDS, canonical),
        _depths("Canonical regions by depth", total),
        _table("Canonical means by function size", "blocks", _TREE_BY_SIZE, _sizes(total)),
    ]


def _sizes(total: Entry) -> list[tuple[str, Entry]]:
    named = []
    for entry in total["by_size"]:
        least, most = entry["min_blocks"], entry["max_blocks"]
        named.append((f"{least}-{most}" if least < most else str(least), entry))
    return named


def _extremes(total: Entry) -> Table:
    rows = []
    for measure, best in total["extremes"].items():
        if best:
            function = "{path}:{line} {name}".format_map(best[0])
            rows.append([measure.replace("_", " "), function, f"{best[0]['value']:,}"])
    return Table("Extremes", ["measure", "function", "value"], rows, labels=2)


def _depths(title: str, total: Entry) -> Table:
    counts, shares = total["regions_by_depth"], total["cumulative_by_depth"]
    rows = []
    for depth, count in enumerate(counts[:_DEPTH_ROWS]):
        rows.append([str(depth), f"{count:,}", f"{shares[depth]:.1%}"])
    if len(counts) > _DEPTH_ROWS:
        rows.append([f"{_DEPTH_ROWS}+", f"{sum(counts[_DEPTH_ROWS:]):,}", "100.0%"])
    return Table(title, ["depth", "regions", "cumulative"], rows)
