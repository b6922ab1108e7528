"""Find what a line number means: its function, and its code."""

from __future__ import annotations

from collections.abc import Sequence

from .function import Function


def innermost(functions: Sequence[Function], line: int) -> Function:
    """The innermost function whose text holds a line. A `def` line is its own function's."""
    holding = [f for f in functions[1:] if f.line <= line <= f.extent[1]]
    return max(holding, key=lambda f: (f.line, f.name.count(".")), default=functions[0])


def check_holds(function: Function, line: int) -> None:
    first, last = function.extent
    if not first <= line <= last:
        raise ValueError(
            f"line {line} is outside {function.name}, which is on lines {first}-{last}"
        )


def lines_with_code(function: Function, line: int) -> tuple[list[int], str | None]:
    """The lines that stand for `line`, best first, and a note if there is more to say.

    Raises ValueError if the line is not the function's at all.
    """
    check_holds(function, line)
    outside = "this line is outside any function" if function.scope == "module" else None
    if line in function.lines:
        return [line], outside
    if line in function.unreachable:
        return [], f"line {line} is unreachable: it never runs"
    statement = function.outline.at(line) if function.outline else None
    if statement and statement.first <= line <= statement.last:
        own = [n for n in range(statement.first, statement.last + 1) if n in function.lines]
        if own:
            return own, f"line {line} is part of the statement with code on line {own[0]}"
    if line in header_lines(function):
        return [], f"line {line} is the header of {function.name}, where each run of it begins"
    above = max((n for n in function.lines if n < line), default=None)
    below = min((n for n in function.lines if n > line), default=None)
    near = " or ".join(str(n) for n in (above, below) if n)
    return [], f"line {line} has no code; try line {near}" if near else f"line {line} has no code"


def header_lines(function: Function) -> range:
    """The lines of the `def` or `class` itself, decorators included."""
    if function.outline:
        return range(function.line, function.outline.header_end + 1)
    return range(0) if function.scope == "module" else range(function.line, function.line + 1)
