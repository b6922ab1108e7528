"""Name what each conditional jump tests, and which way is yes.

A jump's own span cannot be trusted: 3.11 often gives it the whole statement, and 3.13 that
of a jump which it was threaded through. The instruction that made the value is reliable.

    if ready:          # on 3.11 the jump spans both lines, and the load only `ready`
        start()
"""

from __future__ import annotations

from typing import Final

from .listing import Listing, Span, Test, TestKind, contains, has_columns
from .opcodes import (
    ATTRIBUTE_LOADS,
    CALLS,
    COMPARISONS,
    FAST_LOADS,
    GOTOS,
    JUMPS,
    JUMPS_IF_YES,
    KEEPING_JUMPS,
    NONE_JUMPS,
    PEEK,
    PLUMBING,
    RAISE,
    RAISES,
    READ,
    SAFE,
    STORES,
    STRUCTURE_MATCHES,
    TRUTH_JUMPS,
    WRITE,
    find,
    op,
    ops,
)

_COPY: Final = op("COPY")
_NOP: Final = op("NOP")
_TO_BOOL: Final = op("TO_BOOL")
_FOR_ITER: Final = op("FOR_ITER")
_IS_OP: Final = op("IS_OP")
_CONTAINS_OP: Final = op("CONTAINS_OP")
_UNARY_NOT: Final = op("UNARY_NOT")
_NOT_TAKEN: Final = op("NOT_TAKEN")
_EXCEPT_CHECKS: Final = ops("CHECK_EXC_MATCH CHECK_EG_MATCH")
_NONE_IF_NO_MATCH: Final = ops("MATCH_CLASS MATCH_KEYS CHECK_EG_MATCH")
_ITERATORS: Final = ops("GET_ITER GET_AITER")
_AFTER_RECEIVER: Final = ATTRIBUTE_LOADS | CALLS
_BOOLEAN: Final = _EXCEPT_CHECKS | {_IS_OP, _CONTAINS_OP, _UNARY_NOT}


def value_span(listing: Listing, maker: int) -> Span:
    """The span of the whole expression whose last instruction is `maker`."""
    opcodes, spans = listing.ops, listing.spans
    if opcodes[maker] in STORES:  # a walrus: the copy before the store has its span
        maker -= 1
    span = spans[maker]
    if opcodes[maker] in _AFTER_RECEIVER and span[0] and has_columns(span):
        # In a chain that is split over lines, `.name(…)` has a span without its receiver.
        first = maker
        while True:
            while first > 0 and spans[first - 1][0] >= span[0]:
                first -= 1
                if has_columns(spans[first]) and spans[first][::2] < span[::2]:
                    return span  # the line begins with something else, and may be very long
            receiver = spans[first - 1]
            if opcodes[first] not in ATTRIBUTE_LOADS or not contains(span, spans[first]):
                break
            if not first or not has_columns(receiver):
                break
            span = (receiver[0], span[1], receiver[2], span[3])
    return span


def copy_before(listing: Listing, jump: int) -> int | None:
    """If a jump keeps the value that it tests, as in `x = a or b`, where that idiom begins."""
    if listing.ops[jump] in KEEPING_JUMPS:
        return jump
    copy = jump - 2 if listing.ops[jump - 1] == _TO_BOOL else jump - 1
    is_copy = listing.ops[copy] == _COPY and listing.args[copy] == 1
    return copy if is_copy and listing.ops[jump] in TRUTH_JUMPS else None


def maker_of(listing: Listing, user: int) -> int:
    """The last instruction of the expression that a jump, or the copy before it, takes."""
    maker = user - 1
    while listing.ops[maker] == _NOP:
        maker -= 1
    return maker


def is_chain_link(listing: Listing, maker: int) -> bool:
    """Whether this is a comparison that has another after it, like the first in `a < b < c`."""
    is_comparison = listing.ops[maker] in COMPARISONS
    return is_comparison and listing.ops[maker - 1] == _COPY and listing.args[maker - 1] == 2


def join_comparison_chains(listing: Listing) -> None:
    """Make `a < b < c` one test, if it is on one line and no operand branches, assigns or ends."""
    opcodes, spans, roles = listing.ops, listing.spans, listing.roles
    for jump in reversed(list(listing.jumps)):
        if opcodes[jump] not in TRUTH_JUMPS:
            continue
        link = maker_of(listing, copy_before(listing, jump) or jump)
        if not is_chain_link(listing, link) or spans[link][0] != spans[link][1]:
            continue
        end = jump + 1
        while not (opcodes[end] in COMPARISONS | NONE_JUMPS and spans[end] == spans[link]):
            if end in listing.jumps or roles[end] >= WRITE or roles[end] == RAISE:
                break
            end += 1
        else:
            listing.claimed.add(spans[jump])
            listing.hide(jump)
            if READ in roles[jump:end]:  # the `c` of `a is b is c` may be unbound, or not read
                roles[jump:end] = roles[jump:end].replace(bytes([READ]), bytes([PEEK]))
                roles[end] = RAISES


def thread_value_jumps(listing: Listing) -> None:
    """In `(a and b) or c`, go from a false `a` straight to `c`, as only some versions do."""
    keeping: dict[int, int] = {}
    for jump in sorted(listing.jumps, reverse=True):
        begins = copy_before(listing, jump)
        if begins is not None:
            keeping[begins] = jump
            then = keeping.get(listing.jumps[jump])
            if then is not None:
                alike = (listing.ops[jump] in JUMPS_IF_YES) == (listing.ops[then] in JUMPS_IF_YES)
                listing.jumps[jump] = listing.jumps[then] if alike else then + 1


def describe_forks(listing: Listing) -> None:
    """Move every conditional jump to `forks`, with its test."""
    opcodes, jumps = listing.ops, listing.jumps
    merges = set(jumps.values())
    # Last first: finding an operand needs the compiler's spans of the jumps before it.
    for i in sorted(jumps, reverse=True):
        opcode = opcodes[i]
        if opcode in GOTOS or listing.roles[i] == PLUMBING:
            continue
        target = jumps.pop(i)
        if opcode in TRUTH_JUMPS:
            test, inverted = _truth_test(listing, i, merges)
        elif opcode in NONE_JUMPS:
            test, inverted = _none_test(listing, i)
        else:
            listing.forks[i] = _loop_test(listing, i), i + 1, target
            continue
        if not listing.raw:
            listing.move(i, test.span)
            if _TO_BOOL:
                # From 3.13 the instruction before the jump takes the truth value. Here the jump
                # raises for it, but the compiler may have left the jump outside the table.
                listing.handlers[i] = listing.handlers[maker_of(listing, i)]
        if (opcode in JUMPS_IF_YES) != inverted:
            listing.forks[i] = test, target, i + 1
        else:
            listing.forks[i] = test, i + 1, target


def is_jump_taken(listing: Listing, i: int, test: Test, yes: bool) -> bool | None:
    """Whether an instruction jumps for this outcome of a test. None if it does not decide that."""
    if i not in listing.forks or listing.ops[i] not in JUMPS:
        return None
    own, if_yes, if_no = listing.forks[i]
    if own != test or if_yes == if_no:
        return None
    return (if_yes if yes else if_no) != i + 1


def _name(listing: Listing, i: int) -> str:
    return listing.variables[listing.args[i]] if READ <= listing.roles[i] <= PEEK else "…"


def _truth_test(listing: Listing, jump: int, merges: set[int]) -> tuple[Test, bool]:
    """The test, and whether the value that the jump sees is its opposite."""
    opcodes, spans = listing.ops, listing.spans
    kept = copy_before(listing, jump)
    maker = maker_of(listing, kept or jump)
    made_by, span = opcodes[maker], value_span(listing, maker)
    if kept in merges and has_columns(spans[kept]):
        return Test("value", merged_span(listing, kept)), False
    # In `if (a if c else b is None) or d`, the value may also come from another instruction.
    if made_by in _BOOLEAN and not listing.raw and merges.isdisjoint(range(maker + 1, jump + 1)):
        listing.roles[jump] = SAFE
    if made_by in _EXCEPT_CHECKS:
        return Test("except", span), False
    if made_by in STRUCTURE_MATCHES:
        return Test("pattern", span), False
    if made_by not in COMPARISONS:
        return Test("value", span, _name(listing, maker - (made_by == _TO_BOOL))), False
    if is_chain_link(listing, maker):
        operand = spans[maker - 3]
        span = (span[0], operand[1], span[2], operand[3])
    elif span == spans[maker - 1] and has_columns(span) and opcodes[maker - 1] not in FAST_LOADS:
        return Test("pattern", span), False  # a real comparison is wider than its operand
    if made_by in (_IS_OP, _CONTAINS_OP):
        sketch = "… is …" if made_by == _IS_OP else "… in …"
        return Test("positive", span, sketch), bool(listing.args[maker])
    return Test("value", span), False


def merged_span(listing: Listing, user: int) -> Span:
    """The span of an expression that ends in a merge, like `a if c else b`.

    No instruction has that span. `user` takes the value, and has the span of something wider.
    """
    spans, whole = listing.spans, listing.spans[user]
    parts, i = [], user - 1
    while i > 0 and spans[i] != whole and (contains(whole, spans[i]) or listing.roles[i] < SAFE):
        if has_columns(spans[i]) and contains(whole, spans[i]):
            parts.append(spans[i])
        i -= 1
    first, last = (
        min((s[::2] for s in parts), default=None),
        max((s[1::2] for s in parts), default=None),
    )
    return whole if first is None or last is None else (first[0], last[0], first[1], last[1])


def _none_test(listing: Listing, jump: int) -> tuple[Test, bool]:
    opcodes, span = listing.ops, listing.spans[jump]
    if opcodes[jump - 1] == _COPY and opcodes[jump - 2] in _NONE_IF_NO_MATCH:
        kind: TestKind = "except" if opcodes[jump - 2] in _EXCEPT_CHECKS else "pattern"
        return Test(kind, listing.spans[jump - 2]), True
    if has_columns(span) and span[0] == span[1] and span[3] - span[2] == len("None"):
        return Test("pattern", span, "None"), False
    return Test("positive", span, f"{_name(listing, maker_of(listing, jump))} is None"), False


def _loop_test(listing: Listing, header: int) -> Test:
    """Put a loop's header on the line of its target, which is that of the `for`."""
    if listing.raw or header + 1 >= listing.size:
        return Test("for" if listing.ops[header] == _FOR_ITER else "value", listing.spans[header])
    target = header + 1
    while listing.roles[target] == PLUMBING or listing.ops[target] == _NOT_TAKEN:
        target += 1
    listing.move(header, listing.spans[target])
    if listing.ops[header - 1] in _ITERATORS:
        listing.move(header - 1, listing.spans[target])
    return Test("for", listing.spans[target])


def join_patterns(listing: Listing) -> None:
    """Make each sequence, mapping or class pattern one test, and hide its stack work."""
    forks, spans, roles = listing.forks, listing.spans, listing.roles
    if "pattern" not in [test.kind for test, _, _ in forks.values()]:
        return
    done = 0
    for first in find(listing.ops, *STRUCTURE_MATCHES):
        if first < done or roles[first] == PLUMBING:
            continue
        whole, done = spans[first], first
        while done < listing.size and (contains(whole, spans[done]) or roles[done] < SAFE):
            done += 1
        tests = [i for i in range(first, done) if i in forks and forks[i][0].kind == "pattern"]
        last = tests[-1]
        (_, yes, _), (_, _, no) = forks[last], forks[tests[0]]
        forks[last] = Test("pattern", whole), yes, no
        for i in range(first, last):
            forks.pop(i, None)
            listing.jumps.pop(i, None)
        spans[last], roles[last] = whole, RAISES
        for i in range(last, done):  # 3.11 puts the captures where the last subpattern is
            spans[i] = whole if roles[i] == WRITE else spans[i]
    lines = {
        line
        for (kind, span, _), _, _ in forks.values()
        if kind == "pattern"
        for line in range(span[0], span[1] + 1)
    }
    for i, span in enumerate(spans):
        if roles[i] < SAFE and span[0] in lines:
            roles[i] = PLUMBING
