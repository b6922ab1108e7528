"""The command line: arguments, output streams and exit status, and no analysis.

For `pyregions why a.py:4`, `arguments.parse` picks the module `why` and lets it add its options,
of which the shared ones are in `options`. Its `run` asks `api`, writes to `output.destination`,
and returns the status. `rendering` does the same for a command over many files.

A new command is a module with `add_arguments` and `run`, and an entry in `arguments`.
"""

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
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return PIPE_CLOSED


def _discard_output() -> None:
    """Python flushes stdout once more at exit, and would complain."""
    if sys.stdout is not None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _dispatch(argv: list[str]) -> int:
    from .arguments import parse
    from .output import complain

    try:
        options = parse(argv)
        status: int = options.run(options)
        if sys.stdout is not None:
            sys.stdout.flush()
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
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass  # a standard stream is closed, and no file of ours may get its number
    os.close(descriptor)
    status = main()
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:  # a full disk, which has been reported
        _discard_output()
    gc.freeze()  # or the interpreter would look through every object for garbage as it ends
    sys.exit(status)
