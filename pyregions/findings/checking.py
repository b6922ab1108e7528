"""Run the rules on one function. Each begins with a check that needs no flow graph and no tree."""

from __future__ import annotations

from collections.abc import Collection
from operator import attrgetter
from typing import TYPE_CHECKING, Final

from ..frontend.screens.graph import block_graph, is_trivial, use_def_of
from .dead_stores import dead_stores
from .finding import Finding
from .settled import settled_tests
from .unbound import unbound_reads
from .unreachable import unreachable_code

if TYPE_CHECKING:
    from ..analysis.function import Function

_PLACE: Final = attrgetter("line", "column", "rule")
_ON_VARIABLES: Final = (
    (unbound_reads, frozenset(("unbound", "maybe-unbound"))),
    (dead_stores, frozenset(("dead-store",))),
    (settled_tests, frozenset(("settled-test",))),
)


def run_rules(function: Function, rules: Collection[str]) -> list[Finding]:
    """What these rules find in a function that has source, in source order."""
    if not function.has_statements:
        return []
    found = unreachable_code(function) if "unreachable" in rules else []
    if not is_trivial(function.code):
        graph = block_graph(function.code)
        use_def = use_def_of(graph)
        for check, names in _ON_VARIABLES:
            if not names.isdisjoint(rules):
                found += check(function, graph, use_def)
    return sorted([each for each in found if each.rule in rules], key=_PLACE) if found else found
