"""The text of headers and tests, each on one line and without its comments."""

from __future__ import annotations

import ast
import re

from ...sources.source import Source
from ..outline import KEYWORDS, Statement, is_elif

_STRING = r"""'''(?:\\.|[^\\])*?'''|\"""(?:\\.|[^\\])*?\"""|'(?:\\.|[^\\'])*'|"(?:\\.|[^\\"])*\""""
_BREAK = r"(?:[ \t]*(?:#[^\n]*|\\)?\n)+[ \t]*"
_PIECE = re.compile(rf"({_STRING})|(?<=[(\[{{]){_BREAK}|{_BREAK}(?=[)\]}}])|({_BREAK})", re.DOTALL)


def text_of(source: Source, node: ast.expr | ast.pattern | ast.stmt) -> str:
    span = node.lineno, node.end_lineno or 0, node.col_offset, node.end_col_offset or 0
    text = source.around(span)[1]
    if "\n" not in text:
        return text
    return _PIECE.sub(lambda found: " " if found[2] else (found[1] or "").replace("\n", " "), text)


def header_of(source: Source, statement: Statement) -> str:
    """From the keyword up to the colon. A simple statement is given whole."""
    node = statement.node

    def part(word: str, piece: ast.expr | ast.pattern | None) -> str:
        return f"{word}{text_of(source, piece)}" if piece else ""

    keyword = "async " * isinstance(node, ast.AsyncFor | ast.AsyncWith)
    keyword += "elif" if is_elif(statement) else KEYWORDS.get(type(node), "")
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
            star = "*" * isinstance(statement.parent and statement.parent.node, ast.TryStar)
            return f"except{star}" + part(" ", node.type) + f" as {node.name}" * bool(node.name)
    return keyword or text_of(source, node)
