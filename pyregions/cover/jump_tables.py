"""For each code object of a file, what its jumps mean, as plain data that the cache can keep."""

from __future__ import annotations

import ast
import warnings
from types import CodeType
from typing import NamedTuple

from ..batch.cache import Cache
from ..frontend.conditional import fingerprint, has_conditional_jumps
from ..frontend.listing import Span, scope_of
from ..frontend.scopes import qualified_name
from .caching import key_of
from .data import FunctionKey
from .mapping import Mapper, codes_of, implied
from .operands import find_operands


class JumpTable(NamedTuple):
    """Of a code object that has conditional jumps. From the cache, its tuples are lists."""

    fingerprint: str
    name: str
    line: int
    function: FunctionKey
    """The function that it is, or is a comprehension of."""
    is_in_function: bool
    """False for the body of a module or a class."""
    is_explained: bool
    blind: list[Span]
    ways: list[tuple[int, bool, Span, bool]]
    """A jump's offset, whether it is taken, and an operand with the truth that this shows."""


def function_key(function: CodeType) -> FunctionKey:
    return qualified_name(function), function.co_firstlineno


def tables_of(content: bytes, optimize: int, cache: Cache) -> list[JumpTable]:
    """Nothing for a file that does not compile: the report says so."""
    key = key_of(f"tables {optimize}", content)
    if (kept := cache.get(key)) is not None:
        return [JumpTable(*fields) for fields in kept]
    try:
        with warnings.catch_warnings(action="ignore"):
            root = compile(content, "", "exec", dont_inherit=True, optimize=optimize)
            mapper = Mapper(find_operands(ast.parse(content)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    codes = [(code, owner) for code, owner in codes_of(root) if has_conditional_jumps(code)]
    tables = [_table(code, owner, mapper) for code, owner in codes]
    cache.put(key, tables)
    return tables


def _table(code: CodeType, owner: CodeType, mapper: Mapper) -> JumpTable:
    mapped = mapper.map(code)
    return JumpTable(
        fingerprint(code),
        code.co_qualname,
        code.co_firstlineno,
        function_key(owner),
        scope_of(owner) == "function",
        not mapped.unexplained,
        sorted(operand.span for operand in mapped.blind),
        [
            (offset, taken, operand.span, truth)
            for (offset, taken), outcome in mapped.outcomes.items()
            for operand, truth in implied(outcome)
        ],
    )
