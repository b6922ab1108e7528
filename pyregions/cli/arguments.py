"""The commands. Each is a module of this package, with `add_arguments` and `run`.

A command whose options may not be mixed with its other arguments also has a `parse`.
"""

from __future__ import annotations

import argparse
import os
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

from ..version import __version__
from .output import complain

_COMMANDS = {
    "show": "show when each line runs, and where its values come from (the default)",
    "why": "show the conditions under which a line runs",
    "slice": "show the lines that can affect a line, or that it can affect",
    "check": "find unbound variables, dead stores, dead code and settled tests",
    "extract": "move statements into a new function, or find the best ones to move",
    "cover": "find the outcomes of conditions that your tests never took",
    "stats": "measure the structure of whole libraries",
    "server": "serve an editor, over the language server protocol",
}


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
            description="Explain Python functions, find bugs on their rare paths, and split them.",
            epilog="pyregions TARGET... is short for pyregions show TARGET...",
        )
        overview.add_argument("--version", action="version", version=f"pyregions {__version__}")
        commands = overview.add_subparsers(title="commands", metavar="COMMAND")
        for name, purpose in _COMMANDS.items():
            commands.add_parser(name, help=purpose)
        overview.parse_args(argv)
        overview.error("name a file to analyse")
    if argv[0] not in _COMMANDS and (meant := _mistyped(argv[0])):
        _Parser(prog="pyregions").error(
            f"{argv[0]} is no command, file or module; did you mean {meant}?"
        )
    command = argv.pop(0) if argv[0] in _COMMANDS else "show"
    module = import_module(f".{command}", __package__)
    purpose = _COMMANDS[command]
    parser = _Parser(prog=f"pyregions {command}", description=f"{purpose.capitalize()}.")
    parser.set_defaults(run=module.run, refuse=parser.error)
    module.add_arguments(parser)
    if hasattr(module, "parse"):
        options: argparse.Namespace = module.parse(parser, argv)
        return options
    argv = [f" {word}" if word.startswith("-:") else word for word in argv]  # stdin, not an option
    if command == "check":
        argv = list(map(_as_path, argv))
    # Options may come between targets. That mode cannot cope with a `--` on every version.
    return parser.parse_args(argv) if "--" in argv else parser.parse_intermixed_args(argv)


def _as_path(word: str) -> str:
    """pre-commit puts file names after the options with no `--`, and one may be `-dash.py`."""
    is_like_option = word.startswith("-") and word.endswith((".py", ".ipynb"))
    return os.path.join(os.curdir, word) if is_like_option and os.path.isfile(word) else word


def _mistyped(word: str) -> str | None:
    """The command that a word is close to. `stat` is a module too, and so is no mistake."""
    from ..sources.targets import exists

    if not word.isalpha() or exists(word):
        return None
    from difflib import get_close_matches

    close = get_close_matches(word.lower(), _COMMANDS, 1, 0.65)
    return "--help" if word == "help" else next(iter(close), None)
