"""`pyregions show`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial
from itertools import chain, islice
from typing import IO, NamedTuple

from ..analysis.function import Function
from ..models import GRAPHS
from ..report.layout import Page, counted
from .options import add_format, add_function, add_jobs, add_model, add_targets, add_weak, positive
from .output import destination, is_watched
from .rendering import Rendering

_MANY_FUNCTIONS = 10
"""A text report that lists more than this ends with a pointer to `--top`."""


class _Block(NamedTuple):
    """The text for one function. That of a straight line which nobody named is one brief row."""

    text: str
    is_brief: bool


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
    add(
        "--top",
        metavar="N",
        type=positive,
        help="list only the N most complex functions, with the best place to split each",
    )
    add_weak(parser)
    add("--bytecode", action="store_true", help="list blocks and instructions, with SSA names")
    add("--graph", choices=GRAPHS, help="what dot and svg draw (default: flow)")
    add_jobs(parser)
    add_model(parser)


def run(options: Namespace) -> int:
    if options.graph and options.format not in ("dot", "svg"):
        options.refuse("--graph needs --format dot or --format svg")
    if options.top and (options.format not in ("text", "json") or options.bytecode):
        options.refuse("--top lists functions as text or JSON, and shows no graph or bytecode")
    with destination(options.output, options.format == "text", options.targets) as stream:
        if options.top:
            from .top import write_top

            return write_top(options, stream)
        # A report that streams to a terminal, or to a pager, is its own sign of progress.
        streams = options.format in ("text", "json") and (stream.isatty() or not stream.seekable())
        rendering = Rendering(options, is_watched() and not streams)
        _WRITERS[options.format](rendering, stream)
    return 2 if rendering.errors else 0


def _text(rendering: Rendering, stream: IO[str]) -> None:
    from ..report.text import legend_rows, short_path

    options, page = rendering.options, Page.fitting(stream)
    each = partial(_text_block, page, options.weak, options.bytecode)
    files = rendering.files(partial(each, False), if_named=partial(each, True))
    first_two = list(islice(files, 2))
    spaced, has_marks = True, False
    listed = left_out = 0
    for path, _, blocks in chain(first_two, files):
        texts = [block.text for block in blocks if len(first_two) == 1 or not block.is_brief]
        listed += len(texts)
        left_out += len(blocks) - len(texts)
        if texts and short_path(path) != path:
            heading = page.render(page.paragraph(path, "underline"))
            stream.write("\n" * (not spaced) + heading + "\n")
            spaced = True
        for text in texts:
            is_long = text.count("\n") > 1
            stream.write("\n" * (is_long and not spaced) + text)
            spaced, has_marks = is_long, has_marks or is_long
    rows = legend_rows(page) if has_marks else []
    if closing := _closing(listed, left_out):
        if rows:
            rows.append([])
        rows += [row for sentence in closing for row in page.paragraph(sentence, indent=0)]
    if rows:
        stream.write("\n" * (not spaced) + page.render(rows))


def _closing(listed: int, left_out: int) -> list[str]:
    sentences = []
    if left_out:
        verb = "is" if left_out == 1 else "are"
        sentences.append(f"{counted(left_out, 'straight-line function')} {verb} not listed.")
    if listed > _MANY_FUNCTIONS:
        sentences.append(
            "Add `--top 10` to list the most complex functions, and where to split each."
        )
    return sentences


def _text_block(
    page: Page, weak: bool, bytecode: bool, is_named: bool, function: Function
) -> _Block:
    from ..api.regions import refused_regions
    from ..report.text import function_rows

    regions = refused_regions(function) if is_named else ()
    rows = function_rows(function, page, weak, bytecode, is_named, regions)
    return _Block(page.render(rows), is_brief=len(rows) == 1)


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
