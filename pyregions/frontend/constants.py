"""Which expressions the compiler folds to a constant. A test of one leaves no branch."""

from __future__ import annotations

import ast
import warnings

from .listing import Listing, constant_at
from .opcodes import CONSTANTS, RETURNS, ops

_SILENT = ops("RESUME NOP RETURN_VALUE")


def folded_truth(expression: ast.expr) -> bool | None:
    """The truth of `1 + 1`, `(0,)` or `__debug__`. The expression is compiled, and never run."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            code = compile(ast.Expression(expression), "", "eval", dont_inherit=True, optimize=0)
    except (SyntaxError, RecursionError):  # it awaits or yields, or is very deep
        return None
    listing = Listing(code, raw=True)
    work = [i for i, opcode in enumerate(listing.ops) if opcode not in _SILENT]
    if len(work) == 1 and listing.ops[work[0]] in CONSTANTS | RETURNS:
        return bool(constant_at(listing, work[0]))
    return None
