"""The conditional jumps of a code object as it runs: what each tests, and when it is taken.

`branches` names the tests of the graph, in which copies are folded and comprehensions are one
step. A run needs every jump as compiled, by its offset. The same rule finds what it tests: the
instruction that made the value has a span that can be trusted, and the jump has not.

    if not ready:         LOAD_FAST ready       the span of `ready`
        wait()            POP_JUMP_IF_TRUE      taken if that value is true

One jump can test the value of two operands. In `x = (a and b) or c`, a false `a` jumps with its
value to the test of the `or`, which otherwise tests `b`. The first jump *feeds* the second.
"""

from __future__ import annotations

import marshal
from collections import Counter
from importlib.util import source_hash
from types import CodeType
from typing import Final, Literal, NamedTuple

from .branches import copy_before, is_chain_link
from .listing import NOWHERE, Listing, Span, constant_at, has_columns
from .opcodes import (
    CONSTANTS,
    FAST_LOADS,
    FINALS,
    GOTOS,
    JUMPS_IF_YES,
    NONE_JUMPS,
    STORES,
    TRUTH_JUMPS,
    find,
    op,
    ops,
)

CONDITIONAL_JUMPS: Final = TRUTH_JUMPS | NONE_JUMPS

_OTHERS: Final = bytes(set(range(256)) - CONDITIONAL_JUMPS)
_NOT_TAKEN: Final = op("NOT_TAKEN")
_CHECK_EXC_MATCH: Final = op("CHECK_EXC_MATCH")
_FOR_ITER: Final = op("FOR_ITER")
_COPY: Final = op("COPY")
_IS_OP: Final = op("IS_OP")
_UNARY_NOT: Final = op("UNARY_NOT")
_COMMON_CONSTANT: Final = op("LOAD_COMMON_CONSTANT")
_WITH_EXCEPT_START: Final = op("WITH_EXCEPT_START")
_NEGATABLE: Final = ops("IS_OP CONTAINS_OP")
_IDLE: Final = ops("NOP NOT_TAKEN")
_TRUTH_ONLY: Final = _IDLE | ops("TO_BOOL UNARY_NOT")
_NO_FALLING_THROUGH: Final = FINALS | ops("JUMP_FORWARD JUMP_BACKWARD")
PLAIN_MARSHAL: Final = 2
"""The last version of `marshal` whose bytes do not depend on reference counts or interning."""

JumpKind = Literal[
    "truth", "none", "link", "chain", "constant", "except", "with", "builtin", "case"
]


class ConditionalJump(NamedTuple):
    """The jump at `offset`, which leads to `target` when it is taken.

    These kinds test something that the programmer wrote, which may also be a pattern:

        truth      the truth of a value
        none       whether a value is None
        link       a comparison of a chain that is tested, and is not its last

    These are the compiler's own:

        chain      such a comparison where only the chain's value is wanted
        constant   a constant, as the `1` of `(a and 1) or b`
        except     whether an `except` clause matches
        with       whether a manager swallows the exception
        builtin    the guard and the loop of an inlined `any` or `all`
        case       a None that only a pattern or an `except*` can be testing for
    """

    offset: int
    target: int
    kind: JumpKind
    span: Span
    """Part of the tested expression, or of the `not` around it."""
    taken_if: bool
    """The truth of the value, or of its being None, for which the jump is taken."""
    taken_if_positive: bool | None
    """The same for a comparison by `is` or `in`, with every `not` taken out of it."""
    variable: str | None
    """Set if the value is a variable whose load has lost its columns by being fused with the
    instruction before it. `span` is then that instruction's."""
    is_blind: bool
    """Whether both ways lead to one place, so that no run can show which was taken."""


def has_conditional_jumps(code: CodeType) -> bool:
    return bool(code.co_code[::2].translate(None, _OTHERS))


def conditional_jumps(code: CodeType) -> list[ConditionalJump]:
    if not has_conditional_jumps(code):
        return []
    listing = Listing(code, raw=True)
    jumps = _indexes(listing)
    swallowing = {
        next(jump for jump in jumps if jump > start)
        for start in find(listing.ops, _WITH_EXCEPT_START)
    }
    merges = {target for i, target in listing.jumps.items() if listing.ops[i] in GOTOS}
    return [_described(listing, jump, swallowing, merges) for jump in jumps]


def _indexes(listing: Listing) -> list[int]:
    return [i for i in listing.jumps if listing.ops[i] in CONDITIONAL_JUMPS]


def _described(
    listing: Listing, jump: int, swallowing: set[int], merges: set[int]
) -> ConditionalJump:
    opcodes = listing.ops
    taken_if = opcodes[jump] in JUMPS_IF_YES
    maker, is_negated = _maker(listing, jump)
    positive = None
    if opcodes[jump] in NONE_JUMPS:
        positive = taken_if
    elif opcodes[maker] in _NEGATABLE:
        positive = taken_if ^ is_negated ^ bool(listing.args[maker])
    is_merged = not merges.isdisjoint(range(maker + 1, jump + 1))
    kind = "with" if jump in swallowing else _kind(listing, jump, maker, is_merged)
    span, variable = _place(listing, maker)
    target, following = listing.jumps[jump], jump + 1
    while opcodes[following] == _NOT_TAKEN and following < target:
        following += 1
    offsets = 2 * listing.units[jump], _offset_of(listing, target)
    return ConditionalJump(*offsets, kind, span, taken_if, positive, variable, target == following)


def _offset_of(listing: Listing, i: int) -> int:
    """Where an instruction begins, with any EXTENDED_ARG before it."""
    prefixes = max(listing.args[i].bit_length() - 1, 0) // 8
    return 2 * (listing.units[i] - prefixes)


def _maker(listing: Listing, jump: int) -> tuple[int, bool]:
    """The instruction that made the value, and whether the jump sees its negation."""
    skipped = _IDLE if listing.ops[jump] in NONE_JUMPS else _TRUTH_ONLY
    maker = (copy_before(listing, jump) or jump) - 1
    is_negated = False
    while listing.ops[maker] in skipped:
        is_negated ^= listing.ops[maker] == _UNARY_NOT
        maker -= 1
    return maker, is_negated


def _kind(listing: Listing, jump: int, maker: int, is_merged: bool) -> JumpKind:
    opcodes = listing.ops
    made_by = opcodes[maker]
    if opcodes[jump] in NONE_JUMPS:
        return "case" if made_by == _COPY or made_by in _NO_FALLING_THROUGH else "none"
    if made_by == _CHECK_EXC_MATCH:
        return "except"
    if made_by == _FOR_ITER or _is_builtin_guard(listing, maker):
        return "builtin"
    if made_by in CONSTANTS and not is_merged:
        return "constant"
    if is_chain_link(listing, maker):
        return "link" if copy_before(listing, jump) is None else "chain"
    return "truth"


def _is_builtin_guard(listing: Listing, maker: int) -> bool:
    if listing.ops[maker] != _IS_OP or listing.ops[maker - 1] != _COMMON_CONSTANT:
        return False
    return callable(constant_at(listing, maker - 1))


def _place(listing: Listing, maker: int) -> tuple[Span, str | None]:
    opcodes, spans = listing.ops, listing.spans
    is_second_half = maker > 0 and listing.units[maker] == listing.units[maker - 1]
    if is_second_half and opcodes[maker] in FAST_LOADS:
        return spans[maker - 1], listing.code.co_varnames[listing.args[maker]]
    while opcodes[maker] in STORES and not has_columns(spans[maker]):
        maker -= 1
    return (spans[maker] if has_columns(spans[maker]) else NOWHERE), None


class Route(NamedTuple):
    """What a recorder must know of one conditional jump. All are offsets."""

    target: int
    feeds: int | None
    """The jump that tests the same value again when this one is taken."""
    landings: tuple[int | None, int | None]
    """For not taken and for taken: where that way begins a new line that nothing else leads to."""


def routes(code: CodeType) -> dict[int, Route]:
    """For the offset of each conditional jump, in order."""
    listing = Listing(code, raw=True)
    entries = Counter([*listing.jumps.values(), *(handler for *_, handler in listing.protected)])
    found = {}
    for jump in _indexes(listing):
        target, fed = listing.jumps[jump], _fed_by(listing, jump)
        feeds = None if fed is None else 2 * listing.units[fed]
        is_only_way = entries[target] == 1 and listing.ops[target - 1] in _NO_FALLING_THROUGH
        landings = (
            None if entries[jump + 1] else _landing(listing, jump, jump + 1),
            _landing(listing, jump, target) if is_only_way else None,
        )
        found[2 * listing.units[jump]] = Route(_offset_of(listing, target), feeds, landings)
    return found


def _landing(listing: Listing, jump: int, i: int) -> int | None:
    lines = listing.spans[jump][0], listing.spans[i][0]
    return _offset_of(listing, i) if all(lines) and lines[0] != lines[1] else None


def _fed_by(listing: Listing, jump: int) -> int | None:
    if copy_before(listing, jump) is None:
        return None
    i = listing.jumps[jump]
    while listing.ops[i] in _TRUTH_ONLY or listing.ops[i] == _COPY:
        i += 1
    return i if listing.ops[i] in TRUTH_JUMPS else None


def fingerprint(code: CodeType) -> str:
    """Equal, in any process of this CPython, for code with the same instructions and places.

    The file's name and the nested code objects are no part of it.
    """
    names = code.co_qualname, code.co_names, code.co_varnames, code.co_freevars
    parts = code.co_code, code.co_linetable, code.co_firstlineno, names
    constants = map(_constant_bytes, code.co_consts)
    return source_hash(b"".join([marshal.dumps(parts, PLAIN_MARSHAL), *constants])).hex()


def _constant_bytes(constant: object) -> bytes:
    if isinstance(constant, CodeType):
        return b"code"
    try:
        return marshal.dumps(constant, PLAIN_MARSHAL)  # type: ignore[arg-type]
    except ValueError:  # a slice, or something that no compiler put there
        return type(constant).__name__.encode()
