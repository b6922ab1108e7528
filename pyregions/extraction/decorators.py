"""What a function's decorators mean for a helper beside it.

A decorator may compile the function, which then cannot call a plain one. It may also call a
method with something other than an instance, such as the class, and then `self.helper()` would
fail. The library table answers for the decorators that it has, and the file for its own.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from functools import cache

from ..analysis.callees import library
from ..analysis.scopes.bindings import assigned_values
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def, in_same_scope, last_name
from ..core.lazy import remembered
from .calls import own_callees, own_names

_REBUILDERS = frozenset(["FunctionType", "getsource", "getsourcelines"])
"""A decorator that uses one of these makes a new function from the code or text of the old."""
_PARTS_OF_PROPERTY = ("deleter", "getter", "setter")
_REACH = 3
"""How many names are followed from a decorator to a compiler."""


def decorators_of(scope: Scope) -> list[ast.expr]:
    return getattr(scope.node, "decorator_list", [])


@remembered
def compiling_line(scope: Scope) -> int:
    """Where the function, or a function or class around it, is given to a compiler. Or else 0."""
    while (around := scope.parent) and may_compile(scope.module):
        for decorator in decorators_of(scope):
            if _compiles(decorator, around):
                return decorator.lineno
        if line := _compiled_by_calls(scope.module).get(scope):
            return line
        scope = around
    return 0


def unknown_decorators(scope: Scope) -> Iterator[ast.expr]:
    """Those that neither the table nor the file has."""
    for decorator in decorators_of(scope):
        assert scope.parent
        callee = _callee(decorator)
        if not _is_plain(decorator, scope.parent) and not own_callees(callee, scope.parent):
            yield callee


def keeps_receiver(method: Scope) -> bool:
    """Whether the first argument is sure to be what it would be with no unusual decorator."""
    owner = method.parent
    assert owner
    for decorator in decorators_of(method):
        own = own_callees(_callee(decorator), owner)
        if not _is_plain(decorator, owner) and not (own and all(map(_passes_receiver, own))):
            return False
    return True


def _callee(decorator: ast.expr) -> ast.expr:
    return decorator.func if isinstance(decorator, ast.Call) else decorator


def _is_plain(decorator: ast.expr, scope: Scope) -> bool:
    callee = _callee(decorator)
    if isinstance(callee, ast.Attribute) and callee.attr in (*_PARTS_OF_PROPERTY, "register"):
        # It is as plain as the decorator that made the property, or the generic function.
        made = [each for each in own_callees(callee.value, scope) if decorators_of(each)]
        first = min(made, key=lambda each: decorators_of(each)[0].lineno, default=None)
        if not first:
            return False
        callee = _callee(decorators_of(first)[0])
    meanings = scope.possible(callee)
    kinds = [
        library.trusted(each).decorator if isinstance(each, str) else None for each in meanings
    ]
    return bool(kinds) and set(kinds) <= {"harmless", "manager", "wraps"}


def _passes_receiver(decorator: Scope) -> bool:
    """Whether it gives a plain function that hands its own first argument to the one it wraps."""
    if decorator.is_class:
        return False
    functions = [decorator, *decorator.descendants]
    if any(each.is_class or next(unknown_decorators(each), None) for each in functions):
        return False
    makers = [each for each in functions if each.children or each is decorator]
    wrapped = set(map(_first_argument, makers))
    for function in functions:
        for node in in_same_scope(function.node.body):
            is_result = isinstance(node, ast.Return) and function in makers
            if is_result and not _gives_function(getattr(node, "value", None), function):
                return False
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in wrapped:
                first = node.args[0] if node.args else None
                first = first.value if isinstance(first, ast.Starred) else first
                if getattr(first, "id", None) != _first_argument(function):
                    return False
    return True


def _gives_function(value: ast.expr | None, scope: Scope) -> bool:
    """A name, as in `return wrapper`, or one under a plain decorator such as `wraps(f)`."""
    while isinstance(value, ast.Call) and value.args and _is_plain(value.func, scope):
        if last_name(value) in ("classmethod", "staticmethod"):
            return False
        value = value.args[0]
    if not isinstance(value, ast.Name):
        return False
    return all(isinstance(each, Def | ast.arg) for each in scope.binders.get(value.id, ()))


def _first_argument(function: Scope) -> str:
    assert isinstance(function.node, Def)
    arguments = function.node.args
    every = [*arguments.posonlyargs, *arguments.args, arguments.vararg]
    return every[0].arg if every[0] else ""


def _compiles(expression: ast.expr, scope: Scope) -> bool:
    """Whether it names a compiler, or an assignment or function of the file that it names does."""
    is_unresolved = not scope.possible(_callee(expression))
    if is_unresolved and library.method(last_name(expression)).decorator == "compiles":
        return True
    work: list[tuple[ast.AST, Scope, int]] = [(expression, scope, _REACH)]
    seen: set[ast.AST] = set()
    for root, around, reach in work:
        for node in ast.walk(root):
            if not isinstance(node, ast.Name | ast.Attribute):
                continue
            if _is_compiler(node, around):
                return True
            if not reach:
                continue
            for part, owner in _definitions(node, around):
                if part not in seen:
                    seen.add(part)
                    work.append((part, owner, reach - 1))
    return False


def _definitions(node: ast.Name | ast.Attribute, scope: Scope) -> Iterator[tuple[ast.AST, Scope]]:
    for own in own_callees(node, scope):
        yield from ((statement, own) for statement in own.node.body)
    if isinstance(node, ast.Name) and (owner := scope.owner_of(node.id)):
        for binder in owner.binders.get(node.id, ()):
            yield from ((value, owner) for value in assigned_values(binder, node.id))


def _is_compiler(node: ast.Name | ast.Attribute, scope: Scope) -> bool:
    dotted = [each for each in scope.possible(node) if isinstance(each, str)]
    kinds = {library.trusted(each).decorator for each in dotted} - {None}
    if kinds:
        return "compiles" in kinds
    names = {library.last_part(each) for each in dotted if not each.endswith(")")}
    return any(
        name in _REBUILDERS or library.method(name).decorator == "compiles" for name in names
    )


@remembered
def _compiled_by_calls(module: Scope) -> dict[Scope, int]:
    """As in `fast = njit(slow)`. Gives the line of the call."""
    found: dict[Scope, int] = {}
    only_rebuilds = _compilers_named(module) <= _REBUILDERS
    if not may_compile(module):
        return found
    for scope in (module, *module.descendants):
        for node in in_same_scope(scope.node.body):
            if isinstance(node, ast.Call) and node.args:
                # Many a file reads source for other ends. There, only a function's own name counts.
                if only_rebuilds and last_name(node.args[0]) not in own_names(module):
                    continue
                given = own_callees(node.args[0], scope)
                is_reader = last_name(node) in _REBUILDERS
                if given and not is_reader and _compiles(node.func, scope):
                    found |= dict.fromkeys(given, node.lineno)
    return found


def may_compile(module: Scope) -> bool:
    """A screen: False if the file names no compiler."""
    return bool(_compilers_named(module))


@remembered
def _compilers_named(module: Scope) -> frozenset[str]:
    parts = ".".join(module.callees.names.mentioned).split(".")
    return _words_of_compilers().intersection(parts)


@cache
def _words_of_compilers() -> frozenset[str]:
    """`torch.compile` is known by its package, since many a file has `re.compile`."""
    rows = library.rows(True)
    compilers = (dotted for dotted in rows if rows[dotted].decorator == "compiles")
    return _REBUILDERS.union(dotted.removeprefix("*.").partition(".")[0] for dotted in compilers)
