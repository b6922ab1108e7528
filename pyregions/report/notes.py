"""What is said beside a line: when it runs, and where its values come from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Final, NamedTuple

from ..analysis.facts import Condition, Reached, Use, listed_definitions
from ..analysis.function import Function
from ..analysis.statements.notes import Note, changes
from .layout import wrap
from .phrases import listed, one_line

UNREACHABLE: Final = "unreachable"
_LISTED: Final = 8


def margin_notes(
    function: Function, weak: bool = False, width: int = 24, rows: int = 1
) -> dict[int, str]:
    """A note for each line where the condition changes, made for so many rows of this width."""
    notes = changes(function, weak)
    if notes is None:
        said = _from_the_graph(function, weak)
    else:
        said = {line: _phrase(note, width, rows) for line, note in notes.items()}
    return dict(sorted((said | dict.fromkeys(function.unreachable, UNREACHABLE)).items()))


def _from_the_graph(function: Function, weak: bool) -> dict[int, str]:
    regions = function.control_regions(weak)
    tests = {
        test for test, _ in function.flow.labels.values() if test.kind in ("value", "positive")
    }
    operands = Counter(test.span[0] for test in tests)
    said, above = {}, -1
    for line, number in sorted((n, i) for i, region in enumerate(regions) for n in region.lines):
        if number != above:
            said[line], above = _either(regions[number].conditions, operands), number
    return said


def _phrase(note: Note, width: int, rows: int) -> str:
    """Exits that are too many to list are counted: a range would take in others between them."""
    outcome, lines, loops, operand = note
    if operand and len(f"{operand} {outcome}") <= width:
        return f"{operand} {outcome}"
    numbers = ", ".join(map(str, lines))
    if not lines:
        parts = [] if loops else [outcome]
    elif outcome == "unless":
        is_short = len(lines) < 3 or len(wrap(f"unless {numbers}", width, 1)) <= rows
        parts = [f"unless {numbers}" if is_short else f"unless one of {len(lines)} exits"]
    elif len(lines) > 1 and len(f"{numbers} {outcome}") > width:
        parts = [f"{lines[0]}-{lines[-1]} {outcome}"]
    else:
        parts = [f"{numbers} {outcome}"]
    if loops:
        parts.append(f"{listed(loops, 4)} ended")
    return "; ".join(parts)


def _any_of(ways: list[str]) -> str:
    return " or ".join([*ways[:_LISTED], "…"] if len(ways) > _LISTED else ways)


def _either(conditions: Sequence[Condition], operands: Counter[int]) -> str:
    """Without statements there is only the graph, where any one of the conditions will do."""
    lines: dict[str, set[int]] = {}
    parts: dict[str, None] = {}
    for line, test, outcome in conditions:
        if outcome == "entry":
            return "always"
        if operands[line] > 1 and outcome in ("true", "false"):
            parts[f"{line}: {one_line(test or '', 12)} {outcome}"] = None
        else:
            lines.setdefault(outcome, set()).add(line)
    whole = [f"{listed(sorted(each), _LISTED)} {outcome}" for outcome, each in lines.items()]
    return _any_of([*whole, *parts])


class ValueNote(NamedTuple):
    """`kind` is `join`, `read`, or `unbound` for a read that may find no value."""

    text: str
    kind: str


def value_notes(function: Function) -> dict[int, list[ValueNote]]:
    """Each join of several lines, and each unusual read that has something new to say."""
    captured = {function.values.names[variable] for variable in function.flow.listing.captured}
    notes: dict[int, dict[str, ValueNote]] = {}
    last_said: dict[str, str] = {}
    records: list[Reached] = [*function.joins, *function.uses]
    for record in sorted(records, key=lambda each: each.line):
        kind, lines = "join", listed_definitions(record)
        if isinstance(record, Use):
            # A closure may capture a variable that is assigned later, and that is no fault.
            is_doubtful = record.maybe_unbound and bool(lines or record.variable not in captured)
            if not (is_doubtful or record.shared or (len(lines) > 1 and record.line not in lines)):
                continue
            kind = "unbound" if is_doubtful else "read"
        elif len(lines) == 1 and not record.shared:  # it meets "unbound", which the read will say
            continue
        text = origins(record)
        if kind == "join" or text != last_said.get(record.variable):
            notes.setdefault(record.line, {})[record.variable] = ValueNote(text, kind)
        last_said[record.variable] = text
    return {line: list(by_name.values()) for line, by_name in notes.items()}


def origins(record: Reached) -> str:
    """`total from 2 or 5`: the lines whose assignments reach a join or a read."""
    lines = listed_definitions(record)
    parts = list(map(str, lines[:_LISTED]))
    if len(lines) > _LISTED:
        parts.append("…")
    if isinstance(record, Use) and record.maybe_unbound:
        parts.append("unbound")
    if len(parts) > 1:
        said = f"from {', '.join(parts[:-1])} or {parts[-1]}"
    elif lines:
        said = f"from {parts[0]}"
    else:
        said = "unbound" if parts else "from outside"
    return f"{record.variable} {said} (shared)" if record.shared else f"{record.variable} {said}"
