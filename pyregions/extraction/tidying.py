"""What an edit changes in the rest of the caller, and what the helper takes from there.

The caller loses the imports and declarations that only the run needed. An empty container that
only the run fills gets an annotation, since a type checker can no longer infer one.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from copy import copy

from ..analysis.syntax import imported_name, span_of
from ..sources.rewriting import Edit, line_end
from .imports import Import, local_imports
from .inference import container_class, declarations_to_move, needing_annotations
from .plans import Plan
from .runs import can_begin, can_end
from .statements import StatementInfo


class Tidier:
    """`lines` are the file's, with their ends. From `first` on, they belong to the run."""

    def __init__(self, plan: Plan, lines: list[str], first: int):
        self._plan = plan
        self._body = body = plan.body
        self._source = body.scope.source
        self._lines = lines
        self._first = first
        going = (each for each in local_imports(body) if each.variable & plan.imports)
        self._imports = list(dict.fromkeys(each.statement for each in going))
        self._declarations = declarations_to_move(plan)
        self._dropped = plan.imports & ~body.read_by(body.around(plan.run.numbers))

    def preamble(self) -> list[str]:
        """The rows, without indentation, that the helper has from the rest of the caller."""
        moved = [self._source.line(statement.first).strip() for statement in self._declarations]
        return self._helper_imports() + moved

    def _helper_imports(self) -> list[str]:
        """A blank row parts the groups, and follows the last."""
        rows: list[str] = []
        for index, statement in enumerate(self._imports):
            if index and self._has_blank_between(self._imports[index - 1], statement):
                rows.append("")
            if not statement.binds & ~self._dropped:
                comments = range(self._top_of(statement), statement.first)
                rows += [self._source.line(line).strip() for line in comments]
            rows += self._import_rows(statement, self._plan.imports)
        return [*rows, ""] if rows else []

    def edits(self) -> list[Edit]:
        removed = {statement.first for statement in self._declarations}
        edits = list(self._container_annotations())
        for statement, rows in [*self._remaining_imports(), *self._remaining_declarations()]:
            if rows:
                edits.append(
                    Edit(statement.first, statement.last + 1, self._indented(statement, rows))
                )
            else:
                removed.update(range(self._top_of(statement), statement.last + 1))
        return edits + [Edit(line, line + 1, "") for line in self._with_spare_blanks(removed)]

    def _remaining_imports(self) -> Iterator[tuple[StatementInfo, list[str]]]:
        for statement in self._imports:
            if statement.binds & self._dropped:
                yield statement, self._import_rows(statement, ~self._dropped)

    def _remaining_declarations(self) -> Iterator[tuple[StatementInfo, list[str]]]:
        body, run = self._body, self._plan.run
        _, assigned = body.outside(run.first, run.last)
        spare = run.binds & ~(assigned | body.hiding_globals)
        if not body.scope.parent:
            return
        for statement in body.statements:
            node = statement.node
            if not isinstance(node, ast.Global | ast.Nonlocal) or statement.number in run.numbers:
                continue
            names = [name for name in node.names if not body.mask([name]) & spare]
            has_own_lines = (
                can_begin(statement) and can_end(statement) and statement.suite.owner is None
            )
            if names != node.names and has_own_lines:
                remaining = ast.unparse(type(node)(names))
                yield statement, [remaining + self._comment_after(statement)] if names else []

    def _container_annotations(self) -> Iterator[Edit]:
        body = self._body
        for statement in needing_annotations(self._plan):
            name = container_class(statement, body)
            is_hidden = name in ("list", "dict") and name in body.scope
            if not is_hidden:
                assert isinstance(statement.node, ast.Assign)
                before, target, after = self._source.around(span_of(statement.node.targets[0]))
                if can_begin(statement) and after.lstrip().startswith("="):
                    line = self._lines[statement.first - 1]
                    at = len(before + target)
                    yield Edit(
                        statement.first, statement.first + 1, f"{line[:at]}: {name}{line[at:]}"
                    )

    def _import_rows(self, statement: StatementInfo, variables: int) -> list[str]:
        """The statement with only some of its names."""
        node = copy(statement.node)
        assert isinstance(node, Import)
        count = len(node.names)
        node.names = [
            alias for alias in node.names if self._body.mask([imported_name(alias)]) & variables
        ]
        if len(node.names) == count:
            lines = self._source.lines[statement.first - 1 : statement.last]
            return [line.removeprefix(self._indent_of(statement)) for line in lines]
        return [ast.unparse(node) + self._comment_after(statement)] if node.names else []

    def _comment_after(self, statement: StatementInfo) -> str:
        code, sign, comment = self._source.line(statement.last).partition("#")
        return code[len(code.rstrip()) :] + sign + comment if sign else ""

    def _top_of(self, statement: StatementInfo) -> int:
        """The first line of an import with the comments above it."""
        line = statement.first
        floor = statement.suite.statements[statement.index - 1].last if statement.index else 0
        while isinstance(statement.node, Import) and line - 1 > floor:
            if not self._source.line(line - 1).lstrip().startswith("#"):
                break
            line -= 1
        return line

    def _has_blank_between(self, one: StatementInfo, other: StatementInfo) -> bool:
        return not all(self._source.line(n).strip() for n in range(one.last, other.first))

    def _with_spare_blanks(self, removed: set[int]) -> set[int]:
        """A blank line goes too if it would come to follow a header, or another blank line."""
        for line in sorted(removed):
            above, below = line, line + 1
            while above in removed:
                above -= 1
            text = self._source.line(above).partition("#")[0].rstrip()
            is_opening = not self._source.line(above).strip() or text.endswith((":", '"""'))
            if is_opening and below < self._first and not self._source.line(below).strip():
                removed.add(below)
        return removed

    def _indent_of(self, statement: StatementInfo) -> str:
        return self._source.around(span_of(statement.node))[0]

    def _indented(self, statement: StatementInfo, rows: list[str]) -> str:
        newline = line_end(self._lines[statement.first - 1])
        return "".join(self._indent_of(statement) + row + newline for row in rows)
