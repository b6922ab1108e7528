"""The command line."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

INTERRUPTED, PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 0, or 2 if anything failed."""
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout once more at exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return status


def _dispatch(argv: list[str]) -> int:
    from .arguments import parse
    from .output import complain

    try:
        options = parse(argv)
        status: int = options.run(options)
        return status
    except SystemExit as stop:
        return int(stop.code or 0)
    except BrokenPipeError:
        raise
    except ImportError as error:  # a missing extra, or a Python that we do not know
        complain(str(error))
    except OSError as error:
        cause = error.strerror and f"{error.filename or 'output'}: {error.strerror.lower()}"
        complain(cause or str(error))
    return 2


def run() -> NoReturn:
    gc.disable()  # imports make no garbage, and each command collects between its files
    sys.exit(main())
