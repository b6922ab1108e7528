"""The JSON report. The same input gives the same bytes."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator
from typing import Any

from .function import Function

SCHEMA = 1
PYTHON = sys.version.split()[0]

encode = json.JSONEncoder(check_circular=False).encode


def function_entry(
    function: Function, weak: bool = False, bytecode: bool = False
) -> dict[str, Any]:
    entry = {
        "name": function.name,
        "line": function.line,
        "regions": [region.to_dict() for region in function.regions],
        "control_regions": [region.to_dict() for region in function.control_regions(weak)],
        "joins": [join.to_dict() for join in function.joins],
        "uses": [use.to_dict() for use in function.uses],
        "unreachable": list(function.unreachable),
    }
    if function.note:
        entry["note"] = function.note
    if bytecode:
        from .instructions import graph_entry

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
