"""The syntax of one function, indexed so that an instruction can find its piece of source."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final

from ..analysis.syntax import DefOrClass, last_name, span_of
from ..core.lazy import remembered
from ..frontend.listing import Span, has_columns

if TYPE_CHECKING:
    from ..analysis.function import Function

_MANGLED: Final = re.compile(r"_[^\W_]\w*?(__\w+)(?<!__)")
_ANNOTATIONS: Final = ("annotation", "returns", "type_params")  # from 3.14 they do not run
_NO_CODE: Final = ("ctx", "op", "ops", "attr", "arg", "conversion", "type_comment")
_SKIPPED: Final = frozenset(_ANNOTATIONS + _NO_CODE)
_INNER: Final = frozenset((ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda))
_FIELDS: dict[type[ast.AST], list[str]] = {}


class SyntaxIndex:
    """The nodes that run as part of one function. The bodies of inner functions are left out."""

    def __init__(self, root: DefOrClass | ast.Module):
        self.root = root
        self.parents: dict[ast.AST, ast.AST] = dict.fromkeys(root.body, root)
        self.nodes: list[ast.AST] = [*root.body]
        """Each after its parent."""
        self.names: dict[str, list[ast.Name]] = {}
        self._on_line: dict[tuple[int, str], list[ast.Name]] = {}
        parents, nodes = self.parents, self.nodes
        for node in nodes:
            if type(node) is ast.Name:
                self.names.setdefault(node.id, []).append(node)
                self._on_line.setdefault((node.lineno, node.id), []).append(node)
                continue
            if type(node) is ast.Constant:
                continue
            for field in _FIELDS.get(type(node)) or _fields_that_run(type(node)):
                value = getattr(node, field)
                if type(value) is list:
                    for child in value:
                        if isinstance(child, ast.AST):
                            parents[child] = node
                            nodes.append(child)
                elif isinstance(value, ast.AST):
                    parents[value] = node
                    nodes.append(value)

    def written(self, variable: str) -> str:
        """A variable as the source spells it: in a class, `__x` is compiled as `_Class__x`."""
        private = variable not in self.names and _MANGLED.fullmatch(variable)
        return private[1] if private else variable

    def names_at(self, span: Span, name: str, context: type[ast.expr_context]) -> list[ast.Name]:
        """What an instruction may stand for. A fused one knows only its line."""
        on_line = [n for n in self._on_line.get((span[0], name), ()) if type(n.ctx) is context]
        exact = [n for n in on_line if has_columns(span) and n.col_offset == span[2]]
        return exact or sorted(on_line, key=span_of)

    def around(self, node: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
        """Each node around this one, from the inside out, with its child on the way."""
        while node in self.parents:
            yield self.parents[node], node
            node = self.parents[node]

    def is_left_to_the_shell(self, read: ast.Name) -> bool:
        """In a notebook, `!echo $name` reads a name if it is bound, and never fails."""
        holder = self.parents[read]
        return isinstance(holder, ast.Call) and last_name(holder) == "get_ipython"

    def is_in_test(self, node: ast.AST) -> bool:
        """Whether a node is part of the test of an `if`, a `while` or their like."""
        return any(child is getattr(around, "test", None) for around, child in self.around(node))

    def statement(self, node: ast.AST) -> ast.stmt:
        while not isinstance(node, ast.stmt):
            node = self.parents[node]
        return node


def _fields_that_run(kind: type[ast.AST]) -> list[str]:
    skipped = _SKIPPED | {"body"} if kind in _INNER else _SKIPPED
    return _FIELDS.setdefault(kind, [field for field in kind._fields if field not in skipped])


@remembered
def syntax_of(function: Function) -> SyntaxIndex:
    assert function.outline
    return SyntaxIndex(function.outline.node)
