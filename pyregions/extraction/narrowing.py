"""What a type checker knows of a variable or attribute beyond its annotation.

After `if name is None: return`, a checker takes `name: str | None` to be a `str`. That knowledge
does not cross a call, so the helper cannot simply copy the annotation. This module follows the
statements that lead to a place, and errs towards `UNKNOWN`, for which no annotation is written.
It never bears on behaviour.

A *reference* is what a checker can narrow: a name with any attributes and constant keys, as text.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from enum import Enum, Flag, auto

from ..analysis.scopes.events import Kind
from ..analysis.syntax import last_name
from ..core.lazy import remembered
from .body import Body
from .effects import BREAK, CONTINUE, NORMAL, RETURN
from .steps import Loop, Step, Suite, Try

_CLASS_TESTS = ("callable", "hasattr", "type")
_NEVER_NONE = (
    *(ast.List, ast.Tuple, ast.Dict, ast.Set, ast.ListComp, ast.SetComp, ast.DictComp),
    *(ast.JoinedStr, ast.BinOp, ast.Lambda, ast.Compare),
)
_CONVERSIONS = ("bool", "bytes", "dict", "float", "int", "len", "list", "set", "str", "tuple")


class Known(Enum):
    AS_DECLARED = auto()
    NOT_NONE = auto()
    """As declared, but for None."""
    UNKNOWN = auto()


class Cause(Flag):
    """What can narrow a reference."""

    NOTHING = 0
    NONE_TEST = auto()
    """`x is None`, or the truth of `x`."""
    VALUE_TEST = auto()
    CLASS_TEST = auto()
    ASSIGNMENT = auto()
    ANY = NONE_TEST | VALUE_TEST | CLASS_TEST | ASSIGNMENT


def reference(node: ast.AST) -> str:
    """Empty if the expression is no reference."""
    if isinstance(node, ast.NamedExpr):
        node = node.target
    parts = []
    while not isinstance(node, ast.Name):
        if isinstance(node, ast.Attribute):
            parts.append(node.attr)
        elif isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Constant):
            parts.append(f"[{node.slice.value!r}]")
        else:
            return ""
        node = node.value
    return ".".join([node.id, *reversed(parts)])


def references_read(steps: list[Step]) -> set[str]:
    """The attributes and items that the statements read."""
    nodes = (event.node for step in steps for event in step.events)
    return {
        reference(node)
        for node in nodes
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Load)
    } - {""}


class Narrowing:
    """Of one reference in one function. Only the `causes` can change its type."""

    def __init__(self, body: Body, subject: str, causes: Cause = Cause.ANY):
        self._body = body
        self._subject = subject
        self._causes = causes

    def before(self, step: Step) -> Known:
        path = [step]
        while owner := path[-1].suite.owner:
            path.append(owner)
        known = Known.AS_DECLARED
        for each in reversed(path):
            known = self._entering(each.suite, known)
            known = self.through(each.suite.steps[: each.index], known)
        return known

    def after(self, step: Step) -> Known:
        return self.through([step], self.before(step))

    def through(self, steps: list[Step], known: Known) -> Known:
        for step in steps:
            known = self._past(step, known)
        return known

    def _within(self, step: Step) -> Cause:
        found = Cause.NOTHING
        for each in self._body.steps[step.number : step.number + step.size]:
            found |= self._own(each)
        return found

    def _own(self, step: Step) -> Cause:
        return causes_of(step).get(self._subject, Cause.NOTHING) & self._causes

    def _entering(self, suite: Suite, known: Known) -> Known:
        owner = suite.owner
        if not owner:
            return known
        node = owner.node
        if isinstance(node, Loop | Try) and Cause.ASSIGNMENT in self._within(owner):
            if isinstance(node, Loop) or suite.field != "body":
                known = Known.UNKNOWN
        elif isinstance(node, Try) and suite.field == "orelse":
            known = self.through(owner.suites[0].steps, known)
        if not self._own(owner):
            return known
        if isinstance(node, ast.If | ast.While):
            return self._tested(owner, node.test, suite.field == "body", known)
        return Known.UNKNOWN

    def _tested(self, step: Step, test: ast.expr, outcome: bool, known: Known) -> Known:
        if known is Known.UNKNOWN or self._own(step) != Cause.NONE_TEST:
            return Known.UNKNOWN
        if known is Known.NOT_NONE or _excludes_none(test, outcome, self._subject):
            return Known.NOT_NONE
        return Known.UNKNOWN

    def _past(self, step: Step, known: Known) -> Known:
        causes, node = self._within(step), step.node
        if not causes:
            return known
        if isinstance(node, ast.Assert):
            return self._tested(step, node.test, True, known)
        if Cause.ASSIGNMENT not in causes and not self._may_leave(step):
            return known  # the arms join again
        if not isinstance(node, ast.If) or len(step.suites) > 1:
            is_settled = known is Known.NOT_NONE and causes == Cause.NONE_TEST
            return known if is_settled else Known.UNKNOWN
        arm = step.suites[0]
        skipped = self._tested(step, node.test, False, known) if self._own(step) else known
        if not arm.effect.can(NORMAL):
            return skipped
        if skipped is Known.NOT_NONE and self._gives_default(arm.steps[-1].node):
            return skipped
        return Known.UNKNOWN

    def _may_leave(self, step: Step) -> bool:
        if any(map(step.effect.can, (BREAK, CONTINUE, RETURN))):
            return True
        inner = self._body.steps[step.number : step.number + step.size]
        return any(
            isinstance(each.node, ast.Raise | ast.Assert | ast.Break | ast.Continue) or each.exits
            for each in inner
        )

    def _gives_default(self, node: ast.stmt) -> bool:
        """As the second line of `if rows is None: rows = []` does."""
        if not isinstance(node, ast.Assign) or reference(node.targets[0]) != self._subject:
            return False
        value = node.value
        if isinstance(value, ast.Call):
            return last_name(value) in _CONVERSIONS or last_name(value)[:1].isupper()
        if isinstance(value, ast.Constant):
            return value.value is not None
        return isinstance(value, _NEVER_NONE)


@remembered
def causes_of(step: Step) -> dict[str, Cause]:
    """What a simple statement, or a header, does to each reference."""
    found: dict[str, Cause] = {}
    for subject, cause in _causes(step):
        found[subject] = found.get(subject, Cause.NOTHING) | cause
    found.pop("", None)
    return found


def _causes(step: Step) -> Iterator[tuple[str, Cause]]:
    node = step.node
    if isinstance(node, ast.If | ast.While | ast.Assert):
        for operand, _ in _operands(node.test, None):
            yield from _tests(operand)
    elif isinstance(node, ast.Match):
        for subject in getattr(node.subject, "elts", [node.subject]):
            yield reference(subject), Cause.CLASS_TEST
    if isinstance(node, ast.AugAssign):
        return
    for event in step.events:
        if event.kind is Kind.WRITE:
            yield reference(event.node) or event.name, Cause.ASSIGNMENT
        elif event.kind is Kind.RISK and isinstance(getattr(event.node, "ctx", None), ast.Store):
            yield reference(event.node), Cause.ASSIGNMENT


def _operands(test: ast.expr, outcome: bool | None) -> Iterator[tuple[ast.expr, bool | None]]:
    """The leaves of `and`, `or` and `not`, each with the truth that the outcome gives it."""
    stack = [(test, outcome)]
    while stack:
        node, truth = stack.pop()
        if isinstance(node, ast.BoolOp):
            is_decided = truth is isinstance(node.op, ast.And)
            stack += [(value, truth if is_decided else None) for value in node.values]
        elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            stack.append((node.operand, None if truth is None else not truth))
        else:
            yield node, truth


def _tests(operand: ast.expr) -> Iterator[tuple[str, Cause]]:
    if isinstance(operand, ast.NamedExpr):
        yield from _tests(operand.value)
    if not isinstance(operand, ast.Compare):
        yield _test_of(operand, Cause.NONE_TEST)
    elif _compares_with_none(operand):
        yield reference(operand.left), Cause.NONE_TEST
    elif not isinstance(operand.ops[0], ast.Lt | ast.LtE | ast.Gt | ast.GtE):
        yield _test_of(operand.left, Cause.VALUE_TEST)
        if not isinstance(operand.ops[0], ast.In | ast.NotIn):
            yield _test_of(operand.comparators[0], Cause.VALUE_TEST)


def _test_of(node: ast.expr, cause: Cause) -> tuple[str, Cause]:
    """Any `is_...(x)` may be a type guard."""
    if isinstance(node, ast.Call) and node.args:
        name = last_name(node)
        if name in _CLASS_TESTS or name.lstrip("_").startswith("is"):
            return reference(node.args[0]), Cause.CLASS_TEST
    return reference(node), cause


def _compares_with_none(node: ast.Compare) -> bool:
    other = node.comparators[0]
    return len(node.ops) == 1 and isinstance(other, ast.Constant) and other.value is None


def _excludes_none(test: ast.expr, outcome: bool, subject: str) -> bool:
    for node, truth in _operands(test, outcome):
        if isinstance(node, ast.Compare) and _compares_with_none(node):
            is_negative = isinstance(node.ops[0], ast.IsNot | ast.NotEq)
            if reference(node.left) == subject and truth is is_negative:
                return True
        elif reference(node) == subject and truth:
            return True
    return False
