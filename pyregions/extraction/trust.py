"""What is known of a function's callees, as places in its syntax tree."""

from __future__ import annotations

import ast
import re

from ..analysis.scopes.namespaces import Namespace, last_name
from ..core.lazy import lazy
from ..frontend.known import with_entries
from ..frontend.listing import Listing

_Place = tuple[int | None, int | None]
"""The line and column at which an expression ends."""
_LOCK = re.compile(r"(?:^|_)(?:r?lock|mutex|cond|condition|semaphore)_?$", re.IGNORECASE)


class Trust:
    def __init__(self, space: Namespace):
        self._space = space

    def may_swallow(self, item: ast.withitem) -> bool:
        """A variable or attribute that is named like a lock is taken to be one."""
        node = item.context_expr
        if isinstance(node, ast.Name | ast.Attribute) and _LOCK.search(last_name(node)):
            return False
        return (node.end_lineno, node.end_col_offset) not in self._known[0]

    def never_returns(self, node: ast.stmt) -> bool:
        if not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)):
            return False
        return (node.value.end_lineno, node.value.end_col_offset) in self._known[1]

    @lazy
    def _known(self) -> tuple[set[_Place], set[_Place]]:
        """The managers that let exceptions pass, and the calls that never return."""
        file, code = self._space.module.file, self._space.code
        if not file or not code:
            return set(), set()
        listing = Listing(code, raw=True)
        known = file.callees.learn(listing)
        if not known:
            return set(), set()
        ends: list[_Place] = [(span[1], span[3]) for span in listing.spans]
        # The instruction before an entry is the last of its expression. A `finally` has copies.
        doubtful = {ends[i - 1] for i in with_entries(listing) if i not in known.never_swallow}
        passing = {ends[i - 1] for i in known.never_swallow} - doubtful
        return passing, {ends[i] for i in known.never_return}
