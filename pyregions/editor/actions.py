"""The edits that the server offers: a comment that silences a finding, and an extraction."""

from __future__ import annotations

from typing import Any

from lsprotocol import types

from ..extraction.edit import Extraction, Refusal, extract
from ..findings.comments import UNUSED_IGNORE
from ..sources.suppressions import comment_line
from .answers import Answers
from .document import Document
from .positions import Positions

SHOW_NOTES = "pyregions.showNotes"
"""The server's command that follows an edit, and says what the edit takes for granted."""
_EXTRACT = types.CodeActionKind.RefactorExtract


class Actions:
    """An editor that asks for a name before it extracts has a `command` which does so."""

    def __init__(
        self, uri: str, version: int | None, document: Document, encoding: str, command: str | None
    ):
        self._uri = uri
        self._version = version
        self._document = document
        self._buffer = document.buffer
        self._extract_command = command
        self._answers = Answers(uri, document.buffer, encoding)
        self._at = Positions(document.buffer.source, encoding)

    def silencers(self, selected: types.Range) -> list[types.CodeAction]:
        actions, source = {}, self._buffer.source
        for finding in self._document.findings or ():
            is_selected = selected.start.line <= finding.line - 1 <= selected.end.line
            if not is_selected or finding.rule == UNUSED_IGNORE or not self._buffer.functions:
                continue
            line = comment_line(source, finding.line)
            text = source.line(line)
            end = self._at.within(line, len(text.rstrip()), len(text))
            comment = f"  # pyregions: ignore[{finding.rule}]"
            actions[line, finding.rule] = types.CodeAction(
                f"Silence {finding.rule} on line {finding.line}",
                types.CodeActionKind.QuickFix,
                [self._answers.diagnostic(finding)],
                edit=types.WorkspaceEdit({self._uri: [types.TextEdit(end, comment)]}),
            )
        return list(actions.values())

    def extractions(self, selected: types.Range) -> list[types.CodeAction]:
        """Of the lines that a selection touches; or, on a complex `def`, of its best splits."""
        first, last = selected.start.line + 1, selected.end.line + bool(selected.end.character)
        if not self._buffer.functions:
            return []
        places = self._document.splits_at(first) if last <= first else []
        if places:
            note = " (complexity {} here, {} there)"
            return [self._offer(p.first, p.last, note.format(*p.complexity)) for p in places]
        return [] if selected.start == selected.end else [self._offer(first, last)]

    def _offer(self, first: int, last: int, note: str = "") -> types.CodeAction:
        try:
            made = extract(self._buffer.functions[0], first, last)
        except Refusal as refusal:
            reason = types.CodeActionDisabled(str(refusal))
            return types.CodeAction(f"Cannot extract: {refusal}", _EXTRACT, disabled=reason)
        title = f"Extract lines {made.first}-{made.last} into a function{note}"
        if self._extract_command:
            lines = {"uri": self._uri, "version": self._version, "first": first, "last": last}
            ask = types.Command(
                title, self._extract_command, arguments=[lines | {"name": made.name}]
            )
            return types.CodeAction(title, _EXTRACT, command=ask)
        notes = types.Command("Show the notes", SHOW_NOTES, arguments=list(made.notes))
        return types.CodeAction(
            title, _EXTRACT, edit=self._edit(made), command=notes if made.notes else None
        )

    def named_extraction(self, version: int, first: int, last: int, name: str) -> dict[str, Any]:
        """The answer to `pyregions/extract`: an edit and its notes, or a refusal."""
        if version != self._version or not self._buffer.functions:
            return {"refusal": "the text has changed since the lines were chosen"}
        try:
            made = extract(self._buffer.functions[0], first, last, name)
        except Refusal as refusal:
            return {"refusal": str(refusal)}
        return {"edit": self._edit(made), "notes": list(made.notes)}

    def _edit(self, made: Extraction) -> types.WorkspaceEdit:
        edits = [
            types.TextEdit(types.Range(self._at.line_start(start), self._at.line_start(end)), text)
            for start, end, text in made.edits
        ]
        return types.WorkspaceEdit({self._uri: edits})
