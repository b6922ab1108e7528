"""`pyregions server`."""

from __future__ import annotations

import gc
from argparse import ArgumentParser, Namespace

from ..extras import require


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="the default; some editors pass it")
    parser.add_argument("--check", action="store_true", help="only find out whether it can start")


def run(options: Namespace) -> int:
    require("pygls.lsp.server", "editor", "the language server")
    from ..editor.handlers import make_server

    if options.check:
        return 0
    gc.freeze()  # the protocol's thousands of types would slow every collection
    gc.enable()
    # A thread reads until the process ends. If it held `sys.stdin` then, Python would abort.
    reader = open(0, "rb", closefd=False)  # noqa: SIM115
    with open(1, "wb", closefd=False) as writer:  # pygls closes what it is given
        return make_server().run(reader, writer)
