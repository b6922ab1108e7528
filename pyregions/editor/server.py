"""The server's state: what the editor can do, and what we tell it unasked."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, BinaryIO
from uuid import uuid4

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from ..version import __version__
from .actions import Actions
from .answers import Answers
from .checker import Checker
from .document import Document
from .hints import KINDS
from .loop import QueuedProtocol


class Server(LanguageServer):
    protocol: QueuedProtocol

    def __init__(self) -> None:
        # pygls applies a partial change wrongly after a form feed, so whole texts are sent.
        sync = types.TextDocumentSyncKind.Full
        super().__init__("pyregions", __version__, sync, protocol_cls=QueuedProtocol)
        self.checker = Checker(self)
        self.is_shut_down = False
        self.hint_kinds: tuple[str, ...] = KINDS
        self._extract_command: str | None = None

    def run(self, reader: BinaryIO, writer: BinaryIO) -> int:
        """The protocol wants the exit status 1 if no shutdown was asked for."""
        with suppress(BrokenPipeError, SystemExit):
            self.protocol.run(reader, writer, self._step)
        return 0 if self.is_shut_down else 1

    def _step(self) -> float | None:
        return None if self.is_shut_down else self.checker.step()

    # The editor.

    def configure(self, options: Any) -> None:
        """From the `initializationOptions`. What we do not understand is passed over."""
        if not isinstance(options, dict):
            return
        if isinstance(hints := options.get("hints"), dict):
            self.hint_kinds = tuple(kind for kind in KINDS if hints.get(kind, True))
        if isinstance(command := options.get("extractCommand"), str):
            self._extract_command = command

    def capability(self, dotted: str) -> Any:
        """One of the editor's, such as `text_document.hover.content_format`, or None."""
        value: Any = self.client_capabilities
        for name in dotted.split("."):
            value = getattr(value, name, None)
        return value

    def workspaces(self) -> list[str]:
        uris = [folder.uri for folder in self.workspace.folders.values()]
        if not uris and self.workspace.root_uri:
            uris = [self.workspace.root_uri]
        return [path for uri in uris if (path := to_fs_path(uri))]

    def path_of(self, uri: str) -> str:
        """A text that has no file yet is taken to lie in the first workspace."""
        folder = next(iter(self.workspaces()), os.path.expanduser("~"))
        return to_fs_path(uri) or os.path.join(folder, "untitled.py")

    # One document.

    def document(self, uri: str) -> Document:
        """One that is not open is empty."""
        return self.checker.documents.get(uri) or Document("", "", self.complain)

    def answers(self, uri: str) -> Answers:
        return Answers(uri, self.document(uri).buffer, self._encoding)

    def actions(self, uri: str) -> Actions:
        document, version = self.document(uri), self._version(uri)
        return Actions(uri, version, document, self._encoding, self._extract_command)

    @property
    def _encoding(self) -> str:
        agreed = self.workspace.position_encoding or types.PositionEncodingKind.Utf16
        return types.PositionEncodingKind(agreed).value

    def _version(self, uri: str) -> int | None:
        return self.workspace.get_text_document(uri).version

    # What the checker tells the editor.

    def publish(self, uri: str, document: Document) -> None:
        found = list(map(self.answers(uri).diagnostic, document.findings or ()))
        params = types.PublishDiagnosticsParams(uri, found, self._version(uri))
        self.text_document_publish_diagnostics(params)

    def complain(self, message: str) -> None:
        if not self.is_shut_down:
            self.show(message, types.MessageType.Error)

    def show(self, message: str, kind: types.MessageType) -> None:
        self.window_show_message(types.ShowMessageParams(kind, f"pyregions: {message}"))

    def call_soon(self, action: Callable[[], None]) -> None:
        self.protocol.call_soon(action)

    def show_progress(self, message: str) -> Callable[[], None]:
        """Have the editor show that something is going on, until the result is called."""
        if not self.capability("window.work_done_progress"):
            return lambda: None
        token, progress = str(uuid4()), self.work_done_progress
        created = self.window_work_done_progress_create(types.WorkDoneProgressCreateParams(token))

        def begin(reply: Future[None]) -> None:
            if not reply.cancelled() and not reply.exception():
                progress.begin(token, types.WorkDoneProgressBegin("pyregions", message=message))

        def end(reply: Future[None]) -> None:
            if not reply.cancelled() and not reply.exception():
                progress.end(token, types.WorkDoneProgressEnd())

        created.add_done_callback(begin)
        return lambda: created.add_done_callback(end)
