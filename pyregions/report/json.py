"""The JSON report. The same input gives the same bytes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from ..analysis.facts import Region
from ..analysis.function import Function
from ..analysis.statements.open_regions import open_regions
from .schema import PYTHON, SCHEMA, encode


def function_entry(
    function: Function, regions: Iterable[Region], weak: bool = False, bytecode: bool = False
) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "name": function.name,
        "line": function.line,
        "regions": [each.to_dict() for each in regions],
        "open_regions": [each.to_dict() for each in open_regions(function)],
        "control_regions": [each.to_dict() for each in function.control_regions(weak)],
        "joins": [each.to_dict() for each in function.joins],
        "uses": [each.to_dict() for each in function.uses],
        "unreachable": list(function.unreachable),
    }
    if function.note:
        entry["note"] = function.note
    if function.cell is not None:
        entry["cell"] = function.cell
    if bytecode:
        from ..analysis.instructions import graph_entry

        entry.update(graph_entry(function))
    return entry


def document(files: Iterable[tuple[str, str | None, list[str]]]) -> Iterator[str]:
    """The report in pieces, from each file's path, error and encoded functions, one to a line."""
    yield f'{{"schema": {SCHEMA}, "python": {encode(PYTHON)}, "files": ['
    separator = "\n"
    for path, error, functions in files:
        yield f'{separator}{{"path": {encode(path)}, "error": {encode(error)}, "functions": ['
        yield "\n" + ",\n".join(functions) + "\n]}" if functions else "]}"
        separator = ",\n"
    yield "\n]}\n"
