"""The functions of a file, and the words for what goes wrong with them."""

from __future__ import annotations

from ..frontend.listing import BytecodeError
from ..frontend.scopes import functions
from ..sources.inputs import InputError, load
from .function import Function


def load_functions(path: str, content: str | bytes, exceptions: str, raw: bool) -> list[Function]:
    code, source = load(path, content)
    return [Function(each, path, source, exceptions, raw) for each in functions(code, raw)]


def failure(error: Exception, function: Function | None = None) -> str:
    """The cause to report for an error met while analysing a file."""
    if isinstance(error, InputError):
        return error.cause
    if isinstance(error, BytecodeError):
        return str(error)
    where = f" in {function.name} (line {function.line})" if function else ""
    return f"the analysis failed{where}: {type(error).__name__}: {error}"
