"""Questions about one call: which of the file's functions it may run, and what it is given."""

from __future__ import annotations

import ast

from ..analysis.scopes.scope import Scope
from ..analysis.syntax import last_name
from ..core.lazy import remembered


def own_callees(callee: ast.AST, scope: Scope) -> list[Scope]:
    """The file's functions and classes that an expression may be."""
    own = (each for each in scope.possible(callee) if isinstance(each, tuple) and not each[1])
    return list(filter(None, (scope.scope_of(definition) for definition, _ in own)))


def likely_callees(callee: ast.AST, scope: Scope) -> list[Scope]:
    """The same, but the method of an unknown object may be any that has its name."""
    own_class = ("type",) if isinstance(callee, ast.Call) else ("cls", "__class__")
    if last_name(callee) in own_class and scope.parent and scope.parent.is_class:
        return [scope.parent]
    if isinstance(callee, ast.Attribute) and not scope.possible(callee):
        return _methods(scope.module).get(callee.attr, [])
    return own_callees(callee, scope)


@remembered
def own_names(module: Scope) -> set[str]:
    """Those of all the file's functions."""
    return {each.name for each in module.descendants if not each.is_class}


@remembered
def _methods(module: Scope) -> dict[str, list[Scope]]:
    found: dict[str, list[Scope]] = {}
    for each in module.descendants:
        if each.parent and each.parent.is_class:
            found.setdefault(each.name, []).append(each)
    return found


def arguments_of(call: ast.Call) -> list[ast.expr]:
    return [*call.args, *(keyword.value for keyword in call.keywords)]


def may_write(opening: ast.Call, scope: Scope) -> bool:
    """The mode is the first argument of `Path.open`, and the second of any other `open`."""
    if scope.dotted(opening.func).partition(".")[0] in ("dbm", "shelve"):
        return True
    first, *modes = opening.args[:2] or [ast.Constant("r")]
    modes += [each.value for each in opening.keywords if each.arg in ("mode", None)]
    is_mode = isinstance(first, ast.Constant | ast.Starred) or "mode" in last_name(first)
    if is_mode and isinstance(opening.func, ast.Attribute):
        modes.append(first)
    letters = (each.value if isinstance(each, ast.Constant) else "w" for each in modes)
    return any(set(str(each)) & set("wax+") for each in letters)
