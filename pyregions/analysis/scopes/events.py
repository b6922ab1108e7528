"""What a piece of syntax does to the names of the scope that it stands in, in order.

Nested scopes are resolved away. One that runs where it stands (a list comprehension, a class
body, the generator expression in `sum(...)`) gives reads and writes that are not certain. One
that may run later gives captures.
"""

from __future__ import annotations

import ast
import sys
from collections.abc import Container, Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ..callees import library
from ..syntax import (
    Comprehension,
    Def,
    captured_name,
    children,
    imported_name,
    mangled,
    parameters,
    type_parameters,
)

_LAZY_ANNOTATIONS = sys.version_info >= (3, 14)


class Kind(Enum):
    READ = auto()
    WRITE = auto()
    DELETE = auto()
    UNBIND = auto()
    """What the end of `except ... as name` does."""
    LOCAL = auto()
    """Makes a name local and does nothing else, as `x: int` does."""
    CAPTURE = auto()
    """A closure is made that reads the name."""
    SHARE = auto()
    """A closure is made that assigns the name."""
    GLOBAL = auto()
    """A nested scope uses the module's name, whatever this scope has."""
    RISK = auto()
    """Something may raise, or run other code."""
    CALL = auto()
    YIELD = auto()
    AWAIT = auto()


class Event(NamedTuple):
    kind: Kind
    name: str
    """As the compiler has it: a private name is mangled."""
    node: ast.AST
    certain: bool = True

    @property
    def line(self) -> int:
        return getattr(self.node, "lineno", 0)


class _Nested:
    """The scope that is asked about has no parent."""

    def __init__(self, parent: _Nested | None, kind: str, later: bool = False, private: str = ""):
        self.parent = parent
        self.kind = kind
        self.private: str = private or (parent.private if parent else "")
        self.later: bool = later or bool(parent and parent.later)
        self.in_frame: bool = not parent or (parent.in_frame and kind in ("list", "generator"))
        self.suspends: bool = not parent or (parent.suspends and kind == "list")
        self.bound: set[str] = set()
        self.declared: dict[str, ast.Global | ast.Nonlocal] = {}


_Task = tuple[ast.AST | Event, _Nested, bool]
"""A node to visit or an event to give, its scope, and whether it is certain to be reached."""


def events_of(
    nodes: Sequence[ast.AST | None],
    private: str = "",
    shadowed: Container[str] = (),
    outcome: bool | None = None,
) -> list[Event]:
    """The events of simple statements or expressions, or of anything if order does not matter.

    `shadowed` has the names that are not the builtins'. `outcome` is the truth that a test is
    known to have: once `a and (b := c)` is true, `b` is certainly assigned.
    """
    return _Walk(shadowed).run([node for node in nodes if node], private, outcome)


class _Walk:
    def __init__(self, shadowed: Container[str]):
        self.shadowed = shadowed
        self.consumed: set[ast.AST] = set()
        self.outcomes: dict[ast.AST, bool | None] = {}

    def run(self, nodes: list[ast.AST], private: str, outcome: bool | None) -> list[Event]:
        self.outcomes = dict.fromkeys(nodes, outcome)
        top = _Nested(None, "top", private=private)
        stack: list[_Task] = [(node, top, True) for node in reversed(nodes)]
        found: list[tuple[Event, _Nested]] = []
        while stack:
            node, scope, certain = stack.pop()
            if type(node) is ast.Name:
                kind, name = _ACCESSES[type(node.ctx)], node.id
            elif type(node) is Event:
                kind, name, node, _ = node
            elif type(node) is ast.Attribute:  # half of the other nodes, so `_steps` is spared them
                stack.append((Event(Kind.RISK, "", node), scope, certain))
                stack.append((node.value, scope, certain))
                continue
            else:
                if type(node) not in _INERT:
                    assert isinstance(node, ast.AST)
                    stack += reversed(self._steps(node, scope, certain))
                continue
            if scope.private and name.startswith("__"):
                name = mangled(name, scope.private)
            if scope is not top and kind in _BINDING:
                scope.bound.add(name)
            found.append((Event(kind, name, node, certain and scope is top), scope))
        events: list[Event] = []
        for event, scope in found:
            if scope is top:
                events.append(event)
            else:
                events += _seen_from_top(event, scope)
        return events

    def _steps(self, node: ast.AST, scope: _Nested, certain: bool) -> list[_Task]:
        """What it takes to evaluate a node, in order."""

        def sure(*parts: ast.AST | Event | None) -> list[_Task]:
            return [(part, scope, certain) for part in parts if part]

        def unsure(*parts: ast.AST | Event | None) -> list[_Task]:
            return [(part, scope, False) for part in parts if part]

        risk = Event(Kind.RISK, "", node)
        match node:
            case ast.Call():
                self._note_consumed(node)
                return sure(node.func, *node.args, *node.keywords, Event(Kind.CALL, "", node))
            case ast.Expr() | ast.Return() | ast.keyword():
                return sure(node.value)
            case ast.Assign():
                if all(isinstance(target, ast.Tuple | ast.List) for target in node.targets):
                    self.consumed.add(node.value)
                return sure(node.value, *node.targets)
            case ast.AugAssign(target=ast.Name(id=name)):
                return sure(Event(Kind.READ, name, node.target), node.value, risk, node.target)
            case ast.AnnAssign(target=ast.Name(id=name), value=None):
                return sure(Event(Kind.LOCAL, name, node.target)) + unsure(node.annotation)
            case ast.AnnAssign():
                return unsure(node.annotation) + sure(node.value, node.target)
            case ast.NamedExpr():
                return sure(node.value) + _walrus(node.target, scope, certain)
            case ast.Tuple() | ast.List():
                return sure(risk if isinstance(node.ctx, ast.Store) else None, *node.elts)
            case ast.Dict():
                pairs = zip(node.keys, node.values, strict=True)
                return sure(*(part for pair in pairs for part in pair), risk)
            case ast.Starred():
                self.consumed.add(node.value)
                return sure(node.value, risk)
            case ast.UnaryOp(op=ast.Not()) if self.outcomes.get(node) is not None:
                self.outcomes[node.operand] = not self.outcomes[node]
                return sure(node.operand, risk)
            case ast.BoolOp() if self.outcomes.get(node) is isinstance(node.op, ast.And):
                self.outcomes.update(dict.fromkeys(node.values, self.outcomes[node]))
                return sure(*node.values, risk)
            case ast.BoolOp():
                return sure(node.values[0]) + unsure(*node.values[1:], risk)
            case ast.IfExp():
                return sure(node.test, risk) + unsure(node.body, node.orelse)
            case ast.Compare():
                return sure(node.left, node.comparators[0]) + unsure(*node.comparators[1:], risk)
            case ast.Assert():  # `python -O` drops it
                return unsure(node.test, node.msg, risk)
            case ast.Await():
                return sure(node.value, Event(Kind.AWAIT, "", node))
            case ast.Yield() | ast.YieldFrom():
                return sure(node.value, Event(Kind.YIELD, "", node))
            case ast.alias():
                return sure(risk, Event(Kind.WRITE, imported_name(node), node))
            case ast.Global() | ast.Nonlocal():
                scope.declared.update({mangled(name, scope.private): node for name in node.names})
                return sure(*(Event(Kind.READ, name, node) for name in node.names if scope.parent))
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                return sure(node.generators[0].iter) + self._comprehension(node, scope) + sure(risk)
            case ast.Lambda():
                inner = _function_scope(node, scope, node not in self.consumed)
                return [
                    *sure(*node.args.defaults, *node.args.kw_defaults),
                    (node.body, inner, False),
                ]
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                return _definition(node, scope, certain)
        if type(node).__name__ == "TypeAlias":
            lazy = _Nested(_type_scope(node, scope), "function", later=True)
            target, *rest = ast.iter_child_nodes(node)
            return sure(target) + [(part, lazy, False) for part in rest]
        binds = captured_name(node)
        return sure(*children(node), risk, Event(Kind.WRITE, binds, node) if binds else None)

    def _note_consumed(self, call: ast.Call) -> None:
        builtin = isinstance(call.func, ast.Name) and call.func.id not in self.shadowed
        name = call.func.id if isinstance(call.func, ast.Name) and builtin else ""
        if isinstance(call.func, ast.Attribute):
            arguments = library.method(call.func.attr).arguments
        else:
            arguments = library.documented(f"builtins.{name}").arguments
        if arguments == "consumed":
            chooses = name in ("max", "min") and len(call.args) > 1
            if call.args and not chooses and not isinstance(call.args[0], ast.Lambda):
                self.consumed.add(call.args[0])
            self.consumed.update(each.value for each in call.keywords if each.arg == "key")
        elif arguments == "held" and call in self.consumed:
            self.consumed.update(call.args)

    def _comprehension(self, node: Comprehension, scope: _Nested) -> list[_Task]:
        """All but the first iterable, which is evaluated outside."""
        is_lazy = isinstance(node, ast.GeneratorExp)
        inner = _Nested(
            scope, "generator" if is_lazy else "list", is_lazy and node not in self.consumed
        )
        parts: list[ast.AST | Event] = []
        for clause in node.generators:
            if clause is not node.generators[0]:
                parts.append(clause.iter)
            if clause.is_async:
                parts.append(Event(Kind.AWAIT, "", clause.target))
            parts += [clause.target, *clause.ifs]
        parts += [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
        return [(part, inner, False) for part in parts if part]


_ACCESSES = {ast.Load: Kind.READ, ast.Store: Kind.WRITE, ast.Del: Kind.DELETE}
_BINDING = (Kind.WRITE, Kind.DELETE, Kind.LOCAL)
_INERT = {ast.Constant, ast.Pass, ast.Break, ast.Continue}


def _walrus(target: ast.Name, scope: _Nested, certain: bool) -> list[_Task]:
    """In a comprehension, it assigns a variable of the function around."""
    owner = scope
    while owner.parent and owner.kind in ("list", "generator"):
        owner = owner.parent
    if scope.later and not owner.later:
        return [(Event(kind, target.id, target), owner, False) for kind in (Kind.LOCAL, Kind.SHARE)]
    return [(target, owner, certain and owner is scope)]


def _type_scope(node: ast.AST, scope: _Nested) -> _Nested:
    if not (names := type_parameters(node)):
        return scope
    inner = _Nested(scope, "function")
    inner.bound.update(mangled(name, scope.private) for name in names)
    return inner


def _function_scope(node: Def | ast.Lambda, scope: _Nested, later: bool) -> _Nested:
    inner = _Nested(scope, "function", later)
    inner.bound.update(mangled(each.arg, scope.private) for each in parameters(node.args))
    return inner


def _definition(node: Def | ast.ClassDef, scope: _Nested, certain: bool) -> list[_Task]:
    def within(inner: _Nested, parts: Iterable[ast.AST | None]) -> list[_Task]:
        return [(part, inner, certain and inner is scope) for part in parts if part]

    typed = _type_scope(node, scope)
    lazy = _Nested(typed, "function", later=True)
    tasks = within(scope, node.decorator_list) + within(lazy, getattr(node, "type_params", ()))
    risk: _Task = (Event(Kind.RISK, "", node), scope, certain)
    store: _Task = (Event(Kind.WRITE, node.name, node), scope, certain)
    if isinstance(node, ast.ClassDef):
        inner = _Nested(typed, "class", private=node.name)
        tasks += within(typed, [*node.bases, *node.keywords])
        return [*tasks, *within(inner, node.body), risk, store]
    annotations = [*(each.annotation for each in parameters(node.args)), node.returns]
    tasks += within(scope, [*node.args.defaults, *node.args.kw_defaults])
    tasks += within(lazy if _LAZY_ANNOTATIONS else _Nested(typed, "function"), annotations)
    body = within(_function_scope(node, typed, later=True), node.body)
    # A function that calls itself reads its name only once it has it, unless a decorator calls it.
    return [*tasks, *body, risk, store] if node.decorator_list else [*tasks, store, *body]


def _seen_from_top(event: Event, scope: _Nested) -> list[Event]:
    if not event.name:
        if event.kind in (Kind.YIELD, Kind.AWAIT):
            return [event] if scope.suspends else []
        if scope.in_frame:
            return [event]
        return [] if scope.later else [event._replace(kind=Kind.RISK)]
    inner = scope
    while inner.parent:
        if inner is scope or inner.kind != "class":
            declaration = inner.declared.get(event.name)
            is_own = not declaration and event.name in inner.bound
            # A class body that has yet to assign one of its names reads the module's.
            if isinstance(declaration, ast.Global) or (
                is_own and inner.kind == "class" and event.kind is Kind.READ
            ):
                return [event._replace(kind=Kind.GLOBAL)]
            if is_own:
                return []
        elif event.name == "__class__":
            return []
        inner = inner.parent
    if event.kind not in (Kind.READ, Kind.CAPTURE):
        return [event._replace(kind=Kind.SHARE)]
    return [event._replace(kind=Kind.CAPTURE) if scope.later else event]
