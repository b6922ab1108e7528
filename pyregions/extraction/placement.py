"""Where the helper goes, and how the caller reaches it.

It goes beside the caller, so that it sees the same enclosing variables, the same `__class__` and
the same private names. From a method it is reached through `self` or `cls` where that is sure to
find it, and otherwise through the class. Where even the name of the class is not sure, it is a
plain function outside the class.
"""

from __future__ import annotations

import ast
import builtins
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..analysis.callees import library
from ..analysis.outline import header_parts
from ..analysis.scopes.events import Kind, events_of
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def, DefOrClass, last_name, mangled
from ..core.lazy import remembered
from .body import Body
from .decorators import decorators_of, keeps_receiver
from .families import base_names, family, may_have_foreign_receiver

_IMPLICIT_CLASS_METHODS = ("__new__", "__init_subclass__", "__class_getitem__")
_WRAPPERS = ("classmethod", "staticmethod", "property")
_PLAIN_CLASS_DECORATORS = ("dataclass", "final", "total_ordering")
_QUIET_BASES = ("ABC", "Generic", "NamedTuple")
# A new method would change what the class means.
_CLOSED_BASES = library.last_names(lambda facts: facts.base == "closed")


class Placement(NamedTuple):
    """The helper is defined in `scope`, next to its child `beside`: None at the top level.

    It is called as an attribute of `receiver`, if there is one. If it `is_bound`, that is the
    caller's first parameter, and is the helper's too.
    """

    scope: Scope
    beside: Scope | None
    receiver: str = ""
    is_bound: bool = False
    decorator: str = ""


def placement_of(body: Body, needs_class: bool = False) -> Placement:
    """A run `needs_class` if it has a private name, or calls `super()`."""
    usual, last_resort = _placements(body)
    return last_resort if needs_class and last_resort else usual


@remembered
def _placements(body: Body) -> tuple[Placement, Placement | None]:
    """Type checkers do not know the name `__class__`, so a function outside comes before that."""
    caller, owner = body.scope, body.scope.parent
    if not owner:
        return Placement(caller, None), None
    if not owner.is_class:
        return Placement(owner, caller), None
    last_resort = None
    if not _may_run_before_its_class(caller, owner):
        if bound := _bound_placement(body, owner):
            return bound, None
        if "staticmethod" not in owner:
            if _is_name_sure(caller, owner):
                return Placement(owner, caller, owner.name, decorator="staticmethod"), None
            if "NamedTuple" not in base_names(owner):
                last_resort = Placement(owner, caller, "__class__", decorator="staticmethod")
    while owner.is_class and owner.parent:
        caller, owner = owner, owner.parent
    return Placement(owner, caller), last_resort


def first_parameter(scope: Scope) -> str:
    node = scope.node
    positional = [*node.args.posonlyargs, *node.args.args] if isinstance(node, Def) else []
    return positional[0].arg if positional else ""


def _decorators(scope: Scope) -> list[str]:
    return list(map(last_name, decorators_of(scope)))


@remembered
def _uses_in_class(owner: Scope) -> dict[str, set[str]]:
    """What the class body does with each name: `call`, `listed`, a wrapper's name, or `other`."""
    uses = defaultdict[str, set[str]](set)
    for node in (node for suite in owner.suites for node in suite):
        roots: Sequence[ast.AST] = header_parts(node)
        if isinstance(node, DefOrClass):
            for name in _plain_names(node.decorator_list):
                uses[name].add("call")
        for part in (each for root in roots for each in ast.walk(root)):
            if isinstance(part, ast.Dict | ast.List | ast.Set | ast.Tuple):
                for name in _plain_names(part.values if isinstance(part, ast.Dict) else part.elts):
                    uses[name].add("listed")
            elif isinstance(part, ast.Call):
                callee = last_name(part.func)
                for name in _plain_names([part.func]):
                    uses[name].add("call")
                for name in _plain_names(part.args):
                    uses[name].add(callee if callee in _WRAPPERS else "other")
    return uses


def _plain_names(nodes: list[ast.expr]) -> list[str]:
    return [node.id for node in nodes if isinstance(node, ast.Name)]


def _may_run_before_its_class(method: Scope, owner: Scope) -> bool:
    """`def _deco(f): ...` and then `@_deco` in the same class body: that is no method."""
    if method.name == "_generate_next_value_" or set(base_names(owner)) & _CLOSED_BASES:
        return True
    uses = _uses_in_class(owner)[method.name]
    return "call" in uses or ("other" in uses and first_parameter(method) != "self")


def _bound_placement(body: Body, owner: Scope) -> Placement | None:
    method = body.scope
    receiver = first_parameter(method)
    wrappers = {*_decorators(method), *_uses_in_class(owner)[method.name]}
    is_rebound = any(
        event.name == receiver and event.kind not in (Kind.READ, Kind.CAPTURE, Kind.GLOBAL)
        for statement in body.statements
        for event in statement.events
    )
    if not receiver or is_rebound or "staticmethod" in wrappers or not keeps_receiver(method):
        return None
    if not _uses_in_class(owner)[method.name] <= {*_WRAPPERS}:
        return None
    if "classmethod" not in wrappers and may_have_foreign_receiver(method):
        return None
    if "classmethod" in wrappers or method.name in _IMPLICIT_CLASS_METHODS:
        return (
            None
            if "classmethod" in owner
            else Placement(owner, method, receiver, True, "classmethod")
        )
    if receiver == "self" or (receiver == "cls" and not wrappers):
        return Placement(owner, method, receiver, True)
    return None


def _is_name_sure(method: Scope, owner: Scope) -> bool:
    """Whether the class's own name is sure to mean it whenever the method runs."""
    node, around = owner.node, owner.parent
    assert isinstance(node, ast.ClassDef) and around
    stars = around.binders.get("*", [])
    return (
        method.owner_of(owner.name) is around
        and around.binders.get(owner.name) == [node]
        and all(star.lineno < node.lineno for star in stars)
        and not _is_assigned_elsewhere(owner.name, method, around)
        and mangled(owner.name, owner.private) == owner.name
        and set(_decorators(owner)) <= set(_PLAIN_CLASS_DECORATORS)
        and _is_made_quietly(owner)
        and keeps_receiver(method)
    )


def _is_made_quietly(owner: Scope) -> bool:
    """A metaclass, or a base's `__init_subclass__`, can call a method before the class is named."""
    relatives = family(owner)
    known = {*_QUIET_BASES, *(each.name for each in relatives)}
    return all(
        not getattr(each.node, "keywords", ())
        and (each is owner or "__init_subclass__" not in each.binders)
        and all(base in known or hasattr(builtins, base) for base in base_names(each))
        for each in relatives
    )


def _is_assigned_elsewhere(name: str, method: Scope, around: Scope) -> bool:
    """By a function that declares it, or in the method in a way that is no statement of its own."""
    assert isinstance(method.node, DefOrClass)
    events = events_of(method.node.body)
    return any(event.name == name and event.kind is Kind.WRITE for event in events) or any(
        isinstance(node, ast.Global | ast.Nonlocal) and name in node.names
        for scope in around.descendants
        for suite in scope.suites
        for node in suite
    )
