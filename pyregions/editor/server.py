"""The conversation with an editor: which buffers are open, and who answers each request."""

from __future__ import annotations

import asyncio
import gc
import os
import threading
from contextlib import suppress

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from .. import __version__
from ..api.check import Linter
from ..sources.inputs import InputError
from .answers import Answers
from .buffer import Buffer

_PROJECT_MARKS = (".git", "pyproject.toml", "setup.py")
_ACTIONS = [types.CodeActionKind.QuickFix, types.CodeActionKind.RefactorExtract]


class Server(LanguageServer):
    def __init__(self) -> None:
        # pygls applies a partial change wrongly after a form feed, so whole texts are sent.
        super().__init__("pyregions", __version__, types.TextDocumentSyncKind.Full)
        self.buffers: dict[str, Buffer] = {}
        self.is_shut_down = False
        self._linter = Linter(jobs=1)
        self._told: set[str] = set()
        self._is_surveying = self._survey_is_stale = False

    def answers(self, uri: str) -> Answers:
        encoding = self.workspace.position_encoding or types.PositionEncodingKind.Utf16
        buffer = self.buffers.get(uri) or Buffer("", "")
        return Answers(uri, buffer, types.PositionEncodingKind(encoding).value)

    def update(self, uri: str, if_changed: bool = False) -> None:
        """Publish the findings of a buffer's latest text: none, if that does not compile."""
        document, before = self.workspace.get_text_document(uri), self.buffers.get(uri)
        path = to_fs_path(uri) or "untitled.py"
        buffer = self.buffers[uri] = Buffer(
            path, document.source, before.memory if before else None
        )
        try:
            if not self._linter.is_excluded(path):
                buffer.check(self._linter)
        except InputError as error:  # wrong settings
            self._tell_once(str(error))
        for cause in buffer.failures:
            self._tell_once(f"{path}: {cause}")
        if not (if_changed and before and before.findings == buffer.findings):
            self.publish(uri, self.answers(uri).diagnostics(), document.version)

    def publish(self, uri: str, found: list[types.Diagnostic], version: int | None = None) -> None:
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, version))

    def _tell_once(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            kind = types.MessageType.Error
            self.window_show_message(types.ShowMessageParams(kind, f"pyregions: {message}"))

    def survey(self) -> None:
        """Read the settings again, and learn in the background what the project's files do."""
        uris = [*self.workspace.folders] or [self.workspace.root_uri or ""]
        folders = filter(None, map(to_fs_path, uris))
        roots = [f for f in folders if any(os.path.exists(f"{f}/{m}") for m in _PROJECT_MARKS)]
        self._survey_is_stale = self._is_surveying
        if self._is_surveying:
            return
        linter, loop = Linter(jobs=1), asyncio.get_running_loop()

        def work() -> None:
            with suppress(Exception):  # a buffer that is affected tells of it
                linter.check(roots)
            with suppress(RuntimeError):  # the server has ended
                loop.call_soon_threadsafe(self._adopt, linter)

        self._is_surveying = True
        threading.Thread(target=work, daemon=True).start()

    def _adopt(self, linter: Linter) -> None:
        self._linter, self._is_surveying = linter, False
        for uri in [] if self.is_shut_down else list(self.buffers):
            self.update(uri, if_changed=True)
        if self._survey_is_stale:
            self.survey()


def serve() -> int:
    """On standard input and output. The protocol wants status 1 if no shutdown was asked for."""
    server = Server()
    _listen(server)
    _answer(server)
    with open(1, "wb", closefd=False) as output:  # pygls closes what it is given
        server.start_io(stdout=output)
    return 0 if server.is_shut_down else 1


def _listen(server: Server) -> None:
    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        server.update(params.text_document.uri)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        gc.disable()  # a full collection can take longer than the check, so it waits for the answer
        try:
            server.update(params.text_document.uri)
        finally:
            gc.enable()

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        server.buffers.pop(params.text_document.uri, None)
        server.publish(params.text_document.uri, [])

    @server.feature(types.INITIALIZED)
    def began(params: types.InitializedParams) -> None:
        server.survey()

    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    def saved(params: types.DidSaveTextDocumentParams) -> None:
        server.survey()

    @server.feature(types.SHUTDOWN)
    def ending(params: None) -> None:
        server.is_shut_down = True


def _answer(server: Server) -> None:
    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def hover(params: types.HoverParams) -> types.Hover | None:
        document = server.client_capabilities.text_document
        formats = document.hover.content_format if document and document.hover else None
        in_markdown = types.MarkupKind.Markdown in (formats or ())
        return server.answers(params.text_document.uri).hover(params.position, in_markdown)

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    def definition(params: types.DefinitionParams) -> list[types.Location]:
        return server.answers(params.text_document.uri).definitions(params.position)

    @server.feature(types.TEXT_DOCUMENT_REFERENCES)
    def references(params: types.ReferenceParams) -> list[types.Location]:
        answers = server.answers(params.text_document.uri)
        return answers.references(params.position, params.context.include_declaration)

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    def highlight(params: types.DocumentHighlightParams) -> list[types.DocumentHighlight]:
        return server.answers(params.text_document.uri).highlights(params.position)

    @server.feature(types.TEXT_DOCUMENT_SELECTION_RANGE)
    def selection(params: types.SelectionRangeParams) -> list[types.SelectionRange]:
        return list(map(server.answers(params.text_document.uri).selection, params.positions))

    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(_ACTIONS))
    def actions(params: types.CodeActionParams) -> list[types.CodeAction]:
        answers, only = server.answers(params.text_document.uri), params.context.only
        makers = answers.silencers, answers.extractions
        return [
            action
            for kind, make in zip(_ACTIONS, makers, strict=True)
            if not only or any(f"{kind.value}.".startswith(wanted + ".") for wanted in only)
            for action in make(params.range)
        ]
