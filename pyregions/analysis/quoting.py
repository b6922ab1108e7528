"""Code as the programmer wrote it. Every command quotes through this module.

`text_of` quotes a node of the syntax tree, `header_of` a statement, and `quote` the test of a
branch, from the span that the compiler gave it. A quotation is exact: spaces stay as they are.
Only when it is put on one line does it lose its comments and its line breaks.
"""

from __future__ import annotations

import ast
import re
from functools import lru_cache

from ..frontend.listing import Test, has_columns
from ..sources.source import Source, parse
from .outline import KEYWORDS, Statement, is_elif

_STRING = "|".join(
    rf"{q}(?:\\.|[^\\])*?{q}" if len(q) == 3 else rf"{q}(?:\\.|[^\\\n])*?{q}"
    for q in ('"""', "'''", '"', "'")
)
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|:=|[][(){{}}:]|\blambda\b", re.DOTALL)
_BREAK = r"(?:[ \t]*(?:#[^\n]*|\\)?\n)+[ \t]*"
_STRING_OR_BREAK = re.compile(
    rf"(?P<string>{_STRING})|(?<=[(\[{{]){_BREAK}|{_BREAK}(?=[)\]}}])|(?P<space>{_BREAK})",
    re.DOTALL,
)
_NOT_BEFORE = re.compile(r"(?<![\w.])not\s*((?:\(\s*)*)$")
_FOR, _EXCEPT = re.compile(r"\s*(?:async\s+)?for\b"), re.compile(r"\s*except\b")
_HEADER_LINES = 200
_NEGATIVE = (ast.IsNot, ast.NotIn)


def on_one_line(code: str) -> str:
    """Code without its comments and line breaks. A break inside a string is written `\\n`."""

    def kept(found: re.Match[str]) -> str:
        if found["string"]:
            return found["string"].replace("\\\n", "").replace("\n", "\\n")
        return " " if found["space"] else ""

    return _STRING_OR_BREAK.sub(kept, code) if "\n" in code else code


def code_on(source: Source, line: int) -> str:
    """One line, without its indentation and its comment."""
    return _without_comment(source.line(line))


def _without_comment(line: str) -> str:
    if "#" in line or line.endswith("\\"):
        line = on_one_line(line + "\n")
    return line.strip()


def text_of(source: Source, node: ast.expr | ast.pattern | ast.stmt) -> str:
    """A node, on one line."""
    span = node.lineno, node.end_lineno or 0, node.col_offset, node.end_col_offset or 0
    return on_one_line(source.around(span)[1])


def header_of(source: Source, statement: Statement) -> str:
    """From the keyword up to the colon. A simple statement is given whole."""
    node = statement.node

    def part(word: str, piece: ast.expr | ast.pattern | None) -> str:
        return f"{word}{text_of(source, piece)}" if piece else ""

    keyword = "elif" if is_elif(statement) else KEYWORDS.get(type(node), "")
    if isinstance(node, ast.AsyncFor | ast.AsyncWith):
        keyword = f"async {keyword}"
    match node:
        case ast.If() | ast.While():
            return keyword + part(" ", node.test)
        case ast.For() | ast.AsyncFor():
            return keyword + part(" ", node.target) + part(" in ", node.iter)
        case ast.With() | ast.AsyncWith():
            items = (part(" ", i.context_expr) + part(" as ", i.optional_vars) for i in node.items)
            return keyword + ",".join(items)
        case ast.Match():
            return keyword + part(" ", node.subject)
        case ast.match_case():
            return part("case ", node.pattern) + part(" if ", node.guard)
        case ast.ExceptHandler():
            is_group = statement.parent and isinstance(statement.parent.node, ast.TryStar)
            clause = ("except*" if is_group else "except") + part(" ", node.type)
            return f"{clause} as {node.name}" if node.name else clause
    return keyword or text_of(source, node)


def quote(source: Source, test: Test) -> tuple[str, bool]:
    """A test as the programmer wrote it, and whether that text says the opposite."""
    if not test.span[0] or (not has_columns(test.span) and test.sketch != "…"):
        return test.sketch, False
    if test.kind in ("for", "iterate", "except", "group"):
        return _header(source, test), False
    if not has_columns(test.span):
        return code_on(source, test.span[0]), False
    before, text, after = source.around(test.span)
    if test.kind == "raise":
        if _opens_string(before):  # it begins in a field of an f-string
            return code_on(source, test.span[0]), False
        return _without_comment(text.partition("\n")[0]), False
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


def _opens_string(code: str) -> bool:
    if '"' not in code and "'" not in code:
        return False
    rest = _TOKEN.sub("", code)
    return '"' in rest or "'" in rest


def _header(source: Source, test: Test) -> str:
    """A `for` or `except` clause, from its keyword up to its colon."""
    keyword = _FOR if test.kind in ("for", "iterate") else _EXCEPT
    number = test.span[0]
    if not keyword.match(source.line(number)) and keyword.match(source.line(number - 1)):
        number -= 1
    if not keyword.match(source.line(number)):
        return code_on(source, number)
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
    return code_on(source, number)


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
