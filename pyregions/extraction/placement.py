"""Where the helper goes, and how the caller reaches it.

It goes beside the caller, so that it sees the same enclosing variables, the same `__class__` and
the same private names. From a method it is reached through `self` or `cls` where that is sure to
find it, and otherwise through the class.
"""

from __future__ import annotations

import ast
import builtins
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..analysis.outline import header_parts
from ..analysis.scopes.events import Kind, events_of
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def, DefOrClass, last_name, mangled, without_subscript
from ..core.lazy import remembered
from .body import Body

_IMPLICIT_CLASS_METHODS = ("__new__", "__init_subclass__", "__class_getitem__")
_WRAPPERS = ("classmethod", "staticmethod", "property")
_PLAIN_CLASS_DECORATORS = ("dataclass", "final", "total_ordering")
_QUIET_BASES = ("ABC", "Generic", "NamedTuple")
# A new method would change what the class means.
_CLOSED_BASES = ("Protocol", "TypedDict")


class Home(NamedTuple):
    """The helper is defined in `scope`, next to its child `beside`: None at the top level.

    It is called as an attribute of `receiver`, if there is one. If it `is_bound`, that is the
    caller's first parameter, and is the helper's too.
    """

    scope: Scope
    beside: Scope | None
    receiver: str = ""
    is_bound: bool = False
    decorator: str = ""


@remembered
def home_of(body: Body) -> Home:
    caller, owner = body.scope, body.scope.parent
    if not owner:
        return Home(caller, None)
    if not owner.is_class:
        return Home(owner, caller)
    if not _may_run_before_its_class(caller, owner):
        if home := _bound_home(body, owner):
            return home
        if "staticmethod" not in owner and (name := _class_name(caller, owner)):
            return Home(owner, caller, name, decorator="staticmethod")
    while owner.is_class and owner.parent:
        caller, owner = owner, owner.parent
    return Home(owner, caller)


def first_parameter(scope: Scope) -> str:
    node = scope.node
    positional = [*node.args.posonlyargs, *node.args.args] if isinstance(node, Def) else []
    return positional[0].arg if positional else ""


def _decorators(scope: Scope) -> list[str]:
    return list(map(last_name, getattr(scope.node, "decorator_list", ())))


def _bases(scope: Scope) -> list[str]:
    return [last_name(without_subscript(base)) for base in getattr(scope.node, "bases", ())]


@remembered
def _uses_in_class(owner: Scope) -> dict[str, set[str]]:
    """What the class body does with each name: `call`, a wrapper's name, or `other`."""
    uses = defaultdict[str, set[str]](set)
    for node in (node for suite in owner.suites for node in suite):
        roots: Sequence[ast.AST] = header_parts(node)
        if isinstance(node, DefOrClass):
            for name in _plain_names(node.decorator_list):
                uses[name].add("call")
        for call in (part for root in roots for part in ast.walk(root)):
            if isinstance(call, ast.Call):
                callee = last_name(call.func)
                for name in _plain_names([call.func]):
                    uses[name].add("call")
                for name in _plain_names(call.args):
                    uses[name].add(callee if callee in _WRAPPERS else "other")
    return uses


def _plain_names(nodes: list[ast.expr]) -> list[str]:
    return [node.id for node in nodes if isinstance(node, ast.Name)]


def _may_run_before_its_class(method: Scope, owner: Scope) -> bool:
    """`def _deco(f): ...` and then `@_deco` in the same class body: that is no method."""
    if method.name == "_generate_next_value_" or set(_bases(owner)) & set(_CLOSED_BASES):
        return True
    uses = _uses_in_class(owner)[method.name]
    return "call" in uses or ("other" in uses and first_parameter(method) != "self")


def _bound_home(body: Body, owner: Scope) -> Home | None:
    method = body.scope
    receiver = first_parameter(method)
    wrappers = {*_decorators(method), *_uses_in_class(owner)[method.name]}
    is_rebound = any(
        event.name == receiver and event.kind not in (Kind.READ, Kind.CAPTURE, Kind.GLOBAL)
        for step in body.steps
        for event in step.events
    )
    if not receiver or is_rebound or "staticmethod" in wrappers or _may_miss(method, owner):
        return None
    if "classmethod" in wrappers or method.name in _IMPLICIT_CLASS_METHODS:
        return (
            None if "classmethod" in owner else Home(owner, method, receiver, True, "classmethod")
        )
    if receiver == "self" or (receiver == "cls" and not wrappers):
        return Home(owner, method, receiver, True)
    return None


def _may_miss(method: Scope, owner: Scope) -> bool:
    """Whether `self.name` may not find a method that is defined beside this one."""
    text, relatives = owner.source.text, family(owner)
    if any("__getattribute__" in each.binders for each in relatives):
        return True
    if ".__class__ =" in text and any(
        isinstance(node, ast.Attribute) and node.attr == "__class__" and type(node.ctx) is ast.Store
        for node in ast.walk(method.node)
    ):
        return True
    if f"{owner.name}.{method.name}" not in text:
        return False
    # `run = Job.run` in another class, or `Job.run(other)`, lends the method to any object.
    stack: list[tuple[ast.AST, bool]] = [(owner.module.node, False)]
    nodes = {each.node for each in relatives}
    while stack:
        node, in_family = stack.pop()
        if _is_method(node, method, owner):
            return True
        parts = list(ast.iter_child_nodes(node))
        if in_family and isinstance(node, ast.Call) and _is_method(node.func, method, owner):
            parts = parts[_plain_names(node.args[:1]) in (["self"], ["cls"]) :]
        in_family = node in nodes if isinstance(node, ast.ClassDef) else in_family
        stack += [(part, in_family) for part in parts]
    return False


def _is_method(node: ast.AST, method: Scope, owner: Scope) -> bool:
    return (
        isinstance(node, ast.Attribute)
        and (last_name(node.value), node.attr) == (owner.name, method.name)
        and "classmethod" not in _decorators(method)
    )


def _class_name(method: Scope, owner: Scope) -> str:
    """The class's own name if that is sure to mean it whenever the method runs."""
    node, around = owner.node, owner.parent
    assert isinstance(node, ast.ClassDef) and around
    stars = around.binders.get("*", [])
    is_sure = (
        method.owner_of(owner.name) is around
        and around.binders[owner.name] == [node]
        and all(star.lineno < node.lineno for star in stars)
        and not _is_assigned_elsewhere(owner.name, method, around)
        and mangled(owner.name, owner.private) == owner.name
        and set(_decorators(owner)) <= set(_PLAIN_CLASS_DECORATORS)
        and _is_made_quietly(owner)
    )
    if is_sure:
        return owner.name
    return "" if "NamedTuple" in _bases(owner) else "__class__"


def _is_made_quietly(owner: Scope) -> bool:
    """A metaclass, or a base's `__init_subclass__`, can call a method before the class is named."""
    relatives = family(owner)
    known = {*_QUIET_BASES, *(each.name for each in relatives)}
    return all(
        not getattr(each.node, "keywords", ())
        and (each is owner or "__init_subclass__" not in each.binders)
        and all(base in known or hasattr(builtins, base) for base in _bases(each))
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


@remembered
def family(owner: Scope) -> list[Scope]:
    """The file's classes that an object of this class may be an instance of, going by names."""
    classes = [each for each in owner.module.descendants if each.is_class]
    heirs: dict[str, list[Scope]] = {}
    named: dict[str, list[Scope]] = {}
    for each in classes:
        named.setdefault(each.name, []).append(each)
        for base in _bases(each):
            heirs.setdefault(base, []).append(each)
    found, seen = [owner], {owner}
    for upwards in (False, True):
        for each in found:
            bases = [base for name in _bases(each) for base in named.get(name, ())]
            for other in bases if upwards else heirs.get(each.name, ()):
                if other not in seen:
                    seen.add(other)
                    found.append(other)
    return found
