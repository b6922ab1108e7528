"""A function's variables and instructions, by source line."""

from __future__ import annotations

from typing import NamedTuple

from ..core.ssa import READ
from .function import Function
from .instructions import Instruction, flow_blocks


class Mentions(NamedTuple):
    reads: list[int]
    writes: list[int]


def variable_lines(function: Function) -> dict[str, Mentions]:
    """The lines that read each variable and that assign it, in the order of the names."""
    values = function.values
    found: dict[str, tuple[set[int], set[int]]] = {}
    for node in range(len(values.accesses)):
        for line, kind, variable in values.steps_by_line(node):
            if kind is not None and line:
                found.setdefault(values.names[variable], (set(), set()))[kind != READ].add(line)
    return {name: Mentions(*map(sorted, found[name])) for name in sorted(found)}


def line_instructions(function: Function) -> dict[int | None, list[Instruction]]:
    """An instruction with no line of its own goes with its neighbours."""
    found: dict[int | None, list[Instruction]] = {}
    for block in flow_blocks(function).values():
        line = next((i.line for i in block if i.line), None)
        for instruction in block:
            line = instruction.line or line
            found.setdefault(line, []).append(instruction)
    return found
