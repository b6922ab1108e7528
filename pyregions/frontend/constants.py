"""Which expressions the compiler folds to a constant. A test of one leaves no branch."""

from __future__ import annotations

import ast
import warnings

from .listing import Listing, constant_at
from .opcodes import CONSTANTS, JUMPS_IF_YES, RETURNS, TRUTH_JUMPS, find, op, ops

_SILENT = ops("RESUME NOP RETURN_VALUE")
_NOP = op("NOP")
_GOTO = op("JUMP_FORWARD")
_TO_BOOL = op("TO_BOOL")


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


def drop_constant_tests(listing: Listing) -> None:
    """From 3.14, `while 1 + 1:` keeps its test. Leave only the way that the test takes."""
    opcodes, merges = listing.ops, None
    for truth in find(opcodes, _TO_BOOL):
        constant, jump = truth - 1, truth + 1
        if opcodes[constant] not in CONSTANTS or opcodes[jump] not in TRUTH_JUMPS:
            continue
        merges = set(listing.jumps.values()) if merges is None else merges
        if truth in merges or jump in merges or jump not in listing.jumps:
            continue
        is_taken = bool(constant_at(listing, constant)) == (opcodes[jump] in JUMPS_IF_YES)
        target = listing.jumps[jump]
        listing.hide(truth, jump + 1)
        opcodes[truth] = opcodes[jump] = _NOP
        if is_taken:
            opcodes[jump], listing.jumps[jump] = _GOTO, target
