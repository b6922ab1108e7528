"""`pyregions extract`."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, Namespace
from itertools import islice
from typing import Any

from ..analysis.function import Function
from ..analysis.loading import chosen, failure, load_file
from ..extraction.edit import Extraction, Refusal, extract
from ..extraction.ranking import rank
from ..report.extraction import diff_bytes, diff_rows, extraction_entry, refusal_entry
from ..report.layout import Page
from ..report.ranking import ranking_rows, rankings_entry
from ..report.schema import encode
from ..sources.inputs import InputError
from ..sources.rewriting import replace_content
from ..sources.targets import STDIN, File, files_of, names_a_function
from .options import add_format, add_jobs, positive
from .output import complain, destination
from .top import write_top

_RANGE = re.compile(r"(.+?):([0-9]+)(?:-([0-9]+))?")
_TOP = 10


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "target",
        metavar="TARGET",
        help="FILE:FIRST-LAST to move those lines; FILE::FUNCTION to rank places to split it; "
        "or a file, folder or module, to list its most complex functions",
    )
    add("--name", metavar="NAME", help="the name of the new function")
    add("--write", action="store_true", help="change the file, and print no diff")
    add("--top", metavar="N", type=positive, help=f"how many functions to list (default: {_TOP})")
    add("--exclude", metavar="GLOB", action="append", default=[], help="skip these paths")
    add_format(parser)
    add_jobs(parser)


def run(options: Namespace) -> int:
    lines = _RANGE.fullmatch(options.target)
    if lines and options.name is None:
        options.refuse("give the new function a name with --name")
    if not lines and (options.name is not None or options.write):
        options.refuse("name the lines to move, as in module.py:12-20")
    if lines and options.top:
        options.refuse("--top lists the functions of a file or folder, and takes no lines")
    if not lines and (options.top or not names_a_function(options.target)):
        return _list_functions(options)
    path = lines[1] if lines else options.target
    try:
        # As a place, a dotted name can only be a module.
        file, *more = islice(files_of(f"{path}:1" if lines else path), 2)
        if more:
            raise InputError(path, "has several files; name one of them")
        path = file.path
        functions, error = load_file(file, "caught", raw=False)
        if error or not functions:
            raise InputError(path, error or "has no Python code")
        if lines:
            first, last = int(lines[2]), int(lines[3] or lines[2])
            _deliver(extract(functions[0], first, last, options.name), file, options)
        else:
            _rank(chosen(functions, file), file, options)
    except Refusal as refusal:
        complain(f"{path}:{refusal.line}: cannot extract: {refusal}")
        if options.format == "json":
            _print_json(refusal_entry(refusal, path))
    except OSError:
        raise
    except Exception as error:
        complain(f"{path}: {failure(error)}")
    else:
        return 0
    return 2


def _list_functions(options: Namespace) -> int:
    """The same as `show --top`."""
    as_show = Namespace(**vars(options), function=[], exceptions="caught", raw=False)
    as_show.targets, as_show.top = [options.target], options.top or _TOP
    with destination(None, is_text=options.format == "text") as stream:
        return write_top(as_show, stream)


def _deliver(extraction: Extraction, file: File, options: Namespace) -> None:
    if options.write:
        if file.path == STDIN or not os.path.lexists(file.path):
            raise InputError(file.path, "is not a file on disk, so --write cannot change it")
        content = extraction.text.encode(extraction.encoding, "surrogateescape")
        replace_content(file.path, file.content, content)
    for note in extraction.notes:
        complain(f"{file.path}: note: {note}")
    if options.format == "json":
        _print_json(extraction_entry(extraction))
    elif not options.write:
        with destination(None, is_text=True) as stream:
            if stream.isatty() or not hasattr(stream, "buffer"):
                page = Page.fitting(stream)
                stream.write(page.render(diff_rows(extraction, page)))
            else:
                stream.buffer.write(diff_bytes(extraction))


def _rank(functions: list[Function], file: File, options: Namespace) -> None:
    if not functions:
        raise InputError(file.path, f"no function matches {file.selector}")
    # A pattern may also match what has no statements of its own to move.
    wanted = [each for each in functions if each.has_statements and each.scope != "class"]
    rankings = [rank(function) for function in wanted or functions]
    if options.format == "json":
        _print_json(rankings_entry(rankings))
        return
    with destination(None, is_text=True) as stream:
        page = Page.fitting(stream)
        stream.write("\n".join(page.render(ranking_rows(each, page)) for each in rankings))


def _print_json(entry: dict[str, Any]) -> None:
    with destination(None, is_text=False) as stream:
        stream.write(encode(entry) + "\n")
