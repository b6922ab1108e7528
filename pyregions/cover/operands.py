"""Where the conditions of a file are: the operands whose truth the language tests.

This is read off the syntax tree, so it is the same on every CPython. Whether an operand has a
jump, and so can run at all, is for `mapping` to find out.

    if a and not b:          a, b          every leaf of a test
    x = (a and b) or c       a, b          the value of `c` is used, but not tested
    if a if c else b:        c, a, b       each arm is tested by itself
    x = (a if c else b) or d               c, and `a if c else b` as a whole
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..analysis.syntax import span_of
from ..frontend.constants import folded_truth
from ..frontend.listing import Span

Decision = ast.If | ast.While | ast.match_case
"""A statement whose arms branch coverage tells apart."""

_UNMEASURED = ("annotation", "returns", "type_params")
"""Which CPython evaluates these fields, and when, differs."""


class Result(NamedTuple):
    """That a whole test has this truth: a statement's, or one that is itself an operand."""

    of: Decision | Operand
    truth: bool


class Guard(NamedTuple):
    """That `test` has this `truth`, after the `earlier` guards of the same statement."""

    test: ast.expr
    truth: bool
    earlier: Guard | None


@dataclass(eq=False)
class Operand:
    node: ast.expr
    tested: ast.expr
    """The node with each `not` directly around it, which the compiler may fold in."""
    is_negated: bool
    """Whether its jump sees the opposite truth, as in `x = not a or b`."""
    statement: ast.AST
    guard: Guard | None
    """What must hold within the statement for it to be evaluated."""
    decision: Decision | None
    """The statement whose test it is a leaf of."""
    leads_to: tuple[object, object]
    """What follows false, and true: a `Result`, or else a token for what is evaluated next."""
    is_measured: bool
    """False in an `assert` and in an annotation."""
    needs_item: bool
    """Whether it is in a comprehension, and so is not evaluated if that has no item."""

    @property
    def span(self) -> Span:
        return span_of(self.node)

    @property
    def is_under_not(self) -> bool:
        """Whether `tested` has the opposite truth."""
        part, is_opposite = self.tested, False
        while part is not self.node and isinstance(part, ast.UnaryOp):
            part, is_opposite = part.operand, not is_opposite
        return is_opposite


@dataclass
class Operands:
    """The operands of one file, in the order in which their values are made."""

    all: list[Operand] = field(default_factory=list)
    matches: list[ast.Match] = field(default_factory=list)
    after_name: dict[Span, int] = field(default_factory=dict)
    """For the span of each name, how many operands come before it."""


class _Context(NamedTuple):
    statement: ast.AST
    guard: Guard | None = None
    is_measured: bool = True
    needs_item: bool = False

    def under(self, test: ast.expr, truth: bool) -> _Context:
        return self._replace(guard=Guard(test, truth, self.guard))


class _Use(NamedTuple):
    """What becomes of an expression. With `is_kept`, its value is made before it is tested."""

    is_tested: bool = False
    is_kept: bool = True
    is_negated: bool = False
    leads_to: tuple[object, object] = (None, None)
    decision: Decision | None = None
    negation: ast.expr | None = None


_Visit = tuple[ast.AST, _Context, _Use]
_VALUE = _Use()
_PLAIN = frozenset((ast.Name, ast.Attribute, ast.Call, ast.Constant))
"""Most nodes are these. Taking them apart directly halves the time of the walk."""


def find_operands(tree: ast.AST) -> Operands:
    found = Operands()
    stack: list[_Visit | Operand] = [(tree, _Context(tree), _VALUE)]
    while stack:
        top = stack.pop()
        if isinstance(top, Operand):
            found.all.append(top)
            continue
        node, context, use = top
        if use is not _VALUE or type(node) not in _PLAIN:
            if isinstance(node, ast.Match):
                found.matches.append(node)
            stack += reversed(list(_parts(node, context, use)))
        elif isinstance(node, ast.Name):
            found.after_name[span_of(node)] = len(found.all)
        elif isinstance(node, ast.Attribute):
            stack.append((node.value, context, _VALUE))
        elif isinstance(node, ast.Call):
            parts = [node.func, *node.args, *[keyword.value for keyword in node.keywords]]
            stack += [(part, context, _VALUE) for part in reversed(parts)]
    return found


def _parts(node: ast.AST, context: _Context, use: _Use) -> Iterator[_Visit | Operand]:
    """What is in a node, in the order of evaluation."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        negated = use._replace(
            is_negated=use.is_kept and not use.is_negated,
            leads_to=use.leads_to[::-1],
            negation=use.negation or node,
        )
        yield node.operand, context, negated
    elif isinstance(node, ast.BoolOp):
        yield from _of_boolean(node, context, use._replace(negation=None))
    elif isinstance(node, ast.IfExp) and not (use.is_tested and use.is_kept):
        arm = use._replace(negation=None)
        yield node.test, context, _test()
        yield node.body, context.under(node.test, True), arm
        yield node.orelse, context.under(node.test, False), arm
    elif use.is_tested and isinstance(node, ast.expr):
        operand = Operand(
            node,
            use.negation or node,
            use.is_negated,
            context.statement,
            context.guard,
            use.decision,
            use.leads_to,
            context.is_measured,
            context.needs_item,
        )
        whole = _Use(leads_to=(Result(operand, False), Result(operand, True)))
        yield node, context, whole if isinstance(node, ast.IfExp) else _VALUE
        yield operand
    elif isinstance(node, ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp):
        yield from _of_comprehension(node, context)
    else:
        yield from _of_other(node, context)


def _test(decision: Decision | None = None) -> _Use:
    leads_to: tuple[object, object] = object(), object()
    if decision:
        leads_to = Result(decision, False), Result(decision, True)
    return _Use(is_tested=True, is_kept=False, leads_to=leads_to, decision=decision)


def _of_boolean(node: ast.BoolOp, context: _Context, use: _Use) -> Iterator[_Visit]:
    goes_on = isinstance(node.op, ast.And)
    stop = use.leads_to[not goes_on]
    uses = [use]
    for later in reversed(node.values[1:]):
        onward = object()
        if not use.is_kept and (truth := _folded(later)) is not None:
            onward = uses[-1].leads_to[truth]
        leads_to = (stop, onward) if goes_on else (onward, stop)
        uses.append(use._replace(is_tested=True, is_negated=False, leads_to=leads_to))
    for value, its_use in zip(node.values, reversed(uses), strict=True):
        yield value, context, its_use
        context = context.under(value, goes_on)


def is_literal(node: ast.expr) -> bool:
    """Whether an expression takes nothing from the running program, as `1 < 2` does not."""
    for part in ast.walk(node):
        if isinstance(part, ast.Await | ast.Yield | ast.YieldFrom):
            return False
        if isinstance(part, ast.Name) and part.id != "__debug__":
            return False
    return True


def _folded(node: ast.expr) -> bool | None:
    return folded_truth(node) if is_literal(node) else None


def _of_comprehension(
    node: ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp, context: _Context
) -> Iterator[_Visit]:
    for clause in node.generators:
        yield clause.iter, context, _VALUE
        context = context._replace(needs_item=True)
        yield clause.target, context, _VALUE
        for test in clause.ifs:
            yield test, context, _test()
            context = context.under(test, True)
    for part in (node.key, node.value) if isinstance(node, ast.DictComp) else (node.elt,):
        if part is not None:  # from 3.15, `{**d for d in ds}` has no value
            yield part, context, _VALUE


def _of_other(node: ast.AST, context: _Context) -> Iterator[_Visit]:
    if isinstance(node, ast.stmt | ast.match_case | ast.ExceptHandler):
        is_measured = not isinstance(node, ast.Assert) and type(node).__name__ != "TypeAlias"
        context = _Context(node, None, is_measured)
    for name, child in _children(node):
        if name in ("test", "guard"):
            yield child, context, _test(node if isinstance(node, Decision) else None)
        elif name in _UNMEASURED:
            yield child, context._replace(is_measured=False), _VALUE
        elif name == "body" and isinstance(node, ast.Lambda):
            yield child, _Context(node, None, context.is_measured), _VALUE
        else:
            yield child, context, _VALUE


def _children(node: ast.AST) -> Iterator[tuple[str, ast.AST]]:
    if isinstance(node, ast.Dict):
        for key, item in zip(node.keys, node.values, strict=True):
            if key:
                yield "keys", key
            yield "values", item
        return
    for name in _EVALUATED.get(type(node), node._fields):
        value = getattr(node, name, None)
        for child in value if isinstance(value, list) else (value,):
            if isinstance(child, ast.AST) and child._fields:
                yield name, child


_EVALUATED: dict[type[ast.AST], tuple[str, ...]] = {
    ast.Assign: ("value", "targets"),
    ast.AnnAssign: ("value", "target", "annotation"),
    ast.NamedExpr: ("value", "target"),
    ast.For: ("iter", "target", "body", "orelse"),
    ast.AsyncFor: ("iter", "target", "body", "orelse"),
}
"""The nodes whose fields are not evaluated in the order in which they are listed."""
