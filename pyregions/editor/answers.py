"""What the server says of one buffer, in the protocol's types."""

from __future__ import annotations

import re

from lsprotocol import types

from ..analysis.mentions import Mention, Variable, enclosing, variable_at
from ..analysis.places import lines_with_code
from ..analysis.surroundings import growing_ranges, runs_together
from ..analysis.why import explain
from ..extraction.edit import Refusal, extract
from ..findings import Finding
from ..report.findings import step_words
from ..report.layout import Page
from ..report.variables import definition_rows
from ..report.why import why_rows
from ..sources.suppressions import comment_line
from .buffer import Buffer
from .positions import Positions

_PAGE = Page(80)
_UNNEEDED = ("dead-store", "unreachable")


class Answers:
    """Text that does not compile has no functions, and so every answer is empty."""

    def __init__(self, uri: str, buffer: Buffer, encoding: str):
        self._uri = uri
        self._buffer = buffer
        self._at = Positions(buffer.source, encoding)

    def diagnostics(self) -> list[types.Diagnostic]:
        return list(map(self._diagnostic, self._buffer.findings))

    def _diagnostic(self, finding: Finding) -> types.Diagnostic:
        return types.Diagnostic(
            self._at.within(finding.line, finding.column - 1, finding.end_column - 1),
            finding.message,
            types.DiagnosticSeverity.Warning,
            code=finding.rule,
            source="pyregions",
            tags=[types.DiagnosticTag.Unnecessary] if finding.rule in _UNNEEDED else None,
            related_information=[
                types.DiagnosticRelatedInformation(
                    types.Location(self._uri, self._at.lines(step.line, step.line)),
                    step_words(step),
                )
                for step in finding.witness
            ],
        )

    def hover(self, position: types.Position, in_markdown: bool) -> types.Hover | None:
        """On a variable, its definitions; and on any statement, why it runs."""
        line, rows = position.line + 1, []
        if named := self._variable(position):
            rows += definition_rows(*named, _PAGE)
        for function in enclosing(self._buffer.functions, line)[-1:]:
            if lines_with_code(function, line)[0] or line in function.unreachable:
                told = why_rows(explain(function, line, False), _PAGE)
                rows += told[told.index([]) :]  # the title only repeats the line
        text = _PAGE.plain(rows).strip("\n")
        if not text:
            return None
        if not in_markdown:
            return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text))
        fence = "```" + max(re.findall("`{3,}", text), key=len, default="")
        return types.Hover(
            types.MarkupContent(types.MarkupKind.Markdown, f"{fence}text\n{text}\n{fence}")
        )

    def definitions(self, position: types.Position) -> list[types.Location]:
        named = self._variable(position)
        return self._locations(named[0].definitions(named[1]) if named else [])

    def references(self, position: types.Position, with_writes: bool) -> list[types.Location]:
        named = self._variable(position)
        writes, reads = named[0].references(named[1]) if named else ([], [])
        return self._locations(sorted({*reads, *writes * with_writes}))

    def _variable(self, position: types.Position) -> tuple[Variable, Mention] | None:
        return variable_at(self._buffer.functions, *self._at.place(position))

    def _locations(self, mentions: list[Mention]) -> list[types.Location]:
        return [types.Location(self._uri, self._at.within(*mention)) for mention in mentions]

    def highlights(self, position: types.Position) -> list[types.DocumentHighlight]:
        line = position.line + 1
        return [
            types.DocumentHighlight(self._at.lines(each, each), types.DocumentHighlightKind.Text)
            for function in enclosing(self._buffer.functions, line)[-1:]
            for each in runs_together(function, line)
        ]

    def selection(self, position: types.Position) -> types.SelectionRange:
        found = None
        for first, last in reversed(growing_ranges(self._buffer.functions, position.line + 1)):
            lines = self._at.lines(first, last)
            wide = types.Range(min(lines.start, position), max(lines.end, position))
            found = types.SelectionRange(wide, found)
        return found or types.SelectionRange(types.Range(position, position))

    def silencers(self, selected: types.Range) -> list[types.CodeAction]:
        actions = {}
        for finding in self._buffer.findings:
            if selected.start.line <= finding.line - 1 <= selected.end.line:
                line = comment_line(self._buffer.source, finding.line)
                text = self._buffer.source.line(line)
                end = self._at.within(line, len(text.rstrip()), len(text))
                comment = f"  # pyregions: ignore[{finding.rule}]"
                actions[line, finding.rule] = types.CodeAction(
                    f"Silence {finding.rule} on line {finding.line}",
                    types.CodeActionKind.QuickFix,
                    [self._diagnostic(finding)],
                    edit=self._edit([types.TextEdit(end, comment)]),
                )
        return list(actions.values())

    def extractions(self, selected: types.Range) -> list[types.CodeAction]:
        """Of the lines that a selection touches. Some editors show only a refusal's title."""
        if selected.start == selected.end or not self._buffer.functions:
            return []
        first, last = selected.start.line + 1, selected.end.line + bool(selected.end.character)
        kind = types.CodeActionKind.RefactorExtract
        try:
            made = extract(self._buffer.functions[0], first, last)
        except Refusal as refusal:
            reason = types.CodeActionDisabled(str(refusal))
            return [types.CodeAction(f"Cannot extract: {refusal}", kind, disabled=reason)]
        edits = [
            types.TextEdit(types.Range(self._line_start(start), self._line_start(end)), text)
            for start, end, text in made.edits
        ]
        title = f"Extract lines {made.first}-{made.last} into a function"
        return [types.CodeAction(title, kind, edit=self._edit(edits))]

    def _line_start(self, line: int) -> types.Position:
        """Without a last line end, the line after the last does not exist."""
        source = self._buffer.source
        if line > len(source.lines) and not source.text.endswith("\n"):
            return self._at.position(len(source.lines), len(source.lines[-1]))
        return types.Position(line - 1, 0)

    def _edit(self, edits: list[types.TextEdit]) -> types.WorkspaceEdit:
        return types.WorkspaceEdit(changes={self._uri: edits})
