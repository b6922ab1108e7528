"""What a new frame changes for calls that look at the frame of their caller.

`scopes.sights` says what a call sees. Here that becomes events: a call that reads the variables
named in a text simply reads them, so they are passed to the helper under their own names. A call
that may read any variable reads `FRAME`, which stands for all of them.
"""

from __future__ import annotations

import ast

from ..analysis.scopes.events import Event, Kind
from ..analysis.scopes.scope import Scope
from ..analysis.scopes.sights import sight_of, sight_words, sights_in
from ..analysis.syntax import Def, last_name, mangled
from ..core.lazy import remembered

FRAME = "<frame>"
CALLERS = "<callers>"
"""What a call reads that only tells who called."""


def hidden_reads(call: ast.Call, scope: Scope) -> list[Event]:
    """What a call reads besides its arguments."""
    sight = sight_of(call, scope) if _may_see(call, scope) else None
    if not sight or (last_name(call) == "globals" and not scope.parent):
        return []
    if sight.kind == "callers":
        return [Event(Kind.READ, CALLERS, call, False)]
    owners = {name: scope.owner_of(name) for name in sorted(sight.names or ())}
    # A variable of an enclosing function is in a frame only if the code itself mentions it.
    is_named = all(each in (None, scope, scope.module) for each in owners.values())
    if sight.names is None or not is_named:
        return [Event(Kind.CAPTURE if sight.kind == "frame" else Kind.READ, FRAME, call, False)]
    own = (name for name, owner in owners.items() if owner is scope)
    return [Event(Kind.READ, mangled(name, scope.private), call, False) for name in own]


def _may_see(call: ast.Call, scope: Scope) -> bool:
    """A screen. The resolver is asked about any callee that is not a plain name or attribute."""
    if not isinstance(call.func, ast.Name | ast.Attribute):
        return True
    parts = [call.func, *call.args, *(keyword.value for keyword in call.keywords)]
    has_level = any(keyword.arg == "stacklevel" for keyword in call.keywords)
    return has_level or not sight_words(scope.module).isdisjoint(map(last_name, parts))


@remembered
def line_of_own_view(scope: Scope) -> int:
    """Where a function looks at all of its variables, as in `return property(**locals())`."""
    if not isinstance(scope.node, Def):
        return 0
    if scope.code and sight_words(scope.module).isdisjoint(scope.code.co_names):
        return 0
    lines = [
        call.lineno
        for call, sight in sights_in(scope)
        if sight.kind == "variables"
        and any(row.sees == "variables" for row in scope.facts(call.func))
    ]
    return min(lines, default=0)
