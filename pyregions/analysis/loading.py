"""The functions of a file, and the words for what goes wrong with them."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from itertools import compress
from types import CodeType

from ..frontend.listing import BytecodeError
from ..frontend.scopes import functions
from ..sources.compiling import load
from ..sources.inputs import InputError, check_kind, is_notebook
from ..sources.source import Source
from ..sources.targets import File, select
from .function import Function, Module
from .places import innermost

ModuleMaker = Callable[..., Module]
"""`Module`, or a `partial` of it with its keyword arguments."""


def load_functions(path: str, content: str | bytes, exceptions: str, raw: bool) -> list[Function]:
    """Raises InputError. A cell that does not compile is only a warning, if another one does."""
    found, errors = _load(path, content, exceptions, raw)
    if errors and not found:
        raise InputError(path, "; ".join(errors))
    for error in errors:
        warnings.warn(f"{path}: {error}", stacklevel=3)
    return found


def load_file(
    file: File, exceptions: str, raw: bool, make_module: ModuleMaker = Module
) -> tuple[list[Function], str | None]:
    """All of a file's functions, and what is wrong with it. A notebook can have both."""
    if file.error:
        return [], file.error
    try:
        found, errors = _load(file.path, file.content, exceptions, raw, file.cell, make_module)
    except Exception as error:
        return [], failure(error)
    return found, "; ".join(errors) or None


def chosen(loaded: list[Function], file: File) -> list[Function]:
    """Those of a file's functions that its target names. Raises InputError for a wrong place."""
    if file.cell is not None and loaded:
        loaded = [function for function in loaded if function.cell == file.cell]
        if not loaded:
            raise InputError(file.path, f"cell {file.cell} has no Python code that compiles")
    if file.line is not None and loaded:
        check_line(loaded[0], file.line)
        return [innermost(loaded, file.line)]
    if file.selector is not None:
        return list(compress(loaded, select([each.name for each in loaded], file.selector)))
    return loaded


def check_line(function: Function, line: int) -> None:
    last = len(function.source.lines) if function.source else line
    if not 0 < line <= last:
        raise InputError(function.where, f"there is no line {line}: the last is line {last}")


def failure(error: Exception, function: Function | None = None) -> str:
    """The cause to report for an error met while analysing a file."""
    cell = f"cell {function.cell}: " if function and function.cell else ""
    if isinstance(error, InputError):
        return error.cause
    if isinstance(error, BytecodeError):
        return f"{cell}{error}"
    where = f" in {function.name} (line {function.line})" if function else ""
    return f"{cell}the analysis failed{where}: {type(error).__name__}: {error}"


def _load(
    path: str,
    content: str | bytes,
    exceptions: str,
    raw: bool,
    only_cell: int | None = None,
    make_module: ModuleMaker = Module,
) -> tuple[list[Function], list[str]]:
    """With `only_cell`, the errors of other cells are of no interest."""
    pieces: list[tuple[int | None, CodeType, Source | None]] = []
    errors = []
    given: set[str] = set()
    if is_notebook(path, content):
        from ..sources.magics import may_assign
        from ..sources.notebooks import code_cells, load_cell

        for number, text in code_cells(path, content):
            given |= may_assign(text)
            try:
                if loaded := load_cell(path, text):
                    pieces.append((number, *loaded))
            except InputError as error:
                if only_cell in (None, number):
                    errors.append(f"cell {number}: {error.cause}")
    else:
        if isinstance(content, bytes):
            check_kind(path, content)
        pieces.append((None, *load(path, content)))
    module = make_module([code for _, code, _ in pieces], is_notebook(path, content), given=given)
    found = [
        Function(each, path, source, exceptions, raw, module, cell)
        for cell, code, source in pieces
        for each in functions(code, raw)
    ]
    return found, errors
