"""What the server says of one buffer, in the protocol's types."""

from __future__ import annotations

import re

from lsprotocol import types

from ..analysis.mentions import Mention, Variable, enclosing, variable_at
from ..analysis.places import lines_with_code
from ..analysis.surroundings import growing_ranges, runs_together
from ..analysis.why import explain
from ..findings import Finding
from ..report.findings import step_words
from ..report.layout import Page
from ..report.variables import definition_rows
from ..report.why import why_rows
from .buffer import Buffer
from .hints import Hint, Link, Part
from .positions import Positions

_PAGE = Page(80)
_UNNEEDED = ("dead-store", "unreachable", "unused-ignore")
_SEVERITIES = {
    "high": types.DiagnosticSeverity.Warning,
    "medium": types.DiagnosticSeverity.Information,
    "low": types.DiagnosticSeverity.Hint,
}


class Answers:
    """Text that does not compile has no functions, and so a question about it has no answer."""

    def __init__(self, uri: str, buffer: Buffer, encoding: str):
        self._uri = uri
        self._buffer = buffer
        self._at = Positions(buffer.source, encoding)

    def diagnostic(self, finding: Finding) -> types.Diagnostic:
        return types.Diagnostic(
            self._at.within(finding.line, finding.column - 1, finding.end_column - 1),
            finding.message,
            _SEVERITIES[finding.confidence],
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

    def inlay_hint(self, hint: Hint) -> types.InlayHint:
        return types.InlayHint(
            self._at.lines(hint.line, hint.line).end,
            [self._label_part(part) for part in hint.label],
            tooltip="".join(map(str, hint.tooltip)),
            padding_left=True,
        )

    def _label_part(self, part: Part) -> types.InlayHintLabelPart:
        if not isinstance(part, Link):
            return types.InlayHintLabelPart(part)
        return types.InlayHintLabelPart(
            str(part),
            tooltip=f"{part.first}: {self._buffer.source.line(part.first).strip()}",
            location=types.Location(self._uri, self._at.lines(*part)),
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
        return self._locations(sorted({*reads, *writes}) if with_writes else reads)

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
