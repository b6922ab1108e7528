"""Source text, read as CPython reads it, and quoted by the compiler's spans."""

from __future__ import annotations

import ast
import io
import re
import tokenize
import warnings
from functools import lru_cache
from types import CodeType

from ..core.lazy import lazy
from ..frontend.listing import Span, Test, has_columns

_STRING = "|".join(
    rf"{q}(?:\\.|[^\\])*?{q}" if len(q) == 3 else rf"{q}(?:\\.|[^\\\n])*?{q}"
    for q in ('"""', "'''", '"', "'")
)
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|:=|[][(){{}}:]|\blambda\b", re.DOTALL)
_NOT_BEFORE = re.compile(r"(?<![\w.])not\s*((?:\(\s*)*)$")
_FOR, _EXCEPT = re.compile(r"\s*(?:async\s+)?for\b"), re.compile(r"\s*except\b")
_HEADER_LINES = 200
_NEGATIVE = (ast.IsNot, ast.NotIn)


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


def decode(content: bytes) -> str:
    """Honour a byte-order mark or a coding line. CPython lets bad bytes pass in a comment."""
    content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    head = content[:8192].replace(b"\xef\xbb\xbf", b"", 1).decode("ascii", "ignore").encode()
    encoding, _ = tokenize.detect_encoding(io.BytesIO(head).readline)
    return content.removeprefix(b"\xef\xbb\xbf").decode(encoding, "replace")


class Source:
    """The text of one file. Lines are numbered from 1; a form feed does not end one."""

    def __init__(self, content: str | bytes):
        self._content = content

    @lazy
    def text(self) -> str:
        if isinstance(self._content, bytes):
            return decode(self._content)
        return self._content.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")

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

    def quote(self, test: Test) -> tuple[str, bool]:
        """A test as the programmer wrote it, and whether that text says the opposite."""
        if not test.span[0] or (not has_columns(test.span) and test.sketch != "…"):
            return test.sketch, False
        if test.kind in ("for", "iterate", "except", "group"):
            return self._header(test), False
        if not has_columns(test.span):
            return self.line(test.span[0]).strip(), False
        before, text, after = self.around(test.span)
        if test.kind == "raise":
            return text.partition("\n")[0].rstrip(), False
        if test.kind == "with":
            return f"with {text}", False
        if test.kind == "pattern":
            return text, False
        if "\n" in text or text.count("(") != text.count(")"):
            before, text, after = _balanced(before, text, after)
        negated = test.kind == "positive" and "not" in text and _is_negative(text)
        while "not" in before and (found := _NOT_BEFORE.search(before)):
            closing = re.match(r"\s*\)" * found[1].count("("), after)
            if not closing or before[: found.start()].rstrip().endswith(" is"):
                break
            text, negated = found[0] + text + closing[0], not negated
            before, after = before[: found.start()], after[closing.end() :]
        return text, negated

    def _header(self, test: Test) -> str:
        """A `for` or `except` clause, from its keyword up to its colon."""
        keyword = _FOR if test.kind in ("for", "iterate") else _EXCEPT
        number = test.span[0]
        if not keyword.match(self.line(number)) and keyword.match(self.line(number - 1)):
            number -= 1
        if not keyword.match(self.line(number)):
            return self.line(number).strip()
        for reach in 1, _HEADER_LINES:
            text = "\n".join(self.lines[number - 1 : number - 1 + reach])
            depth = lambdas = 0
            for token in _TOKEN.finditer(text):
                depth += (token[0] in "([{") - (token[0] in ")]}")
                lambdas += token[0] == "lambda" and not depth
                if token[0] == ":" and not depth:
                    if not lambdas:
                        return text[: token.start()].strip()
                    lambdas -= 1
        return self.line(number).strip()


def _index(line: str, column: int) -> int:
    """A column counts UTF-8 bytes."""
    return len(line.encode()[:column].decode(errors="ignore"))


def _balanced(before: str, text: str, after: str) -> tuple[str, str, str]:
    """Take in the parentheses of an operand at either end, which its own span leaves out."""
    depth = lowest = 0
    for token in _TOKEN.findall(text):
        depth += (token == "(") - (token == ")")
        lowest = min(lowest, depth)
    opening, closing = -lowest, depth - lowest
    for _ in range(opening):
        before = before.rstrip().removesuffix("(")
    for _ in range(closing):
        after = after.lstrip().removeprefix(")")
    return before, "(" * opening + text + ")" * closing, after


@lru_cache(1024)
def _is_negative(comparison: str) -> bool:
    """Whether a comparison ends in `is not` or `not in`, counting any `not` before it."""
    if simple := re.fullmatch(r"[\w.]+ (is not|not in|is|in) [\w.]+", comparison):
        return "not" in simple[1]
    try:
        node = parse(f"({comparison}\n)", "eval")
    except SyntaxError:
        return " is not " in comparison or " not in " in comparison
    negative = False
    while isinstance(node, ast.Expression | ast.UnaryOp):
        negative ^= isinstance(node, ast.UnaryOp)
        node = node.body if isinstance(node, ast.Expression) else node.operand
    return negative ^ (isinstance(node, ast.Compare) and isinstance(node.ops[-1], _NEGATIVE))
