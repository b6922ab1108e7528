"""What the commands that ask about one line have in common."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any, TypeVar

from ..analysis.function import Function
from ..analysis.loading import failure, load_functions
from ..analysis.places import innermost
from ..report.json import encode
from ..report.layout import Page, Row
from ..sources.inputs import InputError
from ..sources.targets import files_of, matches
from .options import add_format, add_function, add_model, positive
from .output import complain, destination

T = TypeVar("T")


def add_question(parser: ArgumentParser) -> None:
    parser.add_argument("place", metavar="FILE:LINE", type=_place)
    add_format(parser)
    add_function(parser)
    add_model(parser)


def _place(text: str) -> tuple[str, int]:
    path, _, line = text.rpartition(":")
    if not path:
        raise ArgumentTypeError(f"{text!r} has no line number, as in module.py:12")
    return "-" if path == " -" else path, positive(line)


def answer(
    options: Namespace,
    ask: Callable[[Function, int], T],
    rows: Callable[[T, Page], list[Row]],
    entry: Callable[[T], dict[str, Any]],
) -> int:
    path, line = options.place
    try:
        result = ask(_function_at(path, line, options), line)
    except Exception as error:
        is_plain = type(error) is ValueError
        complain(f"{path}: {error if is_plain else failure(error)}")
        return 2
    with destination(None, options.format == "text") as stream:
        page = Page.fitting(stream)
        is_text = options.format == "text"
        stream.write(page.render(rows(result, page)) if is_text else encode(entry(result)) + "\n")
    return 0


def _function_at(path: str, line: int, options: Namespace) -> Function:
    files = files_of(path)
    file = next(files)
    if file.error:
        raise InputError(path, file.error)
    if next(files, None):
        raise InputError(path, "has several files; name one of them")
    functions = load_functions(file.path, file.content, options.exceptions, options.raw)
    source = functions[0].source
    if source and line > len(source.lines):
        raise InputError(path, f"there is no line {line}: the last is line {len(source.lines)}")
    if options.function:
        functions = [
            f for f in functions if any(matches(f.name, glob) for glob in options.function)
        ]
        if not functions:
            raise InputError(path, f"no function matches {', '.join(options.function)}")
    return innermost(functions, line)
