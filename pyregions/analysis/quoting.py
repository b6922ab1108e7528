"""A test as the programmer wrote it, from the span that the compiler gave it."""

from __future__ import annotations

import ast
import re
from functools import lru_cache

from ..frontend.listing import Test, has_columns
from ..sources.source import Source, parse

_STRING = "|".join(
    rf"{q}(?:\\.|[^\\])*?{q}" if len(q) == 3 else rf"{q}(?:\\.|[^\\\n])*?{q}"
    for q in ('"""', "'''", '"', "'")
)
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|:=|[][(){{}}:]|\blambda\b", re.DOTALL)
_NOT_BEFORE = re.compile(r"(?<![\w.])not\s*((?:\(\s*)*)$")
_FOR, _EXCEPT = re.compile(r"\s*(?:async\s+)?for\b"), re.compile(r"\s*except\b")
_HEADER_LINES = 200
_NEGATIVE = (ast.IsNot, ast.NotIn)


def quote(source: Source, test: Test) -> tuple[str, bool]:
    """A test as the programmer wrote it, and whether that text says the opposite."""
    if not test.span[0] or (not has_columns(test.span) and test.sketch != "…"):
        return test.sketch, False
    if test.kind in ("for", "iterate", "except", "group"):
        return _header(source, test), False
    if not has_columns(test.span):
        return source.line(test.span[0]).strip(), False
    before, text, after = source.around(test.span)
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


def _header(source: Source, test: Test) -> str:
    """A `for` or `except` clause, from its keyword up to its colon."""
    keyword = _FOR if test.kind in ("for", "iterate") else _EXCEPT
    number = test.span[0]
    if not keyword.match(source.line(number)) and keyword.match(source.line(number - 1)):
        number -= 1
    if not keyword.match(source.line(number)):
        return source.line(number).strip()
    for reach in 1, _HEADER_LINES:
        text = "\n".join(source.lines[number - 1 : number - 1 + reach])
        depth = lambdas = 0
        for token in _TOKEN.finditer(text):
            depth += (token[0] in "([{") - (token[0] in ")]}")
            lambdas += token[0] == "lambda" and not depth
            if token[0] == ":" and not depth:
                if not lambdas:
                    return text[: token.start()].strip()
                lambdas -= 1
    return source.line(number).strip()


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
