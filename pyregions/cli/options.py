"""The options that several commands have."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError
from typing import Literal

from ..models import MODELS

_TARGETS = (
    "a file, notebook, folder, module, wheel, source archive, or - for standard input; "
    "one function as file.py::name, file.py:LINE or module.name"
)


def add_targets(parser: ArgumentParser, count: Literal["+", "*"] = "+") -> None:
    add = parser.add_argument
    add("targets", nargs=count, metavar="TARGET", help=_TARGETS)
    add("-o", "--output", metavar="FILE", help="write here, not to standard output")
    add("--exclude", metavar="GLOB", action="append", default=[], help="skip these paths")


def add_format(parser: ArgumentParser, *more: str) -> None:
    parser.add_argument("--format", choices=["text", "json", *more], default="text")


def add_function(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--function", metavar="GLOB", action="append", default=[], help="only these functions"
    )


def add_weak(parser: ArgumentParser) -> None:
    parser.add_argument("--weak", action="store_true", help="do not assume that loops end")


def add_jobs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-j", "--jobs", metavar="N", type=positive, help="worker processes (default: all cores)"
    )


def add_model(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--exceptions", choices=MODELS, default="caught", help="which exceptions are control flow")
    add("--raw", action="store_true", help="the graph as compiled, with copies and plumbing")


def positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)
