"""A screen: the variables of a function that may keep an object alive.

It spares a report the cost of asking `lifetimes` about every function. Only those functions are
read that name a maker of such objects, and each that passes one on makes its own name count.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from functools import reduce
from itertools import chain
from operator import or_
from types import CodeType

from ..analysis.callees import library
from ..analysis.callees.names import Names
from ..analysis.function import Function
from ..analysis.scopes.scope import Scope, function_scope, module_scope
from ..analysis.syntax import (
    DefOrClass,
    defaults,
    imported_name,
    last_name,
    mangled,
    without_subscript,
)
from ..core.dataflow import bits
from ..core.lazy import remembered
from ..core.ssa import READ
from ..frontend.calls import uses_name
from ..frontend.flow import START
from ..frontend.returning import is_generator
from .finalizers import CONSTRUCTORS, Finalizer, screened_values, unsolved_values
from .lifetimes import LENDERS, STARTERS, WATCHING_WORDS, watchers
from .standing import names_in

_MAKERS = library.last_names(lambda facts: facts.freed) | WATCHING_WORDS | {"__del__"}
_TAKEN = "."
"""Before a word, it marks an attribute that may hold such an object."""
_LENDER = re.compile(rf"addressof\(\s*(\w+)|(\w+)\s*\.(?:{'|'.join(LENDERS)})\b(?!\(\s*\w)")
_ENTERED = re.compile(r"\s*(?:async )?with (?:\w+\.)*(\w+)\(")
_ALIAS = re.compile(r"(\w+)(?::[^=]+)? = ([^(]*\(?)")
_BARE = re.compile(r"\b\w+\b(?![(.])")
_STARTED = re.compile(rf"\bnext\(\s*(\w+)|(\w+)\s*\.(?:{'|'.join(STARTERS)})\b")


def may_keep_alive(function: Function) -> set[str]:
    """All the variables that `Lifetimes` may find. The function must have source."""
    names, unread = names_in(function), _unread(function)
    found: set[str] = set()
    if unread or "next" in names or not names.isdisjoint(STARTERS + LENDERS):
        found = _suspected_by_use(function, names, unread)
    if function.module and not _first_words(function.module.callees.names):
        return found
    module = module_scope(function)
    scope = module.by_code.get(id(function.code))
    if scope is None:
        return found
    if scope in watchers(module) or not names.isdisjoint(WATCHING_WORDS & _words(module)):
        return set(function.values.names)
    words = _words(module)
    is_taken = any(_TAKEN + name in words and _may_take(name, scope) for name in names)
    if is_taken or any(_may_be_held(word, scope) for word in names & words):
        found.update(screened_values(scope).variables)
    return found


def _may_take(attribute: str, scope: Scope) -> bool:
    """As `old, self.folder = self.folder, None` does: it both reads and replaces the attribute."""
    if not scope.parent or not scope.code or scope.name in CONSTRUCTORS:
        return False
    is_replaced = any(uses_name(scope.code, op, attribute) for op in ("STORE_ATTR", "DELETE_ATTR"))
    return is_replaced and sum(line.count(f".{attribute}") for line in _lines(scope)) > 1


def _unread(function: Function) -> set[str]:
    values = function.values
    unread = reduce(or_, values.summary.assigns[START + 1 :], 0) & ~reduce(
        or_, values.summary.reads
    )
    if unread:
        for kind, variable, _ in chain.from_iterable(values.accesses):
            if kind == READ:
                unread &= ~(1 << variable)
    return {values.names[variable] for variable in bits(unread)} - {"_"}


def _suspected_by_use(function: Function, names: set[str], unread: set[str]) -> set[str]:
    scope = function_scope(function)
    if scope is None:
        return set()
    text = "\n".join(_lines(scope))
    lenders: set[str] = set()
    if not names.isdisjoint(LENDERS):
        lenders = {one or other for one, other in _LENDER.findall(text)}
    started: set[str] = set()
    if "next" in names or not names.isdisjoint(STARTERS):
        started = {one or other for one, other in _STARTED.findall(text)}
    values = unsolved_values(scope)
    return lenders | {
        name
        for name in unread | started
        if any(values.has_foreign_call(value) for _, value in values.stores.bound_to(name))
    }


def _lines(scope: Scope) -> list[str]:
    assert isinstance(scope.node, DefOrClass)
    return scope.source.lines[scope.node.lineno - 1 : scope.node.end_lineno]


def _may_be_held(word: str, scope: Scope) -> bool:
    """Not if it is only ever in `with word(...)`, which closes what it has opened."""
    lines = [line for line in _lines(scope) if word in line]
    entered = (_ENTERED.match(line) for line in lines if ":=" not in line)
    return not lines or sum(each is not None and each[1] == word for each in entered) < len(lines)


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
        has_handlers = scope.code and is_generator(scope.code) and scope.code.co_exceptiontable
        if has_handlers and any("finally" in line or "with" in line for line in _lines(scope)):
            waiting += _passed_on(scope)
    found: set[str] = set()
    for word in waiting:
        if word in found:
            continue
        found.add(word)
        waiting += _bound_with(module).get(word, ())
        if word.startswith("__"):  # the code has a private name in its mangled form
            waiting += [mangled(word, name) for name in sorted(_class_names(module))]
        if word in _class_names(module):
            for scope in module.descendants:
                if scope.is_class and scope.name == word:
                    waiting += _passed_on(scope)
        name = word.removeprefix(_TAKEN)
        for code in names.users.get(name, ()):
            scope = _scope_around(code, module)
            if name != word:
                waiting += _passed_on(scope) if _may_take(name, scope) else ()
                continue
            waiting += _stored_under(word, scope)
            if scope.parent and (is_generator(code) or _may_be_held(word, scope)):
                waiting += _passed_on(scope)
    return found


@remembered
def _class_names(module: Scope) -> set[str]:
    return {each.name for each in module.descendants if each.is_class}


def _stored_under(word: str, scope: Scope) -> Iterator[str]:
    """The names that a function gives to a maker itself, as in `self.make = make or word`."""
    if not scope.parent:
        return
    for line in _lines(scope):
        if word in line and (found := _ALIAS.search(line)) and word in _BARE.findall(found[2]):
            yield found[1]


def _scope_around(code: CodeType, module: Scope) -> Scope:
    around: CodeType | None = code
    while around and id(around) not in module.by_code:
        around = module.callees.names.parents[id(around)]
    return module.by_code[id(around)] if around else module


def _passed_on(scope: Scope) -> Iterator[str]:
    """The names under which others get what a function or class makes."""
    if not scope.parent:
        return
    values = screened_values(scope)
    if max(values.summary) > Finalizer.NONE and scope.name not in CONSTRUCTORS:
        yield scope.name
    if values.summary.stored > Finalizer.NONE:
        yield scope.parent.name
        yield from (_TAKEN + name for name in values.stores.replaced_attributes)
    if scope.is_class and max(values.summary) > Finalizer.NONE:
        yield "cls"


@remembered
def _bound_with(module: Scope) -> dict[str, list[str]]:
    """For each name, those that an import, a default, a base or a shared variable has from it."""
    found: dict[str, list[str]] = {}
    for scope in (module, *module.descendants):
        is_shared = not scope.parent or scope.is_class or bool(scope.children)
        if is_shared:
            for name, binders in scope.binders.items():
                for binder in binders:
                    for source in _sources(binder, name):
                        found.setdefault(source, []).append(name)
        arguments = getattr(scope.node, "args", None)
        if arguments:
            for name, default in defaults(arguments).items():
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
