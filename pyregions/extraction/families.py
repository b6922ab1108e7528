"""The classes of a file that are related to one, and whether its methods stay among them."""

from __future__ import annotations

import ast
from typing import NamedTuple

from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def, in_same_scope, last_name, mangled, parameters, without_subscript
from ..core.lazy import remembered
from .calls import own_callees

_REFLECTORS = ("getattr", "getattr_static", "getmembers", "getmembers_static", "vars")
_RECEIVERS = ("self", "cls")


def base_names(scope: Scope) -> list[str]:
    return [last_name(without_subscript(base)) for base in getattr(scope.node, "bases", ())]


@remembered
def family(owner: Scope) -> list[Scope]:
    """The file's classes that an object of this class may be an instance of, going by names."""
    classes = [each for each in owner.module.descendants if each.is_class]
    heirs: dict[str, list[Scope]] = {}
    named: dict[str, list[Scope]] = {}
    for each in classes:
        named.setdefault(each.name, []).append(each)
        for base in base_names(each):
            heirs.setdefault(base, []).append(each)
    found, seen = [owner], {owner}
    for upwards in (False, True):
        for each in found:
            bases = [base for name in base_names(each) for base in named.get(name, ())]
            for other in bases if upwards else heirs.get(each.name, ()):
                if other not in seen:
                    seen.add(other)
                    found.append(other)
    return found


def may_have_foreign_receiver(method: Scope) -> bool:
    """Whether `self` may be an object that lacks the other methods of the class.

    `run = Job.run` in another class lends the method, and so do `Job.run(other)`,
    `job.run.__func__` and `vars(Job)["run"]`.
    """
    assert method.parent
    relatives = set(family(method.parent))
    if any("__getattribute__" in each.binders for each in relatives):
        return True
    if _is_declared_foreign(method, relatives):
        return True
    uses = _uses(method.module)
    if any(scope is method for scope in uses.changing_class):
        return True
    names = {method.name, mangled(method.name, method.private)}
    for node, scope, parent in (use for name in names for use in uses.attributes.get(name, ())):
        if isinstance(parent, ast.Attribute) and parent.attr == "__func__":
            return True
        is_own_call = _is_called_on_receiver(node, parent) and scope.parent in relatives
        if not is_own_call and _may_be_class(node.value, scope, relatives):
            return True
    return any(
        _may_be_class(subject, scope, relatives) or _is_given(subject, scope, relatives)
        for subject, key, scope in uses.reflected
        if key is None or key in names
    )


def _is_declared_foreign(method: Scope, relatives: set[Scope]) -> bool:
    """As in a mixin's `def run(self: Job)`. A type variable stands for the class itself."""
    node = method.node
    first = parameters(node.args)[:1] if isinstance(node, Def) else []
    if not first or not (annotation := first[0].annotation):
        return False
    name = str(getattr(annotation, "value", "")) if isinstance(annotation, ast.Constant) else ""
    name = name.partition("[")[0] or last_name(without_subscript(annotation))
    owner = method.owner_of(name)
    binder = owner.binders.get(name, [None])[0] if owner else None
    is_class = isinstance(binder, ast.ClassDef | ast.ImportFrom) and name not in ("Self", "Type")
    return is_class and name not in {each.name for each in relatives}


class _Uses(NamedTuple):
    attributes: dict[str, list[tuple[ast.Attribute, Scope, ast.AST | None]]]
    """Each reading of an attribute, with the call or the attribute that is made of it."""
    reflected: list[tuple[ast.expr, object, Scope]]
    """What is asked for an attribute by a string, and that string if it is a literal."""
    changing_class: list[Scope]
    calls: list[tuple[ast.Call, Scope]]


@remembered
def _uses(module: Scope) -> _Uses:
    uses = _Uses({}, [], [], [])
    for scope in (module, *module.descendants):
        nodes = list(in_same_scope(scope.node.body))
        for node in nodes:
            nodes += in_same_scope([node.body]) if isinstance(node, ast.Lambda) else ()
        parents: dict[ast.AST, ast.AST] = {}
        for node in nodes:
            if isinstance(node, ast.Call):
                parents[node.func] = node
                uses.calls.append((node, scope))
                if last_name(node) in _REFLECTORS and node.args:
                    key = (
                        node.args[1]
                        if last_name(node).startswith("getattr") and node.args[1:]
                        else None
                    )
                    literal = key.value if isinstance(key, ast.Constant) else None
                    uses.reflected.append((node.args[0], literal, scope))
            elif isinstance(node, ast.Attribute):
                parents[node.value] = node
                if node.attr == "__dict__":
                    uses.reflected.append((node.value, None, scope))
                if isinstance(node.ctx, ast.Load):
                    uses.attributes.setdefault(node.attr, []).append(
                        (node, scope, parents.get(node))
                    )
                elif node.attr == "__class__":
                    uses.changing_class.append(scope)
    return uses


def _is_called_on_receiver(method: ast.Attribute, parent: ast.AST | None) -> bool:
    """As in `Base.run(self)`."""
    first = parent.args[0] if isinstance(parent, ast.Call) and parent.args else None
    return isinstance(first, ast.Name) and first.id in _RECEIVERS


def _may_be_class(node: ast.expr, scope: Scope, relatives: set[Scope]) -> bool:
    if isinstance(node, ast.Name) and node.id in _RECEIVERS:
        return False
    if last_name(node) in ("type", "__class__"):
        return scope.parent in relatives and not isinstance(node, ast.Name)
    is_named = not isinstance(node, ast.Call) and last_name(node) in {e.name for e in relatives}
    return is_named or not relatives.isdisjoint(own_callees(node, scope))


def _is_given(subject: ast.expr, function: Scope, relatives: set[Scope]) -> bool:
    """Whether it is a parameter, and a class is passed to the function, as to `borrow(Job)`."""
    owner = function.owner_of(subject.id) if isinstance(subject, ast.Name) else None
    if not owner or not owner.parent or getattr(subject, "id", "") == "self":
        return False
    return any(
        _may_be_class(argument, scope, relatives)
        for call, scope in _uses(function.module).calls
        if last_name(call) == owner.name
        for argument in (*call.args, *(keyword.value for keyword in call.keywords))
    )
