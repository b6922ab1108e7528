"""`pyregions slice`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from ..report.slices import slice_entry, slice_rows
from ..slices.slicing import compute_slice
from .questions import add_question, answer


def add_arguments(parser: ArgumentParser) -> None:
    add_question(parser)
    parser.add_argument("--variable", metavar="NAME", help="start from this variable only")
    parser.add_argument("--forward", action="store_true", help="what the line can affect")
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("--weak", action="store_true", help="keep the loops that may not end")
    kind.add_argument(
        "--thin",
        action="store_true",
        help="only what produces the value: no tests, no possible mutations; not a program",
    )


def run(options: Namespace) -> int:
    ask = partial(
        compute_slice,
        variable=options.variable,
        forward=options.forward,
        thin=options.thin,
        weak=options.weak,
    )
    return answer(options, ask, slice_rows, slice_entry)
