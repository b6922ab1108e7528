"""The regions that users see: those of the model, with what `extract` would say of each."""

from __future__ import annotations

from ..analysis.facts import Region
from ..analysis.function import Function
from ..core.lazy import remembered


@remembered
def regions_of(function: Function) -> tuple[Region, ...]:
    from ..extraction.obstacles import with_obstacles  # a plain text report never needs it

    return with_obstacles(function)


def refused_regions(function: Function) -> tuple[Region, ...]:
    """For text about a named function: each obstacle is one that makes `extract` refuse."""
    from ..extraction.obstacles import with_refusals

    return with_refusals(function)
