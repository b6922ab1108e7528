"""The commands and their options."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any, NoReturn

from .. import __version__
from ..models import GRAPHS, MODELS
from .output import complain

_COMMANDS = {
    "show": "the regions, conditions and joins of each function (the default)",
    "stats": "the papers' tables for whole libraries",
    "why": "the conditions under which a line runs",
    "slice": "the lines that can affect a line, or that it can affect",
}
_TARGETS = "a .py or .pyc file, file.py::name, folder, module name, wheel, source archive, or -"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any):
        # Asking for the terminal's width would import shutil, and three compressors with it.
        super().__init__(formatter_class=partial(argparse.HelpFormatter, width=80), **options)

    def error(self, message: str) -> NoReturn:
        complain(f"{message} (see {self.prog} --help)")
        self.exit(2)


def parse(argv: list[str]) -> argparse.Namespace:
    if not argv or argv[0] in ("-h", "--help", "--version"):
        overview = _Parser(
            prog="pyregions",
            description="How Python functions are built: regions, conditions and joins.",
            epilog="pyregions TARGET... is short for pyregions show TARGET...",
        )
        overview.add_argument("--version", action="version", version=f"pyregions {__version__}")
        commands = overview.add_subparsers(title="commands", metavar="COMMAND")
        for name, purpose in _COMMANDS.items():
            commands.add_parser(name, help=purpose)
        overview.parse_args(argv)
        overview.error("name a file to analyse")
    command = argv.pop(0) if argv[0] in _COMMANDS else "show"
    parser = _parser_of(command)
    argv = [f" {word}" if word.startswith("-:") else word for word in argv]  # stdin, not an option
    # Options may come between targets. That mode cannot cope with a `--` on every version.
    options = parser.parse_args(argv) if "--" in argv else parser.parse_intermixed_args(argv)
    options.command = command
    if command == "show" and options.graph and options.format not in ("dot", "svg"):
        parser.error("--graph needs --format dot or --format svg")
    return options


def _parser_of(command: str) -> _Parser:
    parser = _Parser(prog=f"pyregions {command}", description=f"Show {_COMMANDS[command]}.")
    add = parser.add_argument
    formats = {"show": "dot svg html", "stats": "csv markdown html"}.get(command, "").split()
    if command in ("show", "stats"):
        add("targets", nargs="+", metavar="TARGET", help=_TARGETS)
        add("-o", "--output", metavar="FILE", help="write here, not to standard output")
        add("--exclude", metavar="GLOB", action="append", default=[], help="skip these paths")
    else:
        add("place", metavar="FILE:LINE", type=_place)
    add("--format", choices=["text", "json", *formats], default="text")
    if command != "stats":
        add("--function", metavar="GLOB", action="append", default=[], help="only these functions")
    if command in ("show", "why"):
        add("--weak", action="store_true", help="do not assume that loops end")
    if command == "show":
        add("--bytecode", action="store_true", help="list blocks and instructions, with SSA names")
        add("--graph", choices=GRAPHS, help="what dot and svg draw (default: flow)")
    elif command == "stats":
        add("--full", action="store_true", help="add the costly measures")
        add(
            "-j",
            "--jobs",
            metavar="N",
            type=_positive,
            help="worker processes (default: all cores)",
        )
        add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    elif command == "slice":
        add("--variable", metavar="NAME", help="start from this variable only")
        add("--forward", action="store_true", help="what the line can affect")
    add("--exceptions", choices=MODELS, default="caught", help="which exceptions are control flow")
    add("--raw", action="store_true", help="the graph as compiled, with copies and plumbing")
    return parser


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _place(text: str) -> tuple[str, int]:
    path, _, line = text.rpartition(":")
    if not path:
        raise argparse.ArgumentTypeError(f"{text!r} has no line number, as in module.py:12")
    return "-" if path == " -" else path, _positive(line)
