"""Run the rules on one function, each on the suspects that its screen gives it."""

from __future__ import annotations

from collections.abc import Collection
from operator import attrgetter
from typing import TYPE_CHECKING, Final

from .dead_stores import dead_stores
from .finding import Finding
from .none import none_uses
from .screens import Screens
from .settled import settled_tests
from .unbound import unbound_reads
from .unreachable import unreachable_code

if TYPE_CHECKING:
    from ..analysis.function import Function

_POSITION: Final = attrgetter("line", "column", "rule")


def run_rules(
    function: Function, rules: Collection[str], make_screens: type[Screens] = Screens
) -> list[Finding]:
    """What these rules find in a function that has source, in source order."""
    if not function.has_statements:
        return []
    screens, found = make_screens(function), []
    if "unreachable" in rules and screens.dead_code():
        found += unreachable_code(function)
    if ("unbound" in rules or "maybe-unbound" in rules) and (names := screens.unbound_variables()):
        found += [each for each in unbound_reads(function, names) if each.rule in rules]
    if "dead-store" in rules and (stores := screens.unread_stores()):
        found += dead_stores(function, stores)
    if "settled-test" in rules and (jumps := screens.repeated_tests()):
        found += settled_tests(function, jumps)
    if "maybe-none" in rules and (names := screens.none_variables()):
        found += none_uses(function, names)
    return sorted(found, key=_POSITION) if found else found
