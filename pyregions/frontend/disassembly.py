"""A listing's instructions as `dis` names them."""

from __future__ import annotations

import dis
from types import CodeType

from .listing import Listing
from .opcodes import MAY_WRITE, PEEK, RAISES

_STAND_INS = {PEEK: "(may read)", MAY_WRITE: "(may write)", RAISES: "(may raise)"}


def describe_instructions(listing: Listing) -> list[tuple[int | None, str, str]]:
    """For each instruction its offset, name and argument. Stand-ins have no offset."""
    code = listing.code
    described: list[tuple[int | None, str, str]] = []
    for unit, opcode, arg in zip(
        listing.units, listing.ops[: listing.size], listing.args, strict=False
    ):
        described.append((2 * unit, dis.opname[opcode], ""))
        if opcode in dis.hasconst:
            described[-1] = (2 * unit, dis.opname[opcode], _constant(code.co_consts[arg]))
    # Constants are left out here: `dis` would print addresses, and fails on huge integers.
    quiet = code.replace(co_consts=(None,) * len(code.co_consts))
    arguments = {
        i.offset: i.argrepr or ("" if i.arg is None else str(i.arg))
        for i in dis.get_instructions(quiet)
    }
    described = [(at, name, text or arguments[at or 0]) for at, name, text in described]
    return described + [(None, _STAND_INS.get(r, ""), "") for r in listing.roles[listing.size :]]


def is_same_code(code: CodeType, other: CodeType) -> bool:
    """Whether two code objects have the same instructions from the same places."""

    def spelled(c: CodeType) -> list[object]:
        return [
            (i.opname, i.positions, None if isinstance(i.argval, CodeType) else i.argrepr or i.arg)
            for i in dis.get_instructions(c)
        ]

    try:
        return code == other or spelled(code) == spelled(other)
    except ValueError:  # an integer too long to print
        return False


def _constant(value: object) -> str:
    """The same text on every run, and a short one."""
    if isinstance(value, CodeType):
        return f"<code {value.co_name}>"
    try:
        text = repr(value)
        if isinstance(value, frozenset):
            text = "{" + ", ".join(sorted(map(repr, value))) + "}"
    except ValueError:
        text = "<a very long integer>"
    return text if len(text) <= 40 else text[:37] + "..."
