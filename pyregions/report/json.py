"""The JSON report. The same input gives the same bytes."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from ..analysis.facts import Condition, ControlRegion, OpenRegion, Region, Use, is_plain
from ..analysis.function import Function
from ..analysis.statements.open_regions import open_regions

SCHEMA = 1
PYTHON = sys.version.split()[0]

encode = json.JSONEncoder(check_circular=False).encode
_string = json.encoder.encode_basestring_ascii


def function_text(function: Function, weak: bool = False, bytecode: bool = False) -> str:
    """A function's entry. The records are spelled out, in half the time of encoding `to_dict()`."""
    more: dict[str, Any] = {"note": function.note} if function.note else {}
    if function.cell is not None:
        more["cell"] = function.cell
    if bytecode:
        from ..analysis.instructions import graph_entry

        more.update(graph_entry(function))
    return (
        f'{{"name": {_string(function.name)}, "line": {function.line}, '
        f'"regions": [{", ".join(map(_region, function.regions))}], '
        f'"open_regions": [{", ".join(map(_open_region, open_regions(function)))}], '
        f'"control_regions": [{", ".join(map(_control_region, function.control_regions(weak)))}], '
        f'"joins": [{", ".join([encode(join.to_dict()) for join in function.joins])}], '
        f'"uses": [{", ".join(map(_use, function.uses))}], '
        f'"unreachable": {[*function.unreachable]}{", " + encode(more)[1:] if more else "}"}'
    )


@lru_cache(1024)
def _strings(words: tuple[str, ...]) -> str:
    return ", ".join(map(_string, words))


@lru_cache(1024)
def _numbers(numbers: tuple[int, ...]) -> str:
    return str([*numbers])


def _region(region: Region) -> str:
    number, parent, kind, lines, inputs, outputs, obstacles = region
    return (
        f'{{"id": {number}, "parent": {"null" if parent is None else parent}, "kind": "{kind}", '
        f'"lines": {[*lines]}, "inputs": [{_strings(inputs)}], "outputs": [{_strings(outputs)}], '
        f'"obstacles": [{_strings(obstacles)}]}}'
    )


def _open_region(region: OpenRegion) -> str:
    statement, lines, exits, inputs, outputs = region
    ways = ", ".join([f'{{"line": {line}, "kind": "{kind}"}}' for line, kind in exits])
    return (
        f'{{"statement": "{statement}", "lines": {[*lines]}, "exits": [{ways}], '
        f'"inputs": [{_strings(inputs)}], "outputs": [{_strings(outputs)}]}}'
    )


def _control_region(region: ControlRegion) -> str:
    lines, conditions = region
    return f'{{"lines": {[*lines]}, "conditions": [{", ".join(map(_condition, conditions))}]}}'


def _condition(condition: Condition) -> str:
    line, test, outcome = condition
    text = "null" if test is None else _string(test)
    return f'{{"line": {line}, "test": {text}, "outcome": "{outcome}"}}'


def _use(use: Use) -> str:
    if not is_plain(use):
        return encode(use.to_dict())
    return (
        f'{{"variable": {_string(use.variable)}, "line": {use.line}, '
        f'"definitions": {_numbers(use.definitions)}, '
        f'"maybe_unbound": {"true" if use.maybe_unbound else "false"}}}'
    )


def document(files: Iterable[tuple[str, str | None, list[str]]]) -> Iterator[str]:
    """The report in pieces, from each file's path, error and encoded functions, one to a line."""
    yield f'{{"schema": {SCHEMA}, "python": {encode(PYTHON)}, "files": ['
    separator = "\n"
    for path, error, functions in files:
        yield f'{separator}{{"path": {encode(path)}, "error": {encode(error)}, "functions": ['
        yield "\n" + ",\n".join(functions) + "\n]}" if functions else "]}"
        separator = ",\n"
    yield "\n]}\n"
