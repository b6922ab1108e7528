"""`pyregions show`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from typing import IO, TypeVar

from ..analysis.function import Function
from ..analysis.loading import failure, load_functions
from ..batch.memory import collecting_between, draining
from ..models import GRAPHS
from ..sources.targets import File, files_of, matches, select, split_selector
from .options import add_format, add_function, add_model, add_targets, add_weak
from .output import complain, destination

T = TypeVar("T")
Rendered = Iterator[tuple[str, str | None, list[T]]]
"""For each file: its path, its error, and what became of each of its functions."""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add_targets(parser)
    add_format(parser, "dot", "svg", "html")
    add_function(parser)
    add_weak(parser)
    add("--bytecode", action="store_true", help="list blocks and instructions, with SSA names")
    add("--graph", choices=GRAPHS, help="what dot and svg draw (default: flow)")
    add_model(parser)


def run(options: Namespace) -> int:
    if options.graph and options.format not in ("dot", "svg"):
        options.refuse("--graph needs --format dot or --format svg")
    run = _Run(options)
    paths = [split_selector(target)[0] for target in options.targets]
    with destination(options.output, options.format == "text", paths) as stream:
        _WRITERS[options.format](run, stream)
    return 2 if run.failed else 0


class _Run:
    def __init__(self, options: Namespace):
        self.options = options
        self.failed = False

    def fail(self, path: str, cause: str) -> None:
        self.failed = True
        complain(f"{path}: {cause}")

    def render(self, each: Callable[[Function], T]) -> Rendered[T]:
        """Apply a renderer to every chosen function. Whatever fails, the rest goes on."""
        options = self.options
        unmatched = dict.fromkeys(options.function)
        loaded = False
        for target in options.targets:
            path, selector = split_selector(target)
            missing, readable = selector is not None, False
            for file in collecting_between(files_of(path, options.exclude)):
                functions, error = self._load(file)
                readable |= error is None
                if selector is not None:
                    chosen = select([function.name for function in functions], selector)
                    functions = [f for f, wanted in zip(functions, chosen, strict=True) if wanted]
                    missing &= not functions
                    if missing and not error and file.path == path:
                        error, missing = f"no function is named {selector}", False
                if options.function:
                    hits = [
                        (f, [g for g in options.function if matches(f.name, g)]) for f in functions
                    ]
                    unmatched = {
                        g: None for g in unmatched if not any(g in globs for _, globs in hits)
                    }
                    functions = [function for function, globs in hits if globs]
                results = []
                for function in draining(functions):
                    try:
                        results.append(each(function))
                    except Exception as problem:
                        error = error or failure(problem, function)
                if error:
                    self.fail(file.path, error)
                yield file.path, error, results
            loaded |= readable
            if missing and readable:
                self.fail(path, f"no function is named {selector}")
        for pattern in unmatched if loaded else ():
            self.fail(", ".join(options.targets), f"no function matches {pattern}")

    def _load(self, file: File) -> tuple[list[Function], str | None]:
        if file.error:
            return [], file.error
        try:
            return load_functions(
                file.path, file.content, self.options.exceptions, self.options.raw
            ), None
        except Exception as problem:
            return [], failure(problem)


def _text(run: _Run, stream: IO[str]) -> None:
    from ..report.layout import Page, Row
    from ..report.text import function_rows, short_path

    options, page = run.options, Page.fitting(stream)
    chosen = bool(options.function) or any(split_selector(t)[1] for t in options.targets)
    spaced = True
    for path, _, blocks in run.render(
        lambda f: function_rows(f, page, options.weak, options.bytecode, chosen)
    ):
        rows: list[Row] = []
        if blocks and short_path(path) != path:
            rows += [[]] * (not spaced) + [*page.paragraph(path, "underline"), []]
            spaced = True
        for block in blocks:
            rows += [[], *block] if len(block) > 1 and not spaced else block
            spaced = len(block) > 1
        stream.write(page.render(rows))


def _json(run: _Run, stream: IO[str]) -> None:
    from ..report.json import document, function_text

    weak, bytecode = run.options.weak, run.options.bytecode
    stream.writelines(document(run.render(lambda f: function_text(f, weak, bytecode))))


def _dot(run: _Run, stream: IO[str]) -> None:
    from ..report.dot import Drawing, digraph

    graph, weak = run.options.graph or "flow", run.options.weak
    stream.write(
        digraph([d for _, _, ds in run.render(lambda f: Drawing(f, graph, weak)) for d in ds])
    )


def _svg(run: _Run, stream: IO[str]) -> None:
    from ..report.svg import picture, require_graphviz, stack

    require_graphviz()
    graph, weak = run.options.graph or "flow", run.options.weak
    stream.write(
        stack([p for _, _, ps in run.render(lambda f: picture(f, graph, weak)) for p in ps])
    )


def _html(run: _Run, stream: IO[str]) -> None:
    from ..report.html import PageBuilder

    builder = PageBuilder(run.options.weak, run.options.bytecode)
    stream.writelines(builder.page(list(run.render(builder.view))))


_WRITERS = {"text": _text, "json": _json, "dot": _dot, "svg": _svg, "html": _html}
