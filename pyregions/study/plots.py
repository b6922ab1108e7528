"""The papers' plots, from a study's totals."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

from ..extras import require
from .tables import Entry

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
    axes.bar_label(axes.bar(list(shares), [100 * share for share in shares.values()]), fmt="%.0f%%")
    axes.set(title="Kinds of region, by weight", ylabel="% of weight")


def _by_size(title: str, series: dict[str, str], logarithmic: bool) -> Callable[[Any, Entry], None]:
    def draw(axes: Any, total: Entry) -> None:
        classes = [entry for entry in total["by_size"] if entry["mean_blocks"]]
        for marker, (label, key) in zip(_MARKERS, series.items(), strict=False):
            sizes, means = ([entry[k] for entry in classes] for k in ("mean_blocks", key))
            axes.plot(sizes, means, marker=marker, markersize=4, label=label)
        axes.set(title=title, xlabel="blocks in the function", ylabel="mean")
        if classes:
            axes.set(xscale="log", **({"yscale": "log"} if logarithmic else {"ylim": (0, None)}))
        axes.legend()

    return draw


def _storage(axes: Any, total: Entry) -> None:
    keys = {"small α (CDG)": "_small_alpha", "α = 1": "", "large α": "_large_alpha"}
    axes.bar_label(
        axes.bar(list(keys), [total[f"apt_storage{k}"] for k in keys.values()]), fmt="{:,.0f}"
    )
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

    plots = _PLOTS + [_storage, _examined] * data["full"]
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(9.6, 1.35 * len(plots)), layout="constrained")
        for axes, draw in zip(figure.subplots(len(plots) // 2, 2).flat, plots, strict=True):
            draw(axes, data["totals"])
        content = io.BytesIO()
        unstamped = dict.fromkeys(
            ("Creator", "Date", "Format", "Type") if format == "svg" else ("Software",)
        )
        figure.savefig(content, format=format, metadata=unstamped)
    return content.getvalue()
