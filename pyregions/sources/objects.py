"""Find the code behind a live Python object, and its source if that has not changed since."""

from __future__ import annotations

import ast
import functools
import linecache
import os
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from ..frontend.disassembly import is_same_code
from ..frontend.foreign import assemble
from ..frontend.scopes import functions
from .source import Source, compile_source

_WRAPPERS = 100


def code_of(target: Any) -> CodeType:
    """Unwrap methods, properties, partials and decorators, down to a code object."""
    original = target
    for _ in range(_WRAPPERS):
        if isinstance(target, CodeType):
            return target
        inner = _unwrapped(target)
        if inner is None:
            raise TypeError(f"cannot analyse {_name(original)}: {_reason(target)}")
        target = inner
    raise TypeError(f"cannot analyse {_name(original)}: its wrappers form a loop")


def _unwrapped(target: Any) -> Any:
    if isinstance(target, MethodType | classmethod | staticmethod):
        return target.__func__
    if isinstance(target, property):
        return target.fget
    partials = (functools.partial, functools.partialmethod)
    if isinstance(target, (*partials, functools.cached_property, functools.singledispatchmethod)):
        return target.func
    if isinstance(target, type | ModuleType):
        return None
    for attribute in (
        "_partialmethod",
        "__partialmethod__",
        "__wrapped__",
        "__code__",
        "gi_code",
        "cr_code",
        "ag_code",
        "f_code",
    ):
        if hasattr(target, attribute):
            return getattr(target, attribute)
    call = type(target).__call__ if callable(target) else None
    return call if isinstance(call, FunctionType) else assemble(target)


def _name(target: object) -> str:
    name = getattr(target, "__qualname__", None) or getattr(target, "__name__", None)
    return name if isinstance(name, str) else f"this {type(target).__name__}"


def _reason(target: object) -> str:
    if isinstance(target, type | ModuleType):
        return "a class or module keeps no bytecode; pass one of its functions, or use analyze_file"
    if isinstance(target, str):
        return "use analyze_source for source text, and analyze_file for a path"
    if callable(target):
        return "it is a builtin, implemented in C, and has no Python bytecode"
    return "it is not a function and has no bytecode"


def origin_of(code: CodeType) -> tuple[Source | None, CodeType | None]:
    """The source that the code came from, and the top-level code of its file.

    Text that compiles to anything else is not trusted. A cell of a live notebook is no file:
    other cells share its globals.
    """
    path = code.co_filename
    linecache.checkcache(path)
    source, top, codes = _compiled("".join(linecache.getlines(path)), path)
    twins = codes.get((code.co_name, code.co_firstlineno), [])
    if not twins:
        return None, None
    if any(is_same_code(code, twin) for twin in twins):
        return source, top if os.path.isfile(path) else None
    # A notebook compiles each statement of a cell by itself, which can change the code a little.
    assert isinstance(source.tree, ast.Module)
    for statement in source.tree.body:
        if code.co_firstlineno <= (statement.end_lineno or 0):
            alone = functions(compile_source(ast.Module([statement], []), path), raw=True)
            return source if any(is_same_code(code, twin) for twin in alone) else None, None
    return None, None


@functools.lru_cache(8)
def _compiled(
    text: str, path: str
) -> tuple[Source, CodeType | None, dict[tuple[str, int], list[CodeType]]]:
    codes: dict[tuple[str, int], list[CodeType]] = {}
    try:
        module = compile_source(text, path, ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return Source(text), None, codes
    if text:
        for code in functions(module, raw=True):
            codes.setdefault((code.co_name, code.co_firstlineno), []).append(code)
    return Source(text), module, codes
