"""The lines on which code jumps or is suspended."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from .flow import END, JUMP, Flow
from .listing import Span
from .opcodes import RETURNS, find


def exits(flow: Flow) -> Iterator[tuple[int, str, Span | None]]:
    """Each `return`, `break`, `continue`, `yield` and `await`, as a line and that word.

    Where the word is only inferred from the width of a span, the span comes with it.
    """
    listing = flow.listing
    for line, word in listing.suspensions:
        yield line, word, None
    spans, keywords, is_function = listing.spans, listing.keywords, listing.scope == "function"
    reached = keywords.keys() & chain.from_iterable(flow.items) if keywords else ()
    for i in reached:
        if keywords[i] in ("break", "continue"):
            yield spans[i][0], keywords[i], spans[i]
        elif is_function and (keywords[i] == "return" or _may_return_none(flow, i)):
            yield spans[i][0], "return", spans[i]
    if is_function:
        yield from ((line, "return", None) for line in listing.returning)
        yield from _returned_values(flow)


def _may_return_none(flow: Flow, i: int) -> bool:
    listing = flow.listing
    in_statement = any(a <= listing.spans[i][0] <= b for a, b in flow.handlers.statements)
    return in_statement or not RETURNS.isdisjoint(listing.ops[i : i + 4])


def _returned_values(flow: Flow) -> Iterator[tuple[int, str, None]]:
    """A return loses its line to any clean-up on its way, so look back through that."""
    work = [flow.edges[e][0] for e in find(bytes(flow.kinds), JUMP) if flow.edges[e][1] == END]
    cleanup = flow.handlers.finally_lines
    sources: dict[int, list[int]] = {}
    if flow.listing.protected and work:
        for (u, v), kind in zip(flow.edges, flow.kinds, strict=True):
            if kind <= JUMP:
                sources.setdefault(v, []).append(u)
    seen = set(work)
    for node in work:
        lines = flow.lines[node]
        if cleanup:
            lines = [n for n in lines if n in flow.listing.returning or n not in cleanup]
        if lines:
            yield lines[-1], "return", None
        else:
            work += [source for source in sources.get(node, ()) if source not in seen]
            seen.update(sources.get(node, ()))
