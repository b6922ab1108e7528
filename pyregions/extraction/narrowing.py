"""What a type checker knows of a variable or attribute beyond its annotation.

After `if name is None: return`, a checker takes `name: str | None` to be a `str`. That knowledge
does not cross a call, so the helper cannot simply copy the annotation. This module follows the
statements that lead to a place, and errs towards not knowing, for which no annotation is written.
It never bears on behaviour.
"""

from __future__ import annotations

import ast
import builtins

from ..analysis.syntax import last_name
from .body import Body
from .effects import BREAK, CONTINUE, NORMAL, RETURN
from .references import Cause, causes_of, compares_with_none, operands, reference, tests_in
from .statements import Loop, StatementInfo, Suite, Try

Members = frozenset[str] | None
"""The members of a union, as text. None if they are not known."""

UNDECLARED = frozenset(["?", "None"])
"""Stands for the type of a reference whose annotation is not at hand."""

_DEEPEST = 12
_CLASS_OF_DISPLAY: dict[type[ast.expr], str] = {
    **dict.fromkeys((ast.List, ast.ListComp), "list"),
    **dict.fromkeys((ast.Dict, ast.DictComp), "dict"),
    **dict.fromkeys((ast.Set, ast.SetComp), "set"),
    ast.Tuple: "tuple",
    ast.JoinedStr: "str",
    ast.Compare: "bool",
}
_CLASS_OF_RESULT = {"decode": "str", "encode": "bytes", "len": "int", "sorted": "list"}


class Narrowing:
    """Of one reference in one function. Only the `causes` can change its `declared` type."""

    def __init__(
        self, body: Body, subject: str, declared: Members = UNDECLARED, causes: Cause = Cause.ANY
    ):
        self._body = body
        self._subject = subject
        self._declared = declared or UNDECLARED
        self._causes = causes

    def before(self, statement: StatementInfo) -> Members:
        path = [statement]
        while owner := path[-1].suite.owner:
            path.append(owner)
        known: Members = self._declared
        for each in reversed(path):
            known = self._entering(each.suite, known)
            known = self.through(each.suite.statements[: each.index], known)
        return known

    def after(self, statement: StatementInfo) -> Members:
        return self.through([statement], self.before(statement))

    def through(
        self, statements: list[StatementInfo], known: Members, depth: int = _DEEPEST
    ) -> Members:
        for statement in statements:
            known = self._past(statement, known, depth)
        return known

    def _within(self, statement: StatementInfo) -> Cause:
        found = Cause.NOTHING
        for each in self._body.statements[statement.number : statement.number + statement.size]:
            found |= self._own(each)
        return found

    def _own(self, statement: StatementInfo) -> Cause:
        return causes_of(statement).get(self._subject, Cause.NOTHING) & self._causes

    def _entering(self, suite: Suite, known: Members) -> Members:
        owner = suite.owner
        if not owner:
            return known
        node = owner.node
        if isinstance(node, Loop | Try) and Cause.ASSIGNMENT in self._within(owner):
            if isinstance(node, Loop) or suite.field != "body":
                known = None
        elif isinstance(node, Try) and suite.field == "orelse":
            known = self.through(owner.suites[0].statements, known)
        if isinstance(node, ast.If | ast.While):
            return self._tested(owner, node.test, suite.field == "body", known)
        return None if self._own(owner) else known

    def _past(self, statement: StatementInfo, known: Members, depth: int) -> Members:
        causes, node = self._within(statement), statement.node
        if not causes:
            return known
        if isinstance(node, ast.Assert):
            return self._tested(statement, node.test, True, known)
        if Cause.ASSIGNMENT not in causes and not self._may_leave(statement):
            return known  # the arms join again
        if isinstance(node, ast.Assign) and list(map(reference, node.targets)) == [self._subject]:
            return self._assigned(node.value, known)
        if isinstance(node, ast.If) and depth:
            return self._joined(statement, node.test, known, depth - 1)
        is_settled = known is not None and "None" not in known and known != self._declared
        return known if is_settled and causes == Cause.NONE_TEST else None

    def _joined(
        self, statement: StatementInfo, test: ast.expr, known: Members, depth: int
    ) -> Members:
        ends = [] if len(statement.suites) > 1 else [self._tested(statement, test, False, known)]
        for arm in statement.suites:
            if arm.effect.can(NORMAL) and not arm.statements[-1].exits:
                start = self._tested(statement, test, arm.field == "body", known)
                ends.append(self.through(arm.statements, start, depth))
        if None in ends:
            return None
        return frozenset(member for end in ends for member in end or ()) or None

    def _may_leave(self, statement: StatementInfo) -> bool:
        if any(map(statement.effect.can, (BREAK, CONTINUE, RETURN))):
            return True
        inner = self._body.statements[statement.number : statement.number + statement.size]
        leaving = ast.Raise | ast.Assert | ast.Break | ast.Continue
        return any(isinstance(each.node, leaving) or each.exits for each in inner)

    def _tested(
        self, statement: StatementInfo, test: ast.expr, outcome: bool, known: Members
    ) -> Members:
        if not self._own(statement):
            return known
        if Cause.ASSIGNMENT in self._own(statement):
            return None
        own = [pair for pair in operands(test, outcome) if self._subject in dict(tests_in(pair[0]))]
        if len(own) == 1 and own[0][1] is None:
            return known  # it may have gone either way
        for operand, truth in own:
            if known is None or truth is None:
                return None
            known = self._given(operand, truth, known)
        return known

    def _given(self, operand: ast.expr, truth: bool, known: frozenset[str]) -> Members:
        """After one operand has had an outcome."""
        match operand:
            case ast.Compare(ops=[operator]) if compares_with_none(operand):
                is_none = truth != isinstance(operator, ast.IsNot | ast.NotEq)
            case ast.Call(func=ast.Name(id="isinstance"), args=[_, classes]):
                return self._given_class(classes, truth, known)
            case _ if reference(operand) and truth:
                is_none = False
            case _:
                return None
        if is_none:
            return None
        if "None" in known:
            return known - {"None"} or None
        return None if known == self._declared else known  # an alias may hide a None

    def _given_class(self, classes: ast.expr, truth: bool, known: frozenset[str]) -> Members:
        names = {ast.unparse(each) for each in getattr(classes, "elts", [classes])}
        matching = frozenset(member for member in known if _head(member) in names)
        if len(set(map(_head, matching))) < len(names):
            is_plain = all(map(self._is_builtin_class, names))
            return frozenset(names) if truth and is_plain and known <= {"object", "?"} else None
        rest = known - matching
        if not truth:
            return rest or None
        is_apart = all(each == "None" or self._is_builtin_class(_head(each)) for each in rest)
        return matching if is_apart or matching <= names else None

    def _assigned(self, value: ast.expr, known: Members) -> Members:
        """As in `rows = []`, `rows = rows or []` or `data = data.encode()`."""
        if isinstance(value, ast.BoolOp) and isinstance(value.op, ast.Or):
            first, *others = value.values
            is_default = reference(first) == self._subject and len(others) == 1
            default = self._assigned(others[0], None) if is_default else None
            return known - {"None"} | default if known and default else None
        name = self._class_of(value)
        if matching := frozenset(each for each in self._declared if _head(each) == name):
            return matching if len(matching) == 1 else None
        return None

    def _class_of(self, value: ast.expr) -> str:
        if isinstance(value, ast.Constant):
            return "" if value.value is None else type(value.value).__name__
        if isinstance(value, ast.Call):
            return _CLASS_OF_RESULT.get(last_name(value)) or reference(value.func)
        return _CLASS_OF_DISPLAY.get(type(value), "")

    def _is_builtin_class(self, name: str) -> bool:
        is_class = isinstance(getattr(builtins, name, None), type)
        return is_class and name != "object" and name not in self._body.scope


def is_narrowed(body: Body, subject: str, before: StatementInfo) -> bool:
    return Narrowing(body, subject).before(before) != UNDECLARED


def _head(member: str) -> str:
    return member.partition("[")[0]
