"""Where a scope puts values: into its variables, and into the objects that they hold.

folders = []                    # binds `folders`
folders.append(made)            # adds to it
self.folders = folders          # puts it into a parameter
"""

from __future__ import annotations

import ast
from collections.abc import Iterator

from ..analysis.callees import library
from ..analysis.scopes.bindings import assigned_values
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def, in_same_scope, last_name, parameters, root_and_steps
from ..core.lazy import lazy
from .calls import arguments_of, own_names

_ASSIGNMENTS = (ast.Assign, ast.AnnAssign, ast.AugAssign)
_ADDING = ("add", "enter_", "push", "register")
"""A method whose name begins so may keep its arguments."""


class Stores:
    def __init__(self, scope: Scope):
        self._scope = scope

    @lazy
    def nodes(self) -> list[ast.AST]:
        return list(in_same_scope(self._scope.node.body))

    @lazy
    def flows(self) -> list[tuple[str, ast.AST, ast.expr]]:
        """Each variable with what gives it a value, or adds to it, and that value."""
        bound = [(name, *each) for name in self._scope.binders for each in self.bound_to(name)]
        return [*bound, *self._additions()]

    @lazy
    def replaced_attributes(self) -> set[str]:
        attributes = (node for node in self.nodes if isinstance(node, ast.Attribute))
        return {node.attr for node in attributes if not isinstance(node.ctx, ast.Load)}

    def bound_to(self, name: str) -> Iterator[tuple[ast.AST, ast.expr]]:
        """Each binder with its value. A `with` is left out, since it closes what it binds."""
        for binder in self._scope.binders.get(name, ()):
            values = assigned_values(binder, name)
            whole = getattr(binder, "value", None) or getattr(binder, "iter", None)
            if not values and isinstance(whole, ast.expr):
                values = [whole]
            yield from ((binder, value) for value in values)

    def _additions(self) -> Iterator[tuple[str, ast.AST, ast.expr]]:
        """To a variable of the scope's own. What a parameter holds is the caller's affair."""
        for node, holder, value in self._into_objects:
            root = root_and_steps(holder)[0]
            if isinstance(root, ast.Name) and self._is_made_here(root.id):
                yield root.id, node, value
        for node in self.nodes:
            if isinstance(node, ast.Call) and last_name(node) in own_names(self._scope.module):
                for given in (getattr(node.func, "value", None), *arguments_of(node)):
                    if isinstance(given, ast.Name) and self._is_made_here(given.id):
                        yield given.id, node, node

    def _is_made_here(self, name: str) -> bool:
        return any(
            not isinstance(each, ast.arg | ast.For) for each in self._scope.binders.get(name, ())
        )

    def into_parameters(self) -> Iterator[ast.expr]:
        """What a function puts into its parameters, such as `self`."""
        node = self._scope.node
        receivers = parameters(node.args) if isinstance(node, Def) else []
        for _, holder, value in self._into_objects:
            if getattr(root_and_steps(holder)[0], "id", "") in [each.arg for each in receivers]:
                yield value

    @lazy
    def _into_objects(self) -> list[tuple[ast.AST, ast.expr, ast.expr]]:
        return list(self._find_into_objects())

    def _find_into_objects(self) -> Iterator[tuple[ast.AST, ast.expr, ast.expr]]:
        """Each place that puts a value into an object, with that object and the value."""
        for node in self.nodes:
            if isinstance(node, _ASSIGNMENTS) and node.value:
                for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                    for part in getattr(target, "elts", [target]):
                        if isinstance(part, ast.Attribute | ast.Subscript):
                            yield node, part.value, node.value
            elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                method = node.func.attr
                if library.method(method).mutates or method.startswith(_ADDING):
                    for argument in arguments_of(node):
                        yield node, node.func.value, argument
