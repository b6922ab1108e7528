"""The screen of each rule: what the rule need look at, found without a flow graph or a tree.

A screen may suspect too much and never too little. `NoScreens` suspects everything, and a test
shows that the findings are the same.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Container
from math import inf
from typing import TYPE_CHECKING, Any, Final

from ..analysis.callees.trust import TrustingCallees
from ..core.dataflow import bits
from ..frontend.screens.graph import block_graph
from ..frontend.screens.none_uses import none_suspects, none_tests
from ..frontend.screens.repeated_tests import repeated_tests
from ..frontend.screens.unbound import unbound_suspects, without_swallowing
from ..frontend.screens.unread_stores import unread_stores
from ..frontend.screens.use_def import is_trivial, use_def_of
from .dead_code_screen import has_gap
from .dead_stores import is_judged
from .dereferences import ITERATING_BUILTINS
from .terms import PURE_FUNCTIONS, PURE_METHODS
from .unreachable import may_follow_an_exit

if TYPE_CHECKING:
    from ..analysis.function import Function

_PURE: Final = PURE_FUNCTIONS | PURE_METHODS
_NO_DEAD_STORE: Final = re.compile(
    r"""\s* (?:
        (?:for|with|except|async|def|class|case) \b (?! .* := ) .* [:(,] \s* (?:\#.*)? $
        | (?:import|from|@) [^;]* $
        | [\w\s().\[\]*]+ , [\w\s().\[\]*,]* = (?! .* (?: ; | := ) )  # unpacking
        | \w+ \s* = \s* \w+ \s* = (?! = | .* (?: ; | := ) )  # several targets
        | \w+ \s* (?: :[^=]* )? = \s* (?: None|True|False|0|""|''|\[]|{} ) \s* (?:\#|$)
    )""",
    re.VERBOSE,
)
"""A line whose stores are all of kinds that `dead-store` lets be."""


class Screens:
    """Each method gives suspects. If they are empty, its rule is not run."""

    def __init__(self, function: Function):
        self._function = function
        code = function.code
        self._none_tests = none_tests(code) if function.scope == "function" else []
        self._is_clear = not self._none_tests and is_trivial(code)
        if not self._is_clear:
            self._graph = block_graph(code)
            self._use_def = use_def_of(self._graph)

    def dead_code(self) -> bool:
        function = self._function
        assert function.source
        return has_gap(function.source, function.code) or may_follow_an_exit(function)

    def unbound_variables(self) -> Container[str]:
        if self._is_clear or not (variables := unbound_suspects(self._graph, self._use_def)):
            return ()
        callees, plain = self._function.callees, without_swallowing(self._graph)
        if plain and isinstance(callees, TrustingCallees) and not callees.marks(plain.code):
            variables = unbound_suspects(plain, self._use_def)
        return {self._use_def.names[variable] for variable in bits(variables)}

    def unread_stores(self) -> Container[tuple[int, str]]:
        """Lines and names."""
        if self._is_clear:
            return ()
        function, names = self._function, self._use_def.names
        stores = [
            (unit, names[variable])
            for variable, unit in unread_stores(self._graph, self._use_def)
            if is_judged(function, names[variable])
        ]
        if not stores:
            return ()
        assert function.source
        starts = [(start // 2, line or 0) for start, _, line in function.code.co_lines()]
        placed = [(starts[bisect_right(starts, (unit, inf)) - 1][1], name) for unit, name in stores]
        text_on = function.source.line
        return {(n, name) for n, name in placed if n and not _NO_DEAD_STORE.match(text_on(n))}

    def repeated_tests(self) -> Container[int]:
        """The code units of their jumps."""
        return () if self._is_clear else repeated_tests(self._graph, self._use_def, _PURE)

    def none_variables(self) -> Container[str]:
        if not self._none_tests:
            return ()
        return none_suspects(self._graph, self._use_def, self._none_tests, ITERATING_BUILTINS)


class _Everything:
    def __contains__(self, suspect: object) -> bool:
        return True


class NoScreens(Screens):
    def __init__(self, function: Function):
        pass

    def dead_code(self) -> bool:
        return True

    def _everything(self) -> Container[Any]:
        return _Everything()

    unbound_variables = unread_stores = repeated_tests = none_variables = _everything
