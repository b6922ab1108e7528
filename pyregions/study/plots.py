"""The papers' plots, from a study's totals."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

from ..extras import require
from .tables import with_canonical_tree
from .tally import Entry

_STYLE = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "font.size": 9,
    "legend.frameon": False,
    "svg.hashsalt": "pyregions",
}
_DEEPEST_DRAWN = 15
_MARKERS = "os^"


def require_matplotlib() -> Any:
    return require("matplotlib", "html", "plotting")


def _depths(axes: Any, total: Entry) -> None:
    counts = total["regions_by_depth"][: _DEEPEST_DRAWN + 1]
    axes.bar(range(len(counts)), counts)
    axes.set(title="Regions by depth", xlabel="depth", ylabel="regions")
    axes.locator_params(integer=True)


def _cumulative(axes: Any, total: Entry) -> None:
    shares = total["cumulative_by_depth"][: _DEEPEST_DRAWN + 1]
    axes.plot([100 * share for share in shares], marker="o", markersize=4)
    axes.set(
        title="Regions at or above each depth", xlabel="depth", ylabel="% of regions", ylim=(0, 105)
    )
    axes.locator_params("x", integer=True)


def _kinds(axes: Any, total: Entry) -> None:
    shares = total["kind_shares"]
    bars = axes.bar(list(shares), [100 * share for share in shares.values()])
    axes.bar_label(bars, fmt="%.0f%%")
    axes.set(title="Kinds of region, by weight", ylabel="% of weight")


def _by_size(title: str, series: dict[str, str], logarithmic: bool) -> Callable[[Any, Entry], None]:
    def draw(axes: Any, total: Entry) -> None:
        classes = [entry for entry in total["by_size"] if entry["mean_blocks"]]
        sizes = [entry["mean_blocks"] for entry in classes]
        for marker, (label, key) in zip(_MARKERS, series.items(), strict=False):
            means = [entry[key] for entry in classes]
            axes.plot(sizes, means, marker=marker, markersize=4, label=label)
        axes.set(title=title, xlabel="blocks in the function", ylabel="mean")
        if classes and logarithmic:
            axes.set(xscale="log", yscale="log")
        elif classes:
            axes.set(xscale="log", ylim=(0, None))
        axes.legend()

    return draw


def _storage(axes: Any, total: Entry) -> None:
    stored = {
        "small α (CDG)": total["apt_storage_small_alpha"],
        "α = 1": total["apt_storage"],
        "large α": total["apt_storage_large_alpha"],
    }
    axes.bar_label(axes.bar(list(stored), list(stored.values())), fmt="{:,.0f}")
    axes.set(title="APT storage against α", ylabel="routes stored")


def _examined(axes: Any, total: Entry) -> None:
    axes.bar(range(5, 100, 10), total["variables_by_tenth_examined"], width=9)
    axes.set(
        title="Regions examined for a variable",
        xlabel="% of its function's regions",
        ylabel="variables",
    )


_PLOTS = [
    _depths,
    _cumulative,
    _kinds,
    _by_size("Tree size against function size", {"regions": "mean_regions"}, True),
    _by_size(
        "Depth against function size",
        {"mean depth": "mean_depth", "greatest depth": "mean_max_depth"},
        False,
    ),
    _by_size(
        "Largest region against function size",
        {"nodes, nested regions as one": "mean_largest_region"},
        True,
    ),
    _by_size(
        "Control dependence against function size",
        {"CDG size": "mean_cdg_size", "APT storage, α = 1": "mean_apt_storage"},
        True,
    ),
    _by_size(
        "Postdominator tree against function size", {"height": "mean_postdominator_height"}, True
    ),
]


def plot(data: Entry, format: str) -> bytes:
    """All the plots as one figure, in a format that matplotlib writes."""
    matplotlib = require_matplotlib()
    from matplotlib.figure import Figure

    if data["full"]:
        plots, total = [*_PLOTS, _storage, _examined], with_canonical_tree(data["totals"])
        heading = "Regions are those of the canonical tree, as in the papers"
    else:
        plots, total = _PLOTS, data["totals"]
        heading = "Regions are those that pyregions reports"
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(9.6, 1.35 * len(plots)), layout="constrained")
        figure.suptitle(heading)
        for axes, draw in zip(figure.subplots(len(plots) // 2, 2).flat, plots, strict=True):
            draw(axes, total)
        content = io.BytesIO()
        stamps = ("Creator", "Date", "Format", "Type") if format == "svg" else ("Software",)
        figure.savefig(content, format=format, metadata=dict.fromkeys(stamps))
    return content.getvalue()
