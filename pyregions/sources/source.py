"""Source text, read as CPython reads it."""

from __future__ import annotations

import ast
import io
import re
import warnings
from codecs import BOM_UTF8
from types import CodeType
from typing import TYPE_CHECKING

from ..core.lazy import lazy

if TYPE_CHECKING:
    from ..frontend.listing import Span


def compile_source(source: str | bytes | ast.Module, path: str, flags: int = 0) -> CodeType:
    """Compile a module the same way whatever our own options are, and without its warnings."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        code: CodeType = compile(source, path, "exec", flags, dont_inherit=True, optimize=0)
    return code


def parse(text: str, mode: str = "exec") -> ast.AST:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ast.parse(text, mode=mode)


def encoding_of(content: bytes) -> str:
    """By its coding line, or else UTF-8. CPython lets bad bytes pass in a comment."""
    head = b"\n".join(re.split(rb"\r\n?|\n", content, maxsplit=2)[:2]) + b"\n"
    if b"coding" not in head:
        return "utf-8"
    import tokenize

    head = head.removeprefix(BOM_UTF8).decode("ascii", "ignore").encode()
    return tokenize.detect_encoding(io.BytesIO(head).readline)[0]


def decode(content: bytes) -> str:
    return _with_newlines(content.removeprefix(BOM_UTF8).decode(encoding_of(content), "replace"))


def _with_newlines(text: str) -> str:
    return io.IncrementalNewlineDecoder(None, translate=True).decode(text, final=True)


class Source:
    """The text of one file. Lines are numbered from 1; a form feed does not end one."""

    def __init__(self, content: str | bytes):
        self.content = content

    @lazy
    def text(self) -> str:
        if isinstance(self.content, bytes):
            return decode(self.content)
        return _with_newlines(self.content.removeprefix("\ufeff"))

    @lazy
    def lines(self) -> list[str]:
        return self.text.removesuffix("\n").split("\n")

    @lazy
    def tree(self) -> ast.AST:
        return parse(self.text)

    def line(self, number: int) -> str:
        lines = self.lines
        return lines[number - 1] if 0 < number <= len(lines) else ""

    def around(self, span: Span) -> tuple[str, str, str]:
        """The text before a span on its first line, of the span, and after it on its last."""
        first, last, start, end = span
        head = self.line(first)
        tail = head if first == last else self.line(last)
        if not head.isascii() or not tail.isascii():
            start, end = _index(head, start), _index(tail, end)
        if first == last:
            return head[:start], head[start:end], head[end:]
        inside = "\n".join([head[start:], *self.lines[first : last - 1], tail[:end]])
        return head[:start], inside, tail[end:]


def _index(line: str, column: int) -> int:
    """A column counts UTF-8 bytes."""
    return len(line.encode()[:column].decode(errors="ignore"))
