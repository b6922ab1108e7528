"""`pyregions why`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from ..analysis.why import explain
from ..report.why import why_entry, why_rows
from .options import add_weak
from .questions import add_question, answer


def add_arguments(parser: ArgumentParser) -> None:
    add_question(parser)
    add_weak(parser)


def run(options: Namespace) -> int:
    return answer(options, partial(explain, weak=options.weak), why_rows, why_entry)
