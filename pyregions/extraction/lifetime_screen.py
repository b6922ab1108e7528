"""A screen: whether a function may have a variable that is sure to keep an object alive.

It spares a report the cost of asking `lifetimes` about every function. Only those functions are
read that name a maker of such objects, and each that passes one on makes its own name count.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from types import CodeType

from ..analysis.callees import library
from ..analysis.callees.names import Names
from ..analysis.function import Function
from ..analysis.scopes.scope import Scope, module_scope
from ..analysis.syntax import DefOrClass, defaults, imported_name, last_name, without_subscript
from ..core.lazy import remembered
from ..frontend.returning import is_generator
from ..frontend.scopes import inner_codes
from .finalizers import Finalizer, values_of
from .lifetimes import WATCHING_WORDS, watchers

_MAKERS = library.last_names(lambda facts: facts.freed) | WATCHING_WORDS | {"__del__"}


def may_keep_alive(function: Function) -> bool:
    """False if `Lifetimes.sure` is empty. The function must have source."""
    code = function.code
    if "fileno" in code.co_names:
        return True
    if function.module and not _first_words(function.module.callees.names):
        return False
    module = module_scope(function)
    if module.by_code.get(id(code)) in watchers(module):
        return True
    words = _words(module)
    codes = [code]
    for each in codes:
        if not words.isdisjoint(each.co_names + each.co_freevars + each.co_varnames):
            return True
        codes += inner_codes(each)
    return False


@remembered
def _first_words(names: Names) -> set[str]:
    """The makers that the file names, and its generators that have something to clean up."""
    generators = (code for code in names.codes if is_generator(code) and code.co_exceptiontable)
    return (names.mentioned & _MAKERS) | {code.co_name for code in generators} - {"<genexpr>"}


@remembered
def _words(module: Scope) -> set[str]:
    names = module.callees.names
    waiting = sorted((names.mentioned & _MAKERS) | {each.name for each in watchers(module)})
    for scope in module.descendants:
        if scope.code and is_generator(scope.code) and scope.code.co_exceptiontable:
            waiting += _passed_on(scope)
    found: set[str] = set()
    for word in waiting:
        if word in found:
            continue
        found.add(word)
        waiting += _bound_with(module).get(word, ())
        for code in names.users.get(word, ()):
            waiting += _passed_on(_scope_around(code, module))
    return found


def _scope_around(code: CodeType, module: Scope) -> Scope:
    around: CodeType | None = code
    while around and id(around) not in module.by_code:
        around = module.callees.names.parents[id(around)]
    return module.by_code[id(around)] if around else module


def _passed_on(scope: Scope) -> Iterator[str]:
    """The names under which others get what a function or class makes."""
    if not scope.parent:
        return
    values = values_of(scope)
    if max(values.summary) > Finalizer.SUSPECTED:
        yield scope.name
    if values.summary.stored > Finalizer.SUSPECTED:
        yield scope.parent.name
        yield from values.replaced_attributes
    if scope.is_class and max(values.summary) > Finalizer.SUSPECTED:
        yield "cls"


@remembered
def _bound_with(module: Scope) -> dict[str, list[str]]:
    """For each name, those that an import, a default, a base or a shared variable has from it."""
    found: dict[str, list[str]] = {}
    for scope in (module, *module.descendants):
        is_shared = not scope.parent or scope.is_class or bool(scope.children)
        for name, binders in scope.binders.items() if is_shared else ():
            for binder in binders:
                for source in _sources(binder, name):
                    found.setdefault(source, []).append(name)
        arguments = getattr(scope.node, "args", None)
        for name, default in defaults(arguments).items() if arguments else ():
            found.setdefault(last_name(default), []).append(name)
    return found


def _sources(binder: ast.AST, name: str) -> list[str]:
    if isinstance(binder, ast.Import | ast.ImportFrom):
        own = (alias for alias in binder.names if imported_name(alias) == name)
        package = getattr(binder, "module", None) or ""
        return [package, *(alias.name.rpartition(".")[2] for alias in own)]
    if isinstance(binder, DefOrClass):
        return [last_name(without_subscript(base)) for base in getattr(binder, "bases", ())]
    value = getattr(binder, "value", None)
    return list(filter(None, map(last_name, ast.walk(value)))) if value else []
