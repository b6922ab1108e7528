"""The limit on a function's size.

The compiler copies a `finally` body for each way into it, so nested ones multiply: ten of them,
each with a `return`, make a million instructions of forty lines. Code that is merely long costs
time in proportion to its text, and has no limit.
"""

from __future__ import annotations

from types import CodeType
from typing import Final

from .listing import BytecodeError

MOST_INSTRUCTIONS: Final = 200_000
_MOST_COPIES: Final = 50
"""Instructions for each place in the source, past which code is taken to be copies."""


def check_size(code: CodeType) -> None:
    """Raises BytecodeError for code that copying has made too large."""
    if not code.co_exceptiontable or len(code.co_code) <= 2 * MOST_INSTRUCTIONS:
        return
    opcodes = code.co_code[::2]
    instructions = len(opcodes) - opcodes.count(0)  # a cache is no instruction
    if instructions > max(MOST_INSTRUCTIONS, _MOST_COPIES * len(set(code.co_positions()))):
        raise BytecodeError(
            f"{code.co_qualname} (line {code.co_firstlineno}) is too large to analyse: the copies "
            f"of its `finally` bodies make {instructions:,} instructions, and the limit is "
            f"{MOST_INSTRUCTIONS:,}. Move an inner `try` into a function of its own"
        )
