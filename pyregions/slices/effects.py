"""Which objects each statement of a function may read and change.

The text is walked in order, with sets of objects for values, so an alias counts only from
where it is made. The walk starts at the top of the file and goes through the functions around
this one, which tells what their variables hold.
"""

from __future__ import annotations

import ast
from collections.abc import Hashable
from typing import Final, NamedTuple

from ..analysis.function import Function
from ..analysis.scopes.bindings import bound_by
from ..analysis.scopes.scope import module_scope
from ..analysis.syntax import (
    DefOrClass,
    in_same_scope,
    parameters,
)
from .expressions import EXPRESSIONS
from .heap import EVERYTHING, PLAIN, Trait
from .inventory import cells_of, inventory_of
from .machine import Footprint, Task
from .statements import STATEMENTS
from .variables import Frame, Program

_FORMS: Final = EXPRESSIONS | STATEMENTS
_PLAIN_TYPES: Final = {"bool", "bytes", "complex", "float", "int", "str"}
_CONTAINER_TYPES: Final = {
    *("dict", "frozenset", "list", "set", "tuple"),
    *("Dict", "FrozenSet", "List", "Set", "Tuple"),
}
_ALLOWANCE: Final = 40_000
"""How many nodes are walked for calls of the file's functions, before they count as unknown."""


class Footprints(NamedTuple):
    effects: dict[Hashable, Footprint]
    """For each statement's node, and for `(node, "exit")` of each `with`."""
    watched: Footprint
    """Those of reading the watched variable where its statements begin."""
    consumer: int
    """What each `yield` changes."""


def find_effects(
    function: Function, watched: str | None = None, at: frozenset[ast.AST] = frozenset()
) -> Footprints:
    assert function.source and function.outline
    tree, callees = function.source.tree, function.callees
    file = inventory_of(function.source)
    module = function.module
    cells = cells_of(module) if module and module.is_notebook else None

    def is_builtin(name: str) -> bool:
        """Whether the name is hidden by nothing that the walk cannot see for itself."""
        if function.cell is None and not file.imports_all:
            return True
        return callees is not None and callees.is_builtin(function.code, name)

    m = Program(module_scope(function), file, is_builtin, cells)
    walk = _Walk(m, watched, at)
    for scope in _scopes_down_to(tree, function.outline.node):
        is_wanted = scope is function.outline.node
        if is_wanted or not isinstance(scope, ast.ClassDef):
            m.allowance = _ALLOWANCE if is_wanted else _ALLOWANCE // 8
            if scope is not tree:
                _enter(m, scope)
            m.recorded = m.frame if is_wanted else None
            for statement in scope.body:
                walk.run(statement)
    if m.is_lost:
        for effects in m.records.values():
            effects.reads = effects.changes = EVERYTHING
    return Footprints(m.records, walk.watched, m.consumer)


def _scopes_down_to(tree: ast.AST, target: ast.AST) -> list[DefOrClass | ast.Module]:
    assert isinstance(tree, ast.Module)
    path: list[DefOrClass | ast.Module] = [tree]
    line = getattr(target, "lineno", 0)
    while path[-1] is not target:
        inner = (p for p in in_same_scope([*path[-1].body]) if isinstance(p, DefOrClass))
        path.append(next(p for p in inner if p.lineno <= line <= (p.end_lineno or 0)))
    return path


def _enter(m: Program, scope: DefOrClass | ast.Module) -> None:
    """Begin a function with any arguments, or with its defaults."""
    parent, default_values = m.definitions[scope]
    m.frame = Frame(scope, parent, m.file)
    if isinstance(scope, ast.ClassDef | ast.Module):
        return
    m.let_time_pass()
    for parameter in parameters(scope.args):
        value = default_values.get(parameter.arg, PLAIN)
        if parameter in (scope.args.vararg, scope.args.kwarg):
            value = m.heap.new(parameter, Trait.CONTAINER, m.heap.new((parameter, "items")))
        else:
            value |= _annotated_value(m, parameter)
        m.bind(parameter.arg, value)
        m.given |= value


def _annotated_value(m: Program, parameter: ast.arg) -> int:
    """An unknown object, unless the annotation is like `str`, `int | None` or `list[T]`."""
    outer, inner = _alternatives([parameter.annotation])
    if not outer <= _PLAIN_TYPES | _CONTAINER_TYPES:
        return m.heap.new(parameter)
    if any(name in m.module.names.bound for name in outer if name.islower()):
        return m.heap.new(parameter)
    if outer <= _PLAIN_TYPES:
        return PLAIN
    is_flat = _alternatives(inner)[0] <= _PLAIN_TYPES
    items = PLAIN if is_flat else m.heap.new((parameter, "items"))
    return m.heap.new(parameter, Trait.CONTAINER, items)


def _alternatives(annotations: list[ast.expr | None]) -> tuple[set[str], list[ast.expr | None]]:
    """The names of the types that annotations allow, "" if unknown; and their arguments."""
    found: set[str] = set()
    arguments: list[ast.expr | None] = []
    for part in annotations:
        base, inside = (part.value, part.slice) if isinstance(part, ast.Subscript) else (part, None)
        name = base.id if isinstance(base, ast.Name) else ""
        inner = [*inside.elts] if isinstance(inside, ast.Tuple) else [inside]
        if isinstance(part, ast.BinOp):
            annotations += (part.left, part.right)
        elif name in ("Optional", "Union"):
            annotations += inner
        elif not (isinstance(part, ast.Constant) and part.value in (None, ...)):
            found.add(name)
            if name not in _PLAIN_TYPES:
                arguments += inner
    return found, arguments


class _Walk:
    def __init__(self, m: Program, variable: str | None, at: frozenset[ast.AST]):
        self._m = m
        self._variable = variable
        self._at = at
        self.watched = Footprint()

    def run(self, statement: ast.stmt) -> None:
        """Each task finds the site and the record as it left them."""
        m = self._m
        stack = [(self._begin(statement), m.site, m.effects)]
        value: int | None = None
        while stack:
            task, m.site, m.effects = stack.pop()
            try:
                wanted = task.send(value)  # type: ignore[arg-type]
            except StopIteration as stop:
                value = stop.value
                continue
            stack.append((task, m.site, m.effects))
            if isinstance(wanted, ast.Constant):
                value = PLAIN
                continue
            task = self._begin(wanted) if isinstance(wanted, ast.AST) else wanted
            stack.append((task, m.site, m.effects))
            value = None

    def _begin(self, node: ast.AST) -> Task:
        m = self._m
        m.site = m.frame, node
        task = _FORMS.get(type(node), _unknown)(m, node)
        if m.frame is not m.recorded or isinstance(node, ast.expr):
            return task
        if self._variable and node in self._at:
            m.effects = self.watched
            value = m.lookup(self._variable)
            m.read(value)
            m.use(value)
        m.record(node)
        return self._showing(task)

    def _showing(self, task: Task) -> Task:
        effects = self._m.effects
        value = (yield task) or PLAIN
        self._m.use(value)
        effects.shows = self._m.heap.reach(effects.shows)
        return value


def _unknown(m: Program, node: ast.AST) -> Task:
    """A form with no rule of its own, such as `type T = …` or a template string."""
    if isinstance(node, ast.stmt):
        made = m.run(m.captured(node))
        for name in bound_by(node):
            m.bind(name, made, surely=False)
        return made
    given = PLAIN
    if isinstance(node, ast.expr):
        for part in ast.iter_child_nodes(node):
            given |= yield part
    return m.run(given)
