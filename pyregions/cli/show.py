"""`pyregions show`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import IO

from ..analysis.function import Function
from ..models import GRAPHS
from ..report.layout import Page
from .options import add_format, add_function, add_jobs, add_model, add_targets, add_weak
from .output import destination, is_watched
from .rendering import Rendering


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = (
        "Beside each line is when it runs: `4 true` means that the test on line 4 was true, and "
        "`unless 9` that the exit on line 9 was not taken. `x from 2 or 5` gives the lines whose "
        "assignments reach there. A legend below the report explains its marks."
    )
    add = parser.add_argument
    add_targets(parser)
    add_format(parser, "dot", "svg", "html")
    add_function(parser)
    add_weak(parser)
    add("--bytecode", action="store_true", help="list blocks and instructions, with SSA names")
    add("--graph", choices=GRAPHS, help="what dot and svg draw (default: flow)")
    add_jobs(parser)
    add_model(parser)


def run(options: Namespace) -> int:
    if options.graph and options.format not in ("dot", "svg"):
        options.refuse("--graph needs --format dot or --format svg")
    with destination(options.output, options.format == "text", options.targets) as stream:
        # A report that streams to a terminal, or to a pager, is its own sign of progress.
        streams = options.format in ("text", "json") and (stream.isatty() or not stream.seekable())
        rendering = Rendering(options, is_watched() and not streams)
        _WRITERS[options.format](rendering, stream)
    return 2 if rendering.failed else 0


def _text(rendering: Rendering, stream: IO[str]) -> None:
    from ..report.text import legend_rows, short_path

    options, page = rendering.options, Page.fitting(stream)
    each = partial(_text_block, page, options.weak, options.bytecode)
    files = rendering.files(partial(each, False), if_named=partial(each, True))
    spaced, has_marks = True, False
    for path, _, blocks in files:
        if blocks and short_path(path) != path:
            heading = page.render(page.paragraph(path, "underline"))
            stream.write("\n" * (not spaced) + heading + "\n")
            spaced = True
        for block in blocks:
            is_long = block.count("\n") > 1
            stream.write("\n" * (is_long and not spaced) + block)
            spaced, has_marks = is_long, has_marks or is_long
    if has_marks:
        stream.write("\n" * (not spaced) + page.render(legend_rows(page)))


def _text_block(page: Page, weak: bool, bytecode: bool, in_full: bool, function: Function) -> str:
    from ..report.text import function_rows

    return page.render(function_rows(function, page, weak, bytecode, in_full))


def _json(rendering: Rendering, stream: IO[str]) -> None:
    from ..report.json import document

    each = partial(_json_entry, weak=rendering.options.weak, bytecode=rendering.options.bytecode)
    stream.writelines(document(rendering.files(each)))


def _json_entry(function: Function, weak: bool, bytecode: bool) -> str:
    from ..api.analysis import Analysis
    from ..report.schema import encode

    return encode(Analysis(function).to_dict(weak=weak, bytecode=bytecode))


def _dot(rendering: Rendering, stream: IO[str]) -> None:
    from ..report.dot import digraph, drawing

    each = partial(drawing, graph=rendering.options.graph or "flow", weak=rendering.options.weak)
    stream.write(digraph([d for _, _, drawings in rendering.files(each) for d in drawings]))


def _svg(rendering: Rendering, stream: IO[str]) -> None:
    from ..report.svg import picture, require_graphviz, stack

    require_graphviz()
    each = partial(picture, graph=rendering.options.graph or "flow", weak=rendering.options.weak)
    stream.write(stack([p for _, _, ps in rendering.files(each, lays_out=True) for p in ps]))


def _html(rendering: Rendering, stream: IO[str]) -> None:
    from ..report.html import page, require_page, view

    require_page()
    files = list(rendering.files(partial(view, weak=rendering.options.weak), lays_out=True))
    stream.writelines(page(files, rendering.options.bytecode))


_WRITERS = {"text": _text, "json": _json, "dot": _dot, "svg": _svg, "html": _html}
