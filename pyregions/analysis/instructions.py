"""Blocks and their instructions, with SSA names: what `--bytecode` shows."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..core.ssa import UNDEFINED
from ..frontend.disassembly import describe_instructions
from ..frontend.flow import END, KIND_NAMES, START
from .function import Function


class Instruction(NamedTuple):
    offset: int | None
    line: int | None
    name: str
    argument: str


def ssa_names(function: Function) -> list[str]:
    """For each value, a name such as `total.2`. Versions are numbered in flow order."""
    values, ssa = function.values, function.values.ssa
    names = ["unbound"] * len(ssa.values)
    versions: dict[int, int] = {}
    for node in function.flow.order:
        made = [
            *ssa.phis.get(node, {}).values(),
            *(ssa.value_at[s] for _, _, s in values.accesses[node]),
        ]
        for value in made:
            variable, _, site, _ = ssa.values[value]
            is_new = value != UNDEFINED and names[value] == "unbound"
            if is_new and (site is None or values.definition_lines[site]):
                versions[variable] = versions.get(variable, -1) + 1
                names[value] = f"{values.names[variable]}.{versions[variable]}"
    return names


def flow_blocks(function: Function) -> dict[int, list[Instruction]]:
    """For each flow node in order, its φ-functions and instructions."""
    flow, values, ssa = function.flow, function.values, function.values.ssa
    names, described = ssa_names(function), describe_instructions(flow.listing)
    blocks = {}
    for node in flow.order:
        rows = [
            Instruction(
                None,
                None,
                "PHI",
                f"{names[phi]} = "
                + ", ".join(sorted({names[v] for v in ssa.values[phi].operands})),
            )
            for phi in ssa.phis.get(node, {}).values()
        ]
        if node == START:
            given = ", ".join(names[ssa.value_at[site]] for _, _, site in values.accesses[START])
            rows.append(Instruction(None, function.line, "START", given))
        for i in flow.items[node]:
            offset, name, argument = described[i]
            if i in ssa.value_at:
                value, variable = names[ssa.value_at[i]], values.names[flow.listing.args[i]]
                argument = f"{variable} (unbound)" if value == "unbound" else value
            if name:
                rows.append(Instruction(offset, flow.listing.spans[i][0] or None, name, argument))
        blocks[node] = rows
    blocks[END] = [Instruction(None, None, "END", "")]
    return blocks


def graph_entry(function: Function) -> dict[str, Any]:
    """The flow graph for JSON. Blocks are numbered in flow order."""
    flow, blocks = function.flow, flow_blocks(function)
    number = {node: position for position, node in enumerate(blocks)}
    conditions = function.conditions()
    return {
        "blocks": [
            {
                "id": number[node],
                "lines": sorted(flow.lines[node]),
                "instructions": [row._asdict() for row in rows],
            }
            for node, rows in blocks.items()
        ],
        "edges": [
            {
                "source": number[u],
                "target": number[v],
                "kind": KIND_NAMES[flow.kinds[edge]],
                "outcome": conditions.quote(flow.labels[edge])[1] if edge in flow.labels else None,
            }
            for edge, (u, v) in enumerate(flow.edges)
        ],
    }
