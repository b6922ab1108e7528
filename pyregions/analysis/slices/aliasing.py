"""Which objects a statement may read and change, for slicing.

Each name has three locations: the object that it is bound to, everything inside that object,
and the binding itself, which matters for globals and for cells that closures hold. Locations
that may be the same are merged, whatever the order of the statements, as in Steensgaard's
analysis. That takes one pass and never misses an alias that the function makes itself.
"""

from __future__ import annotations

import ast
import builtins
from collections.abc import Collection, Iterable

from ..outline import Outline, Scope, Statement, header_parts
from .name_kinds import IMMUTABLE_CALLS, kinds_of_names, parameters

Location = tuple[str, str]
Sink = tuple[Location | None, Location]
"""Where a value goes: the location that it becomes, if any, and the one its insides join."""

_RAISED: Location = ("the exception", "inside")
_LAZY = (ast.Lambda, ast.GeneratorExp)
_CONTAINERS = (ast.List, ast.Tuple, ast.Set, ast.Dict, ast.ListComp, ast.SetComp, ast.DictComp)


class Effects:
    def __init__(self) -> None:
        self.reads: set[Location] = set()
        self.changes: set[Location] = set()


class Aliasing:
    """`variables` are the function's own; `shared` those of them that closures assign."""

    def __init__(
        self, outline: Outline, module: ast.AST, variables: Collection[str], shared: Collection[str]
    ):
        self._variables = variables
        self._shared = shared
        self._parents: dict[Location, Location] = {}
        self._modules = {
            (alias.asname or alias.name).partition(".")[0]
            for node in getattr(module, "body", ())
            if isinstance(node, ast.Import)
            for alias in node.names
        }
        self._constants, self._iterators = kinds_of_names(outline)
        self._constants = {name for name in self._constants if name in variables}
        self._effects = Effects()
        self.effects = {statement: self._statement(statement) for statement in outline.statements}

    def find(self, location: Location) -> Location:
        """The representative of all that may be the same location."""
        parents = self._parents
        while location in parents:
            parents[location] = parents.get(parents[location], parents[location])
            location = parents[location]
        return location

    def locations(self, name: str) -> list[Location]:
        """What the value of a name depends on, besides its own assignments."""
        found = [] if name in self._constants else [(name, "object"), (name, "inside")]
        return found + [(name, "binding")] * (name in self._shared or name not in self._variables)

    def _merge(self, a: Location, b: Location) -> None:
        a, b = self.find(a), self.find(b)
        if a != b:
            self._parents[a] = b

    def _statement(self, statement: Statement) -> Effects:
        self._effects = Effects()
        node = statement.node
        work: list[tuple[ast.AST, Sink | None]] = []
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                work += self._assign(target, node.value)
        elif isinstance(node, ast.AugAssign):
            self._change(node.target)
            work += [(node.target, None), (node.value, self._into(node.target, contents=True))]
        elif isinstance(node, Scope):
            self._bind(node.name)
            self._capture(node, (node.name, "inside"))
            if node.decorator_list or isinstance(node, ast.ClassDef):
                self._effects.reads.add((node.name, "inside"))
                self._effects.changes.update([(node.name, "inside")] * bool(node.decorator_list))
            work += [
                (part, ((node.name, "inside"), (node.name, "inside")))
                for part in header_parts(node)
            ]
        elif isinstance(node, ast.Match):
            for case in node.cases:
                for part in ast.walk(case.pattern):
                    name = getattr(part, "name", None) or getattr(part, "rest", None)
                    if name:
                        work += self._assign_part(
                            ast.Name(name, ast.Store()), node.subject, whole=True
                        )
            work.append((node.subject, None))
        elif isinstance(node, ast.Raise):
            work += [(part, (_RAISED, _RAISED)) for part in header_parts(node)]
        elif isinstance(node, ast.ExceptHandler) and node.name:
            self._merge((node.name, "object"), _RAISED)
            self._merge((node.name, "inside"), _RAISED)
            work += [(part, None) for part in header_parts(node)]
        elif isinstance(node, ast.For | ast.AsyncFor):
            work += self._iterate(node.target, node.iter)
        else:
            work += [(part, None) for part in header_parts(node)]
        for part, sink in work:
            work += self._visit(part, sink)
        return self._effects

    def _visit(self, node: ast.AST, sink: Sink | None) -> Iterable[tuple[ast.AST, Sink | None]]:
        """Note what one node does, and say where the values of its children go."""
        children = list(ast.iter_child_nodes(node))
        inside = sink and (sink[1], sink[1])
        if isinstance(node, ast.Name):
            self._name(node, sink)
            return ()
        if isinstance(node, ast.NamedExpr):
            return [
                *self._assign(node.target, node.value),
                (ast.Name(node.target.id, ast.Load()), sink),
            ]
        if isinstance(node, ast.Call):
            return self._call(node, sink)
        if isinstance(node, ast.Attribute | ast.Subscript | ast.Starred):
            if isinstance(node, ast.Starred):
                self._consume(node.value)
            elif not isinstance(node.ctx, ast.Load):
                self._change(node.value)
            if sink and sink[0]:
                self._merge(sink[0], sink[1])
            from_inside = sink and (None, sink[1])
            return [(child, from_inside if child is node.value else None) for child in children]
        if isinstance(node, ast.comprehension):
            return [*self._iterate(node.target, node.iter), *((test, None) for test in node.ifs)]
        if isinstance(node, ast.withitem):
            self._change(node.context_expr, deep=True)
            target = node.optional_vars
            return (
                self._assign_part(target, node.context_expr, whole=True)
                if target
                else [(node.context_expr, None)]
            )
        if isinstance(node, ast.Compare):
            for operator, operand in zip(node.ops, node.comparators, strict=True):
                if isinstance(operator, ast.In | ast.NotIn):
                    self._consume(operand)
        if isinstance(node, _LAZY) and sink:
            self._capture(node, sink[1])
        if isinstance(node, ast.Await | ast.YieldFrom):
            self._change(node.value, deep=True)
        elif isinstance(node, ast.BoolOp | ast.IfExp):
            return [
                (child, None if child is getattr(node, "test", None) else sink)
                for child in children
            ]
        elif isinstance(node, ast.BinOp):
            return [(child, sink and (None, sink[1])) for child in children]
        elif not isinstance(node, _CONTAINERS + _LAZY):
            inside = None
        return [(child, inside) for child in children]

    def _name(self, node: ast.Name, sink: Sink | None) -> None:
        if not isinstance(node.ctx, ast.Load):
            self._bind(node.id)
        if not isinstance(node.ctx, ast.Store) or (node.id, "object") in self._effects.changes:
            self._effects.reads.update(self.locations(node.id))
        if sink and node.id not in self._constants and node.id not in self._modules:
            self._merge((node.id, "inside"), sink[1])
            if sink[0]:
                self._merge((node.id, "object"), sink[0])

    def _bind(self, name: str) -> None:
        self._effects.changes.add((name, "binding"))

    def _capture(self, closure: ast.AST, holder: Location) -> None:
        """A closure holds the bindings of the outer names in it, and so their objects."""
        parts = list(ast.walk(closure))
        outer = {n for p in parts if isinstance(p, ast.Nonlocal | ast.Global) for n in p.names}
        names = {part.id for part in parts if isinstance(part, ast.Name)}
        names -= self._modules.union(parameters(closure))
        for name in sorted(name for name in names if name in self._variables or name in outer):
            for location in (*self.locations(name), (name, "binding")):
                self._merge(location, holder)

    def _call(self, call: ast.Call, sink: Sink | None) -> Iterable[tuple[ast.AST, Sink | None]]:
        """A call may change its receiver and arguments, keep them in each other, or return them."""
        arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
        is_global = isinstance(call.func, ast.Name) and call.func.id not in self._variables
        name = call.func.id if isinstance(call.func, ast.Name) and is_global else ""
        for part in arguments if is_global else [call.func, *arguments]:
            self._change(part, deep=True)
        pool: Location = (f"call {id(call)}", "inside")
        if name in IMMUTABLE_CALLS or (not sink and name in vars(builtins) and name != "setattr"):
            return [(part, None) for part in (call.func, *arguments)]
        for location in filter(None, sink or ()):
            self._merge(location, pool)
        self._effects.reads.add(pool)
        self._effects.changes.add(pool)
        receiver = call.func.value if isinstance(call.func, ast.Attribute) else call.func
        # A method may return its receiver. If the result is dropped, only its insides matter.
        held: Sink | None = None if is_global else (pool if sink else None, pool)
        return [(receiver, held), *((part, (pool, pool)) for part in arguments)]

    def _change(self, node: ast.AST, deep: bool = False) -> None:
        """The object that an expression gives may be changed; with `deep`, its insides too."""
        if isinstance(node, ast.Name) and not deep:
            if node.id not in self._constants:
                self._effects.changes.add((node.id, "object"))
            return
        work = [node]
        for part in work:
            if isinstance(part, ast.Name):
                self._effects.changes.update(
                    p for p in self.locations(part.id) if p[1] != "binding"
                )
            elif isinstance(part, ast.Attribute | ast.Subscript):
                work.append(part.value)
            elif isinstance(part, ast.Call):  # its own visit covers its arguments
                work += [part.func] * (not isinstance(part.func, ast.Name))
            elif not isinstance(part, ast.Compare | ast.JoinedStr):
                work += ast.iter_child_nodes(part)

    def _consume(self, iterable: ast.expr) -> None:
        if isinstance(iterable, ast.Name) and iterable.id in self._iterators:
            self._change(iterable, deep=True)

    def _into(self, target: ast.expr, contents: bool = False) -> Sink | None:
        """Where a value goes that is assigned to a target, or added to its contents."""
        if isinstance(target, ast.Name):
            if target.id in self._constants:
                return None
            return (None if contents else (target.id, "object")), (target.id, "inside")
        holder: Location = (f"store {id(target)}", "inside")
        for part in ast.walk(target):
            if isinstance(part, ast.Name) and part.id not in self._constants:
                self._merge((part.id, "inside"), holder)
                if isinstance(part.ctx, ast.Store):
                    self._merge((part.id, "object"), holder)
        return holder, holder

    def _assign(self, target: ast.expr, value: ast.expr) -> list[tuple[ast.AST, Sink | None]]:
        if not isinstance(target, ast.Tuple | ast.List):
            return [(target, None), (value, self._into(target))]
        parts = value.elts if isinstance(value, ast.Tuple | ast.List) else []
        starred = any(isinstance(part, ast.Starred) for part in (*parts, *target.elts))
        if parts and len(parts) == len(target.elts) and not starred:
            pairs = zip(target.elts, parts, strict=True)
            return [step for left, right in pairs for step in self._assign(left, right)]
        return self._iterate(target, value)

    def _iterate(self, target: ast.expr, iterable: ast.expr) -> list[tuple[ast.AST, Sink | None]]:
        self._consume(iterable)
        return self._assign_part(target, iterable, whole=False)

    def _assign_part(
        self, target: ast.expr, value: ast.expr, whole: bool
    ) -> list[tuple[ast.AST, Sink | None]]:
        """The target gets something from inside the value or, with `whole`, maybe the value."""
        sink = self._into(target)
        if sink and sink[0]:
            self._merge(sink[0], sink[1])
        return [(target, None), (value, sink and (sink[1] if whole else None, sink[1]))]
