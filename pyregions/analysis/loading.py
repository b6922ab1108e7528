"""The functions of a file, and the words for what goes wrong with them."""

from __future__ import annotations

from ..frontend.listing import BytecodeError
from ..frontend.scopes import functions
from ..sources.inputs import InputError, load
from ..sources.targets import File
from .function import Function, Module


def load_functions(path: str, content: str | bytes, exceptions: str, raw: bool) -> list[Function]:
    code, source = load(path, content)
    module = Module([code])
    return [Function(each, path, source, exceptions, raw, module) for each in functions(code, raw)]


def load_file(file: File, exceptions: str, raw: bool) -> tuple[list[Function], str | None]:
    """A file's functions, and what is wrong with it. A notebook can have both."""
    if file.error:
        return [], file.error
    try:
        return load_functions(file.path, file.content, exceptions, raw), None
    except Exception as error:
        return [], failure(error)


def failure(error: Exception, function: Function | None = None) -> str:
    """The cause to report for an error met while analysing a file."""
    if isinstance(error, InputError):
        return error.cause
    if isinstance(error, BytecodeError):
        return str(error)
    where = f" in {function.name} (line {function.line})" if function else ""
    return f"the analysis failed{where}: {type(error).__name__}: {error}"
