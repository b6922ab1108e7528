"""The order of the server's work: every message that has come, and only then a step of a check.

One thread reads messages into a queue, and the main thread does everything else, so the model
needs no locks. pygls's own loop reads one message at a time. It cannot see that a request has
been cancelled, or that the text has changed again, before it does the work.
"""

from __future__ import annotations

import gc
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO

from lsprotocol import types
from pygls import io_
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol

Step = Callable[[], float | None]
"""Does a little work. It returns the seconds until there is more, or None if there is no more."""

_END_OF_INPUT = object()


class QueuedProtocol(LanguageServerProtocol):
    def __init__(self, server: Any, converter: Any):
        super().__init__(server, converter)
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._waiting: deque[Any] = deque()

    def structure_message(self, data: dict[str, Any]) -> Any:
        """pygls would leave a request whose parameters are wrong without a reply."""
        try:
            return super().structure_message(data)
        except JsonRpcException as error:
            if "id" not in data or "method" not in data:
                raise
            return partial(self._send_response, data["id"], error=error.to_response_error())

    def handle_message(self, message: Any) -> None:
        """pygls calls this on the reading thread."""
        self._inbox.put(message)

    def call_soon(self, action: Callable[[], None]) -> None:
        """Have the main thread do something. Any thread may ask."""
        self._inbox.put(action)

    def run(self, reader: BinaryIO, writer: BinaryIO, step: Step) -> None:
        """Until the input ends, or the editor says `exit`."""
        self.set_writer(io_.StdoutWriter(writer))
        threading.Thread(target=self._read, args=[reader], daemon=True).start()
        pause = None
        while True:
            self._receive(0 if self._waiting else pause)
            if not self._waiting:
                gc.disable()  # a full collection can take longer than a check, so it waits
                pause = step()
                if pause != 0:
                    gc.enable()
            elif self._waiting[0] is _END_OF_INPUT:
                return
            else:
                self._dispatch(self._waiting.popleft())
                pause = 0

    def _read(self, reader: BinaryIO) -> None:
        try:
            io_.run(threading.Event(), reader, self)
        finally:
            self._inbox.put(_END_OF_INPUT)

    def _receive(self, timeout: float | None) -> None:
        """Wait so long for one message, and take all that have come."""
        with suppress(Empty):
            self._waiting.append(self._inbox.get(timeout=timeout))
            while True:
                self._waiting.append(self._inbox.get_nowait())

    def _dispatch(self, message: Any) -> None:
        method = getattr(message, "method", None)
        if callable(message):
            message()
        elif method and hasattr(message, "id") and (error := self._refusal(message)):
            self._send_response(message.id, error=error)
        elif method != types.CANCEL_REQUEST and hasattr(message, "jsonrpc"):
            super().handle_message(message)

    def _refusal(self, request: Any) -> types.ResponseError | None:
        if self._shutdown:
            return types.ResponseError(types.ErrorCodes.InvalidRequest, "the server has shut down")
        for later in self._waiting:
            method = getattr(later, "method", None)
            if method == types.CANCEL_REQUEST and later.params.id == request.id:
                return types.ResponseError(types.LSPErrorCodes.RequestCancelled, "cancelled")
            # Some editors ask for hints at each key, and throw away those of an older text.
            if (
                method == types.TEXT_DOCUMENT_DID_CHANGE
                and request.method == types.TEXT_DOCUMENT_INLAY_HINT
                and later.params.text_document.uri == request.params.text_document.uri
            ):
                return types.ResponseError(types.LSPErrorCodes.ContentModified, "the text changed")
        return None
