"""Probes for CPython 3.11, which has no events for jumps.

A probe is a constant that is always true, and so notices when its truth is asked. One goes on
each way out of a conditional jump, with the jump's own place, so a tracer sees the same lines:

        POP_JUMP_IF_FALSE else            POP_JUMP_IF_FALSE taken
                                          LOAD_CONST <probe>, POP_JUMP_IF_TRUE onward
                                   taken: LOAD_CONST <probe>, POP_JUMP_IF_TRUE else
                                  onward:

The value is still tested once, by the same instruction. A jump that another feeds (see
`conditional`) gets a twin without probes, and the other is led there.
"""

from __future__ import annotations

from collections.abc import Callable
from types import CodeType
from typing import Any

from bytecode import Bytecode, Instr, Label

from .conditional import CONDITIONAL_JUMPS, routes


def with_probes(
    code: CodeType, at_entry: object, at_jump: Callable[[int, bool], object]
) -> CodeType:
    """`at_jump` gives the probe for a jump's offset and for whether it is taken.

    Nested code objects are left as they are.
    """
    program = Bytecode.from_code(code, conserve_exception_block_stackdepth=True)
    items: list[Any] = list(program)
    found = routes(code)
    jumps = [i for i, item in enumerate(items) if _is_conditional(item)]
    index_of = dict(zip(found, jumps, strict=True))
    position = {item: i for i, item in enumerate(items) if isinstance(item, Label)}

    replacements: dict[int, list[Any]] = {}
    feeders: dict[int, list[list[Any]]] = {}
    for offset, route in found.items():
        i = index_of[offset]
        target = items[i].arg
        direction = "BACKWARD" if position[target] < i else "FORWARD"
        if route.feeds is not None:
            between = items[position[target] : index_of[route.feeds]]
            target = Label()
            passed = [item.copy() for item in between if isinstance(item, Instr)]
            feeders.setdefault(route.feeds, []).append([target, *passed])
        probes = at_jump(offset, False), at_jump(offset, True)
        replacements[i] = _probed(items[i], probes, target, direction, feeders.get(offset, []))

    entry = next(i for i, item in enumerate(items) if _is_named(item, "RESUME"))
    first = next(item for item in items[entry + 1 :] if isinstance(item, Instr))
    onward = Label()
    replacements[entry] = [items[entry], *_probe(first, at_entry, onward), onward]

    program[:] = [new for i, item in enumerate(items) for new in replacements.get(i, (item,))]
    return program.to_code(stacksize=code.co_stacksize + 1, compute_exception_stack_depths=False)


def _probed(
    jump: Instr,
    probes: tuple[object, object],
    target: Label,
    direction: str,
    feeders: list[list[Any]],
) -> list[Any]:
    """Each of `feeders` is a label, and a copy of any `not` between that feeder and this jump."""
    taken, onward = Label(), Label()
    name = jump.name.replace("BACKWARD", "FORWARD")
    items: list[Any] = [_like(jump, name, taken), *_probe(jump, probes[False], onward)]
    for way_in in feeders:
        items += [*way_in, _like(jump, jump.name, target), _like(jump, "JUMP_FORWARD", onward)]
    return [*items, taken, *_probe(jump, probes[True], target, direction), onward]


def _probe(model: Instr, probe: object, target: Label, direction: str = "FORWARD") -> list[Instr]:
    items = [
        _like(model, "LOAD_CONST", probe),
        _like(model, f"POP_JUMP_{direction}_IF_TRUE", target),
    ]
    if model.name.endswith("_OR_POP"):
        # It never runs, but the two ways differ in their stacks and must not be seen to meet.
        items.append(_like(model, "JUMP_FORWARD", target))
    return items


def _is_conditional(item: object) -> bool:
    return isinstance(item, Instr) and item.opcode in CONDITIONAL_JUMPS


def _is_named(item: object, name: str) -> bool:
    return isinstance(item, Instr) and item.name == name


def _like(model: Instr, name: str, argument: Any) -> Instr:
    return Instr(name, argument, location=model.location)
