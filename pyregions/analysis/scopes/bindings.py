"""Which names one scope binds, and where. This is Python's symbol table, read off the tree."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence

from ..outline import Clause, header_parts, suites
from ..syntax import (
    Comprehension,
    DefOrClass,
    DefOrLambda,
    captured_name,
    imported_name,
    in_same_scope,
    parameters,
)

ScopeNode = ast.Module | DefOrClass | ast.Lambda | Comprehension
Binder = ast.stmt | ast.arg | ast.ExceptHandler | ast.pattern | ast.expr
"""A statement, a parameter, an `except` clause, a pattern, a `:=`, or a comprehension's target."""


class Bindings:
    """Names are as written, not mangled. `has_walrus` is a screen: most files have no `:=`."""

    def __init__(self, node: ScopeNode, has_walrus: bool = True):
        self.binders: dict[str, list[Binder]] = {}
        """What binds or deletes each name here, whoever owns it. `*` is a star import."""
        self.globals: set[str] = set()
        self.nonlocals: set[str] = set()
        self._is_module = isinstance(node, ast.Module)
        if isinstance(node, Comprehension):
            for generator in node.generators:
                for name in _names_in([generator.target]):
                    self._add(name, generator.target)
            return
        if isinstance(node, DefOrLambda):
            for parameter in parameters(node.args):
                self._add(parameter.arg, parameter)
        if isinstance(node, ast.Lambda):
            self._add_walruses([node.body])
            return
        for suite in own_suites(node):
            for clause in suite:
                self._add_clause(clause)
                if has_walrus:
                    self._add_walruses(header_parts(clause))

    def owns(self, name: str) -> bool:
        """Whether the name is a variable of this very scope."""
        is_declared = name in self.globals or name in self.nonlocals
        return name in self.binders and (self._is_module or not is_declared)

    def _add(self, name: str, binder: Binder) -> None:
        self.binders.setdefault(name, []).append(binder)

    def _add_clause(self, clause: Clause) -> None:
        if isinstance(clause, ast.match_case):
            for part in ast.walk(clause.pattern):
                if isinstance(part, ast.pattern) and (captured := captured_name(part)):
                    self._add(captured, part)
        elif isinstance(clause, ast.Global):
            self.globals.update(clause.names)
        elif isinstance(clause, ast.Nonlocal):
            self.nonlocals.update(clause.names)
        else:
            for name in bound_by(clause):
                self._add(name, clause)

    def _add_walruses(self, roots: Sequence[ast.AST]) -> None:
        for part in in_same_scope(roots):
            if isinstance(part, ast.NamedExpr):
                self._add(part.target.id, part)


def own_suites(node: ast.Module | DefOrClass) -> list[Sequence[Clause]]:
    """The lists of statements in a scope, at any depth, but not those of inner scopes."""
    found: list[Sequence[Clause]] = [node.body]
    for suite in found:
        for clause in suite:
            if not isinstance(clause, DefOrClass):
                found += [inner for _, inner in suites(clause)]
    return found


def bound_by(node: ast.stmt | ast.ExceptHandler) -> Iterator[str]:
    """The names that a statement or an `except` clause binds, apart from any `:=` in it."""
    if isinstance(node, ast.Assign | ast.Delete):
        yield from _names_in(node.targets)
    elif isinstance(node, DefOrClass | ast.ExceptHandler):
        if node.name:
            yield node.name
    elif isinstance(node, ast.Import | ast.ImportFrom):
        yield from map(imported_name, node.names)
    elif isinstance(node, ast.AnnAssign | ast.AugAssign | ast.For | ast.AsyncFor):
        yield from _names_in([node.target])
    elif isinstance(node, ast.With | ast.AsyncWith):
        yield from _names_in([item.optional_vars for item in node.items])
    elif type(node).__name__ == "TypeAlias":
        yield from _names_in([vars(node)["name"]])


def _names_in(targets: Sequence[ast.expr | None]) -> Iterator[str]:
    work = list(targets)
    for target in work:
        if isinstance(target, ast.Name):
            yield target.id
        elif isinstance(target, ast.Tuple | ast.List):
            work += target.elts
        elif isinstance(target, ast.Starred):
            work.append(target.value)


def assigned_values(binder: Binder, name: str) -> list[ast.expr]:
    """The expression that a binder gives to a name. Empty if there is none, as in a `for`."""
    pairs: list[tuple[ast.expr, ast.expr]] = []
    if isinstance(binder, ast.Assign):
        pairs = [(target, binder.value) for target in binder.targets]
    elif isinstance(binder, ast.AnnAssign | ast.NamedExpr) and binder.value:
        pairs = [(binder.target, binder.value)]
    found = []
    for target, value in pairs:
        if isinstance(target, ast.Name) and target.id == name:
            found.append(value)
        elif isinstance(target, ast.Tuple | ast.List) and isinstance(value, ast.Tuple | ast.List):
            is_spread = any(isinstance(each, ast.Starred) for each in (*target.elts, *value.elts))
            if not is_spread:
                pairs += zip(target.elts, value.elts, strict=False)
    return found
