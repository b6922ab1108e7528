"""`pyregions why` and `pyregions slice`."""

from __future__ import annotations

from argparse import Namespace

from ..analysis.function import Function
from ..analysis.loading import failure, load_functions
from ..analysis.places import innermost
from ..analysis.slices.slicing import Slice, compute_slice
from ..analysis.why import Why, explain
from ..report.json import encode
from ..report.layout import Page
from ..sources.inputs import InputError
from ..sources.targets import files_of, matches
from .output import complain, destination


def answer(options: Namespace) -> int:
    path, line = options.place
    try:
        function = _function_at(path, line, options)
        result: Why | Slice
        if options.command == "why":
            result = explain(function, line, options.weak)
        else:
            result = compute_slice(function, line, options.variable, options.forward)
    except Exception as error:
        is_plain = type(error) is ValueError
        complain(f"{path}: {error if is_plain else failure(error)}")
        return 2
    with destination(None, options.format == "text") as stream:
        page = Page.fitting(stream)
        stream.write(
            page.render(result.rows(page))
            if options.format == "text"
            else encode(result.to_dict()) + "\n"
        )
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
