"""Probes for CPython 3.11, which has no events for jumps.

A probe is a constant, one of whose attributes is read and thrown away. It goes on each way out
of a conditional jump, with the jump's own place, so a tracer sees the same lines as before:

        POP_JUMP_IF_FALSE else            POP_JUMP_IF_FALSE taken
                                          <probe>, JUMP onward
                                   taken: <probe>, JUMP else
                                  onward:

The value is still tested once, by the same instruction. A jump that another feeds (see
`conditional`) gets a twin without probes, and the other is led there.
"""

from __future__ import annotations

from collections.abc import Callable
from types import CodeType
from typing import Any, Final

from bytecode import Bytecode, Instr, Label

from .conditional import CONDITIONAL_JUMPS, routes

ATTRIBUTE: Final = "hex"
"""What is read of a probe. `marshal` turns one into plain bytes, and those have it too."""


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
        leave = "JUMP_BACKWARD" if position[target] < i else "JUMP_FORWARD"
        if route.feeds is not None:
            between = items[position[target] : index_of[route.feeds]]
            target = Label()
            passed = [item.copy() for item in between if isinstance(item, Instr)]
            feeders.setdefault(route.feeds, []).append([target, *passed])
        probes = at_jump(offset, False), at_jump(offset, True)
        exit = _like(items[i], leave, target)
        replacements[i] = _probed_jump(items[i], probes, exit, feeders.get(offset, []))
    entry = next(i for i, item in enumerate(items) if _is_named(item, "RESUME"))
    first = next(item for item in items[entry + 1 :] if isinstance(item, Instr))
    replacements[entry] = [items[entry], *_probe(at_entry, first)]

    program[:] = [new for i, item in enumerate(items) for new in replacements.get(i, (item,))]
    return program.to_code(stacksize=code.co_stacksize + 1, compute_exception_stack_depths=False)


def _probed_jump(
    jump: Instr, probes: tuple[object, object], exit: Instr, feeders: list[list[Any]]
) -> list[Any]:
    """Each of `feeders` is a label, and a copy of any `not` between that feeder and this jump."""
    taken, leaving, onward = Label(), Label(), Label()
    name = jump.name.replace("BACKWARD", "FORWARD")
    items: list[Any] = [_like(jump, name, taken), *_probe(probes[False], jump)]
    items.append(_like(jump, "JUMP_FORWARD", onward))
    for way_in in feeders:
        items += [*way_in, _like(jump, name, leaving), _like(jump, "JUMP_FORWARD", onward)]
    return [*items, taken, *_probe(probes[True], jump), leaving, exit, onward]


def _is_conditional(item: object) -> bool:
    return isinstance(item, Instr) and item.opcode in CONDITIONAL_JUMPS


def _is_named(item: object, name: str) -> bool:
    return isinstance(item, Instr) and item.name == name


def _like(model: Instr, name: str, argument: Any) -> Instr:
    return Instr(name, argument, location=model.location)


def _probe(probe: object, model: Instr) -> list[Instr]:
    pop = Instr("POP_TOP", location=model.location)
    return [_like(model, "LOAD_CONST", probe), _like(model, "LOAD_ATTR", ATTRIBUTE), pop]
