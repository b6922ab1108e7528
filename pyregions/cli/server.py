"""`pyregions server`."""

from __future__ import annotations

import gc
from argparse import ArgumentParser, Namespace

from ..extras import require


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--stdio", action="store_true", help="the default; some editors pass it")


def run(options: Namespace) -> int:
    require("pygls.lsp.server", "editor", "the language server")
    from ..editor.server import serve

    gc.freeze()  # the protocol's thousands of types would slow every collection
    gc.enable()
    return serve()
