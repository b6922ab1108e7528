"""The text of an extraction: the helper's definition, and the call that replaces the run.

The run's lines are moved as they are, comments and line ends included. Only their indentation
changes, and not even that inside a string.
"""

from __future__ import annotations

import ast
import io
import re
import tokenize
from collections.abc import Sequence

from ..analysis.outline import Clause
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import DefOrClass, last_name, span_of
from ..sources.rewriting import Edit, Original, line_end
from .inference import is_checked
from .plans import Plan
from .signatures import Signature
from .statements import Mark, first_line
from .tidying import Tidier

_WIDTH = 88
_FIXED_COMMENT = re.compile(r"#!|[ \t\f]*#.*coding[:=]")


class Writer:
    """`first` and `last` are the lines asked for, which may have comments around the run."""

    def __init__(self, plan: Plan, name: str, original: Original, first: int, last: int):
        self._plan = plan
        self._name = name
        self._lines = original.lines
        self._body, self._run = body, run = plan.body, plan.run
        self._source = body.scope.source
        self._placement = plan.placement
        self._newline = line_end(original.lines[run.first.first - 1])
        self._inputs = plan.parameters
        self._indent = self._indent_of(run.first.first)
        head = self._source.around(span_of(run.first.node))[0]
        self._head = head if head.strip() else ""
        """What stands before the run on its first line, as in `else: x = 1`."""
        self._is_elif = run.first.is_elif
        self._first, self._last = self._with_comments(first, last)
        self._tidier = Tidier(plan, original.lines, self._first)
        self._declared_inside = body.mask(
            name
            for statement in body.statements[run.numbers.start : run.numbers.stop]
            if isinstance(statement.node, ast.Global | ast.Nonlocal)
            for name in statement.node.names
        )

    def edits(self) -> list[Edit]:
        beside = self._placement.beside
        if beside:
            line, is_before = self._place_beside(beside)
            indent = self._indent_of(first_line(_statement(beside), self._source))
        else:
            top = self._run.first
            while top.suite.owner:
                top = top.suite.owner
            is_here = top is self._run.first
            line = (
                self._first
                if is_here
                else self._above_comments(top.node, self._placement.scope.node.body)
            )
            indent, is_before = "", True
        gap = self._newline * (1 if indent else 2)
        text = self._definition(indent, self._unit(beside))
        above = self._source.line(line - 1).partition("#")[0].strip()
        if not is_before:
            text = gap + text + gap * bool(self._source.line(line).strip())
        else:
            text = gap * bool(above and not above.endswith(":")) + text + gap
        call = Edit(self._first, self._last + 1, self._call())
        return [Edit(line, line, text), call, *self._tidier.edits()]

    def _indent_of(self, line: int) -> str:
        """Python counts indentation from the last form feed."""
        text = self._source.line(line)
        return text[: len(text) - len(text.lstrip(" \t\f"))].rpartition("\f")[2]

    def _unit(self, beside: Scope | None) -> str:
        """One level of indentation: the caller's own, or else the first in the file."""
        module = self._body.scope.module
        outers = [*([_statement(beside)] if beside else []), *module.node.body]
        for outer in outers:
            for inner in getattr(outer, "body", [])[:1]:
                outside, inside = self._indent_of(outer.lineno), self._indent_of(inner.lineno)
                if inside.startswith(outside) and inside != outside:
                    return inside[len(outside) :]
        return "    "

    def _is_comment(self, line: int) -> bool:
        """One that can move: a `#!` or a coding line cannot."""
        text = self._source.line(line)
        return text.lstrip().startswith("#") and not (line < 3 and _FIXED_COMMENT.match(text))

    def _with_comments(self, first: int, last: int) -> tuple[int, int]:
        start, end = self._run.lines
        if self._head:
            return start, end
        start = next((n for n in range(first, start) if self._is_comment(n)), start)
        while self._run.first.first > 2 >= start and not self._is_comment(2):
            start += 1
        for line in range(end + 1, last + 1):
            if self._is_comment(line):
                if len(self._indent_of(line)) < len(self._indent):
                    break
                end = line
        return start, end

    def _above_comments(self, node: ast.stmt, suite: Sequence[Clause]) -> int:
        """The first line of a statement with its comments. Those that open the file are not its."""
        index = suite.index(node)
        floor = getattr(suite[index - 1], "end_lineno", 0) if index else 0
        line = start = first_line(node, self._source)
        while line - 1 > floor and self._is_comment(line - 1):
            line -= 1
        return line if line > 1 else start

    def _place_beside(self, beside: Scope) -> tuple[int, bool]:
        """The line before which the helper goes, and whether that is before the caller.

        A function's decorator, or a class's body, can run the caller at once. Overloads, and the
        parts of a property, stay together.
        """
        node, suite = _statement(beside), beside.suite
        is_before = not self._placement.receiver and (beside.is_class or bool(node.decorator_list))
        index = suite.index(node)
        for other in suite[:index][::-1] if is_before else suite[index + 1 :]:
            is_twin = isinstance(other, DefOrClass) and other.name == node.name
            is_stub = "overload" in map(last_name, node.decorator_list)
            if not (
                is_twin and isinstance(other, DefOrClass) and (other.decorator_list or is_stub)
            ):
                break
            if not is_before and not self._placement.receiver:
                break
            node = other
        if is_before:
            return self._above_comments(node, suite), True
        end = max(node.end_lineno or 0, self._last)
        depth = len(self._indent_of(node.lineno))
        for line in range(end + 1, len(self._lines) + 1):
            if self._is_comment(line) and len(self._indent_of(line)) > depth:
                end = line
            elif self._source.line(line).strip():
                break
        return end + 1, False

    def _definition(self, indent: str, unit: str) -> str:
        plan, body, placement = self._plan, self._body, self._placement
        signature = Signature(plan)
        is_method = not placement.is_bound and body.spelled(self._inputs)[:1] == ["self"]
        rows = [f"{indent}@{placement.decorator}"] if placement.decorator and not is_method else []
        keyword = "async def" if Mark.AWAIT in self._run.marks else "def"
        opening = f"{indent}{keyword} {self._name}{signature.type_parameters}("
        ending = f") -> {signature.result}:" if signature.result else "):"
        rows += _wrapped(opening, signature.parameters, ending, indent, unit)
        preamble = self._declarations(plan.declared & ~self._declared_inside)
        preamble += self._tidier.preamble() + signature.declarations
        rows += [indent + unit + row if row else "" for row in preamble]
        text = self._joined(rows) + self._moved(indent + unit)
        if plan.outputs:
            returned = ", ".join(body.spelled(plan.outputs))
            text += self._joined([f"{indent}{unit}return {returned}"])
        return text

    def _declarations(self, variables: int) -> list[str]:
        body, groups = self._body, {"global": [], "nonlocal": list[str]()}
        for name in body.names_in(variables):
            is_free = isinstance(body.declarations.get(name), ast.Nonlocal)
            groups["nonlocal" if is_free else "global"].append(body.spellings[name])
        return [f"{keyword} {', '.join(names)}" for keyword, names in groups.items() if names]

    def _moved(self, indent: str) -> str:
        lines = self._lines[self._first - 1 : self._last]
        at = self._run.first.first - self._first
        if self._head:
            lines[at] = self._indent + lines[at][len(self._head) :]
        in_strings = _lines_in_strings(lines)
        if self._is_elif:
            lines[at] = lines[at].replace("elif", "if", 1)
        for index, line in enumerate(lines):
            text = line.lstrip(" \t\f")
            old = line[: len(line) - len(text)].rpartition("\f")[2]
            if index not in in_strings and text.strip() and old.startswith(self._indent):
                lines[index] = indent + old[len(self._indent) :] + text
        return "".join(lines)

    def _call(self) -> str:
        plan, body, placement, marks = self._plan, self._body, self._placement, self._run.marks
        unit = self._unit(placement.beside)
        indent = self._indent + unit * self._is_elif
        arguments = body.spelled(self._inputs)[placement.is_bound :]
        opening, closing = f"{placement.receiver}.{self._name}(".lstrip("."), ")"
        returns = plan.returns_value
        if Mark.YIELD in marks:
            opening, closing = "(" * returns + f"yield from {opening}", closing + ")" * returns
        elif Mark.AWAIT in marks:
            opening = f"await {opening}"
        if returns:
            opening = f"return {opening}"
        elif plan.outputs:
            opening = f"{', '.join(self._targets())} = {opening}"
        # A declaration holds for the whole function, so the rest of it still needs one.
        mentioned, assigned = body.outside(self._run.first, self._run.last)
        needed = self._declared_inside & (assigned | mentioned & body.hiding_globals)
        before = self._declarations(needed) if body.scope.parent else []
        after = ["return"] if plan.returns and not returns and not plan.is_last else []
        if self._head:
            whole = f"{opening}{', '.join(arguments)}{closing}"
            return self._joined([self._head + "; ".join([*before, whole, *after])])
        rows = [f"{self._indent}else:"] if self._is_elif else []
        rows += [indent + row for row in before]
        call = _wrapped(indent + opening, arguments, closing, indent, unit)
        if placement.receiver == "__class__" and is_checked(body):
            call[0] += "  # type: ignore[name-defined]"
        rows += call
        return self._joined([*rows, *(indent + row for row in after)])

    def _targets(self) -> list[str]:
        """An output that is only kept alive gets an underscore, the sign of an unused variable."""
        body, names = self._body, []
        mentioned, _ = body.outside(self._run.first, self._run.last)
        unused = self._plan.outputs & body.locals & ~(mentioned | self._plan.inputs)
        for name in body.spelled(self._plan.outputs):
            is_free = not name.startswith("_") and not re.search(rf"\b_{name}\b", self._source.text)
            names.append(f"_{name}" if body.mask([name]) & unused and is_free else name)
        return names

    def _joined(self, rows: Sequence[str]) -> str:
        return "".join(row + self._newline for row in rows)


def _statement(scope: Scope) -> DefOrClass:
    assert isinstance(scope.node, DefOrClass)
    return scope.node


def _wrapped(opening: str, items: list[str], closing: str, indent: str, unit: str) -> list[str]:
    """On one line, or with the items on one line, or with a line for each."""
    joined = ", ".join(items)
    if len(f"{opening}{joined}{closing}".expandtabs(4)) <= _WIDTH or not items:
        return [f"{opening}{joined}{closing}"]
    inner = [indent + unit + joined]
    if len(inner[0].expandtabs(4)) > _WIDTH:
        inner = [f"{indent}{unit}{item}," for item in items]
    return [opening, *inner, indent + closing]


def _lines_in_strings(lines: Sequence[str]) -> set[int]:
    """The indexes of the lines that begin inside a string literal."""
    # Without their indentation, they are the same tokens, and the tokenizer has no complaint.
    text = "".join(line.lstrip(" \t\f").rstrip("\r\n") + "\n" for line in lines)
    text = text.encode(errors="replace").decode()
    found: set[int] = set()
    opened = []
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        kind = tokenize.tok_name[token.type]
        if kind == "STRING":
            found.update(range(token.start[0], token.end[0]))
        elif kind.endswith("STRING_START"):
            opened.append(token.start[0])
        elif kind.endswith("STRING_END"):
            found.update(range(opened.pop(), token.end[0]))
    return found
