"""What fails if the variable in it is None."""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING, Final

from ..analysis.callees import library
from .index import syntax_of
from .queries import queries_of

if TYPE_CHECKING:
    from ..analysis.function import Function

_ITERATING: Final = ("consumes", "sums", "collects", "maps", "steps", "pairs")
ITERATING_BUILTINS: Final = library.last_names(lambda facts: facts.role in _ITERATING) | {"len"}
"""They want the items of their first argument."""

_ORDERS: Final = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_ARITHMETIC: Final = "it is used in arithmetic"
_ITERATION: Final = "it is iterated over"


def dereference(function: Function, read: ast.Name) -> str | None:
    """How a read would fail on None, in words. None if it would not."""
    parents = syntax_of(function).parents
    match parents[read]:
        case ast.Attribute(attr=attribute) if not hasattr(None, attribute):
            return f"`.{attribute}` is used"
        case ast.Subscript(value=value) if value is read:
            return "it is subscripted"
        case ast.Call(func=callee) if callee is read:
            return "it is called"
        case ast.Call(func=ast.Name(id=name), args=[first, *_]) if first is read:
            is_builtin = queries_of(function).origin(name) == f"builtins.{name}"
            return f"`{name}` is given it" if name in ITERATING_BUILTINS and is_builtin else None
        case ast.For() | ast.AsyncFor() | ast.comprehension() as loop if loop.iter is read:
            return _ITERATION
        case ast.Starred() | ast.YieldFrom() | ast.Assign(targets=[ast.Tuple() | ast.List()]):
            return _ITERATION
        case ast.BinOp(op=ast.Mod(), right=right) if right is read:
            return None  # it may be formatted
        case ast.BinOp(op=ast.BitOr()):
            return None  # it may be part of a type
        case ast.AugAssign(op=ast.Mod(), value=value) if value is read:
            return None
        case ast.BinOp() | ast.AugAssign() | ast.UnaryOp(op=ast.USub() | ast.UAdd() | ast.Invert()):
            return _ARITHMETIC
        case ast.Compare(ops=[ast.In() | ast.NotIn()], comparators=[right]) if right is read:
            return "it is searched with `in`"
        case ast.Compare(ops=[operator]) if isinstance(operator, _ORDERS):
            return "it is compared by order"
    return None
