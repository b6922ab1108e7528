"""The kinds of exit that leave each open region of a function.

`analysis.statements` defines them, but needs the file's syntax tree, which would make a study a
quarter slower. So this is a second implementation, which reads `Suites` and costs 3%. It hands
whatever is rare over to the first, and a test holds the two together.
"""

from __future__ import annotations

import re
from collections.abc import Container, Sequence, Set
from typing import Final, NamedTuple

from ..analysis.function import Function
from ..frontend.flow import END, NORMAL, RAISED, THROWN, Flow
from ..frontend.listing import Span
from .suites import OUTSIDE, Suites, Unusual

EXITS: Final = ("return", "raise", "break", "continue", "exception")
_BITS: Final = {kind: 1 << n for n, kind in enumerate(EXITS)}
_RETURN, _RAISE, _BREAK, _CONTINUE, _EXCEPTION = _BITS.values()
_BETWEEN_OPERANDS: Final = r"\b(?:and|or|if|else)\b"


class Openness(NamedTuple):
    """Counts of open regions. One with several kinds of exit counts for each."""

    open_regions: int
    open_return: int
    open_raise: int
    open_break: int
    open_continue: int
    open_exception: int
    open_only_return_or_raise: int


def openness(counts: Sequence[int]) -> Openness:
    """Takes `kind_counts`, or sums of them."""
    present = [(kinds, count) for kinds, count in enumerate(counts) if count]
    by_kind = []
    for bit in _BITS.values():
        by_kind.append(sum(count for kinds, count in present if kinds & bit))
    only_return_or_raise = counts[_RETURN] + counts[_RAISE] + counts[_RETURN | _RAISE]
    return Openness._make([sum(counts), *by_kind, only_return_or_raise])


def kind_counts(kinds: bytes) -> list[int]:
    """For each bit set of EXITS, how many regions have it."""
    return list(map(kinds.count, range(1 << len(EXITS))))


def exit_kinds(function: Function, code: Set[int]) -> bytes:
    """For each open region in source order, a bit set of EXITS. `code` is `function.lines`."""
    # As compiled, the statements are single-exit regions, and none is open.
    if function.raw or not function.has_statements or not _may_have_exits(function, code):
        return b""
    try:
        return read_exit_kinds(function, code)
    except Unusual:
        return parsed_exit_kinds(function)


def _may_have_exits(function: Function, code: Set[int]) -> bool:
    """A screen: False only if no statement can be open."""
    flow = function.flow
    if not (flow.labels or flow.loop_heads or flow.listing.protected):
        return False
    if flow.may_loop_forever or THROWN in flow.kinds or RAISED in flow.kinds:
        return True
    return _may_return_early(function, code) or _may_break_or_continue(function, code)


def _may_return_early(function: Function, code: Set[int]) -> bool:
    flow = function.flow
    if function.scope != "function":
        return False
    ways_to_end = [target for _, target in flow.edges].count(END)
    if ways_to_end > 1 or flow.listing.protected or function.source is None:
        return True
    # With one way to the end, only the last statement can be a `return`. It may be in an `if 1:`.
    first = function.source.line(flow.statement(min(code)))
    last = function.source.line(flow.statement(max(code)))
    body_indent = len(first) - len(first.lstrip())
    return "return" in last and last.index("return") != body_indent


def _may_break_or_continue(function: Function, code: Set[int]) -> bool:
    if function.source is None:
        return True
    lines = function.source.lines
    text = "".join([lines[number - 1] for number in code])
    return "break" in text or "continue" in text


def parsed_exit_kinds(function: Function) -> bytes:
    from ..analysis.statements.tree import compounds

    found = bytearray()
    for compound in compounds(function):
        if compound.exits:
            found.append(sum({_BITS[each.kind] for each in compound.exits}))
    return bytes(found)


def read_exit_kinds(function: Function, code: Set[int]) -> bytes:
    if function.source is None:
        raise Unusual
    flow, found = function.flow, Suites(function, function.source, code)
    exits: dict[int, int] = {}
    asserts = set()
    for line, word, suite in found.jumps:
        if word == "assert":
            asserts.add(line)
        elif found.suites[suite][0] == "finally":  # a jump out of there drops any other
            raise Unusual
        _leave(found, exits, suite, _BITS.get(word, _RAISE))
    if asserts:
        _check_asserts(found, asserts, flow)
    for i in flow.listing.endings:
        if (line := flow.listing.spans[i][0]) in code:
            suite = found.around(line)
            if suite and found.suites[suite][0] == "finally":  # it drops any other jump too
                raise Unusual
            _leave(found, exits, suite, _RAISE)
    if flow.exceptions == "all" or (flow.listing.protected and _has_guarded_statement(found)):
        _add_exceptions(found, exits, flow)
    return bytes(map(exits.__getitem__, sorted(exits)))


def _check_asserts(found: Suites, lines: set[int], flow: Flow) -> None:
    """An `assert` is a jump if it can fail, which `assert True` and `assert a or 1` cannot.

    It can if none of its operands is a constant, so that each has a test in the graph.
    """
    tests: dict[int, set[Span]] = {}
    for test, _ in flow.labels.values():
        if test.kind in ("value", "positive") and test.span[0] not in found.suites:
            tests.setdefault(test.span[0], set()).add(test.span)
    for line in lines:
        own_lines = found.lines_of_simple_statement(line)
        text = " ".join(found.text[number - 1] for number in own_lines)
        most_operands = len(re.findall(_BETWEEN_OPERANDS, text)) + 1
        tested = sum(len(tests.get(number, ())) for number in own_lines)
        always_fails = text.partition(",")[0].strip() in ("assert 0", "assert False")
        if tested < most_operands and not always_fails:
            raise Unusual


def _leave(
    found: Suites, exits: dict[int, int], suite: int, kind: int, guarded: Container[int] = ()
) -> None:
    """Mark the statements that a jump from this suite leaves."""
    while suite:
        word, statement, outer = found.suites[suite]
        if word == "finally" and kind & (_RETURN | _BREAK | _CONTINUE):
            raise Unusual
        if kind in (_BREAK, _CONTINUE):
            if word in ("for", "while"):
                return
        elif kind != _RETURN:
            is_caught_here = found.catching.get(suite)
            leaves_unseen = kind == _EXCEPTION and outer not in guarded
            if is_caught_here or leaves_unseen:
                return
        known = exits.get(statement, 0)
        if known & kind:  # and so have those around it
            return
        exits[statement], suite = known | kind, outer


def _has_guarded_statement(found: Suites) -> bool:
    outers = {outer for _, _, outer in found.suites.values() if outer}
    return any(outer in found.catching or found.suites[outer][0] == "with" for outer in outers)


def _add_exceptions(found: Suites, exits: dict[int, int], flow: Flow) -> None:
    kinds = flow.kinds
    thrown = set()
    catching = set(found.catching)
    for edge, (test, yes) in flow.labels.items():
        if yes:
            continue
        if kinds[edge] == THROWN:
            thrown.add(flow.statement(test.span[0]))
        elif test.kind == "with" and kinds[edge] == NORMAL:
            catching.add(found.around(test.span[0]))
    guarded = {OUTSIDE} if flow.exceptions == "all" else set()
    for suite, (_, _, outer) in found.suites.items():
        if suite in catching or outer in guarded:
            guarded.add(suite)
    # The failing of `f` in `raise E(f())` is an exit of its own only if the raise is caught
    # on the way. And in `if a(): raise b()`, lines cannot tell a() from b().
    raises = {line: suite for line, word, suite in found.jumps if word == "raise"}
    doubtful = [
        suite
        for line, suite in raises.items()
        if (line == suite and line in thrown) or _is_caught_midway(found, suite, guarded)
    ]
    for suite in set(map(found.around, thrown.difference(raises))):
        _leave(found, exits, suite, _EXCEPTION, guarded)
    sure = exits.copy()
    for suite in doubtful:
        _leave(found, exits, suite, _EXCEPTION, guarded)
    if exits != sure:
        raise Unusual


def _is_caught_midway(found: Suites, suite: int, guarded: Container[int]) -> bool:
    while suite and suite in guarded:
        outer = found.suites[suite][2]
        if suite in found.catching and outer in guarded:
            return True
        suite = outer
    return False
