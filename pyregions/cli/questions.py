"""What the commands that ask about one line have in common."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from typing import Any, TypeVar

from ..analysis.function import Function
from ..analysis.loading import check_line, chosen, failure, load_file
from ..analysis.places import innermost
from ..report.layout import Page, Row
from ..report.schema import encode
from ..sources.inputs import InputError, where
from ..sources.targets import files_of, matches, parse_target
from .options import add_format, add_function, add_model, positive
from .output import complain, destination

T = TypeVar("T")


def add_question(parser: ArgumentParser) -> None:
    parser.add_argument("place", metavar="FILE:LINE", type=_place)
    add_format(parser)
    add_function(parser)
    add_model(parser)


def _place(text: str) -> str:
    path, _, line, cell = parse_target(text)
    if cell is not None and line is None:
        raise ArgumentTypeError(f"name a cell and a line, as in {path}:{cell}:1")
    if line is None:
        raise ArgumentTypeError(f"{text!r} has no line number, as in module.py:12")
    positive(str(line))
    return text


def answer(
    options: Namespace,
    ask: Callable[[Function, int], T],
    rows: Callable[[T, Page], list[Row]],
    entry: Callable[[T], dict[str, Any]],
) -> int:
    path, _, line, cell = parse_target(options.place)
    assert line, "the parser has seen to that"
    try:
        result = ask(_function_at(options, line), line)
    except Exception as error:
        is_plain = type(error) is ValueError
        complain(f"{where(path, cell)}: {error if is_plain else failure(error)}")
        return 2
    with destination(None, options.format == "text") as stream:
        page = Page.fitting(stream)
        is_text = options.format == "text"
        stream.write(page.render(rows(result, page)) if is_text else encode(entry(result)) + "\n")
    return 0


def _function_at(options: Namespace, line: int) -> Function:
    file = next(files_of(options.place))
    functions, error = load_file(file, options.exceptions, options.raw)
    if error or not functions:
        raise InputError(file.path, error or "has no Python code")
    functions = chosen(functions, file._replace(line=None))
    check_line(functions[0], line)
    if options.function:
        functions = [
            f for f in functions if any(matches(f.name, glob) for glob in options.function)
        ]
        if not functions:
            raise InputError(file.path, f"no function matches {', '.join(options.function)}")
    return innermost(functions, line)
