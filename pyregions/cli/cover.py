"""`pyregions cover run` and `pyregions cover report`."""

from __future__ import annotations

import gc
import json
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import closing
from typing import IO, TYPE_CHECKING

from ..cover.data import DEFAULT_PATH, check_replaceable, load, save
from ..installation import installer
from ..sources.inputs import InputError
from .options import add_format
from .output import complain, destination

if TYPE_CHECKING:
    from ..api.cover import Coverage

_WITH_VALUES = ("--source", "--data")


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", dest="action", required=True)
    recording = actions.add_parser(
        "run",
        help="run a program, and record the outcomes of its conditions",
        usage="%(prog)s [--source PATH]... [--data FILE] [--append] (-m MODULE | SCRIPT) [ARG...]",
        epilog="All that follows MODULE or SCRIPT is the program's. The status is the program's.",
        allow_abbrev=False,
    )
    recording.set_defaults(refuse=recording.error)
    add = recording.add_argument
    add(
        "--source",
        metavar="PATH",
        action="append",
        default=[],
        help="a file or folder to measure (default: the current folder)",
    )
    add("--data", metavar="FILE", default=DEFAULT_PATH, help="record here (default: %(default)s)")
    add("-a", "--append", action="store_true", help="add to the earlier runs in that file")

    reporting = actions.add_parser("report", help="show the outcomes that the runs never took")
    add = reporting.add_argument
    add_format(reporting, "lcov", "html")
    add(
        "--fail-under", metavar="N", type=_percent, help="exit 1 if under N%% of outcomes are taken"
    )
    add("-o", "--output", metavar="FILE", help="write here, not to standard output")
    add(
        "--data",
        metavar="FILE",
        action="extend",
        nargs="+",
        help=f"the runs to report on, together (default: {DEFAULT_PATH})",
    )
    add("--exclude", metavar="GLOB", action="append", default=[], help="skip these paths")


def parse(parser: ArgumentParser, argv: list[str]) -> Namespace:
    """Our options end where the program begins. Its arguments are passed on untouched."""
    end = len(argv)
    if argv[:1] == ["run"]:
        end = 1
        while end < len(argv) and argv[end].startswith("-") and not _begins_program(argv[end]):
            end += 2 if argv[end] in _WITH_VALUES else 1
    options = parser.parse_args(argv[:end])
    options.program = argv[end:]
    return options


def _begins_program(word: str) -> bool:
    return word == "--" or word.startswith("-m")


def _percent(text: str) -> float:
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = -1
    if not 0 <= number <= 100:
        raise ArgumentTypeError(f"{text!r} is not a number from 0 to 100")
    return number


def run(options: Namespace) -> int:
    try:
        return _record(options) if options.action == "run" else _report(options)
    except InputError as error:
        complain(str(error))
        return 2


def _record(options: Namespace) -> int:
    from ..cover.children import variables
    from ..cover.recording import Recording
    from ..cover.running import end_by_signal, run_python

    program: list[str] = options.program
    if program[:2] == ["--", "-m"]:
        del program[0]
    if program in ([], ["--"], ["-m"]):
        options.refuse("name a script, or a module after -m")
    script = None if program[0].startswith("-m") else program[program[0] == "--"]
    if script is not None and not os.path.exists(script):
        hint = f"; to run a module, write -m {script}" if script.isidentifier() else ""
        raise InputError(script, f"no such file{hint}")
    check_replaceable(options.data)
    if options.append and os.path.exists(options.data):
        load([options.data])  # a fault is better known before a long run than after it
    is_source = script is not None and os.path.isfile(script) and not script.endswith(".pyc")
    sources = options.source or (["."] + [script] * is_source)
    with closing(Recording(sources)) as recording:
        status = run_python(program, {**os.environ, **variables(recording.folder, os.environ)})
        data = recording.data()
        for warning in recording.warnings(data, has_failed=status != 0):
            complain(warning)
    if status and (active := _other_environment()):
        complain(f"the program ran in {sys.prefix}; to run it in {active}, install pyregions there")
    if data is None:
        return status or 2
    save(data, options.data, options.append)
    return end_by_signal(-status) if status < 0 else status


def _other_environment() -> str | None:
    """The active virtual environment, if we are not in it and are a tool of uv or pipx."""
    active = os.environ.get("VIRTUAL_ENV")
    return active if installer() and active and os.path.realpath(active) != sys.prefix else None


def _report(options: Namespace) -> int:
    from ..api.cover import condition_coverage
    from ..report.cover import left_out_words

    gc.enable()
    paths = options.data or [DEFAULT_PATH]
    data = load(paths)
    inputs = [*paths, *data.sources]
    with destination(options.output, options.format == "text", inputs) as stream:
        coverage = condition_coverage(*paths, exclude=options.exclude)
        _write(coverage, options.format, stream)
    if options.format != "text" or options.output not in (None, "-"):
        for each in coverage.left_out:
            complain(f"{each.path}: {left_out_words(each)}")
    if options.fail_under is None:
        return 0
    status, message = coverage.verdict(options.fail_under)
    if message:
        complain(message)
    return status


def _write(coverage: Coverage, form: str, stream: IO[str]) -> None:
    from ..report.cover import cover_rows
    from ..report.layout import Page

    if form == "text":
        page = Page.fitting(stream)
        stream.write(page.render(cover_rows(coverage, page)))
    elif form == "json":
        stream.write(json.dumps(coverage.to_dict()) + "\n")
    elif form == "lcov":
        stream.write(coverage.to_lcov())
    else:
        stream.write(coverage.to_html())
