"""A code object decoded into parallel lists, which the passes then edit in place.

An instruction is known by its index. Caches and EXTENDED_ARG get none, and a fused load or
store gets two. Decoding is a few sweeps of `co_code` that run in C.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from itertools import compress
from opcode import opname
from types import CodeType
from typing import Any, Final, Literal, NamedTuple

from .opcodes import (
    COMMON_CONSTANTS,
    FINALS,
    FUSED,
    JUMPS,
    PLUMBING,
    ROLES,
    UNKNOWN,
    find,
    mask,
    op,
    where,
)

Span = tuple[int, ...]
"""First line, last line, first column, end column. Columns count UTF-8 bytes; 0 is unknown."""

NOWHERE: Final[Span] = (0, 0, 0, 0)
NO_HANDLER: Final = -1

_CO_OPTIMIZED: Final = 1
_EXTENDED_ARG: Final = op("EXTENDED_ARG")
_SMALL_INT: Final = op("LOAD_SMALL_INT")
_COMMON_CONSTANT: Final = op("LOAD_COMMON_CONSTANT")
_NOT_INSTRUCTIONS: Final = bytes((op("CACHE"), _EXTENDED_ARG))
_IS_INSTRUCTION: Final = mask(set(range(256)).difference(_NOT_INSTRUCTIONS))
_IS_JUMP: Final = mask(JUMPS)
_IS_FUSED: Final = mask(FUSED)
_IS_FINAL: Final = mask(FINALS)


class BytecodeError(ValueError):
    """A code object that no supported compiler could have made."""


def unknown_shape(code: CodeType, what: str) -> BytecodeError:
    return BytecodeError(
        f"{code.co_qualname} (line {code.co_firstlineno}) has bytecode of a shape that pyregions "
        f"does not know: {what}. It can still be analysed as compiled, with --raw"
    )


TestKind = Literal[
    "value", "positive", "pattern", "except", "for", "iterate", "raise", "with", "group"
]


class Test(NamedTuple):
    """What a branch decides.

    `kind` is one of:

        value      the truth of the expression at `span`
        positive   the same for `is` or `in`, with any `not` taken out of the comparison
        pattern    whether a `case` pattern matches
        except     whether an `except` clause matches
        for        whether a loop has a next item
        iterate    whether a loop's header completes
        raise      whether the code at `span` completes
        with       whether leaving a `with` completes, or swallows the exception
        group      whether `except*` handled every exception

    `sketch` stands in for the text when there is no source.
    """

    kind: TestKind
    span: Span
    sketch: str = "…"


Fork = tuple[Test, int, int]
"""A test, and the instructions that follow its yes and its no."""


def has_columns(span: Span) -> bool:
    return span[3] > 0


def lacks_columns(code: CodeType) -> bool:
    """True of code made by hand, or under `-X no_debug_ranges`. The passes need columns."""
    for position in code.co_positions():  # noqa: SIM110 (the first decides, so all() costs more)
        if position[2] is not None:
            return False
    return True


def contains(outer: Span, inner: Span) -> bool:
    """Whether one span lies within another. Missing columns leave it to the lines."""
    if not inner[0] or not outer[0] <= inner[0] <= inner[1] <= outer[1]:
        return False
    if not has_columns(inner) or not has_columns(outer):
        return True
    return (outer[0], outer[2]) <= (inner[0], inner[2]) and inner[1::2] <= outer[1::2]


def scope_of(code: CodeType) -> str:
    if code.co_flags & _CO_OPTIMIZED:
        return "function"
    return "module" if code.co_name == "<module>" else "class"


def slot_names(code: CodeType) -> tuple[str, ...]:
    """The names that the FAST and DEREF instructions index."""
    cells = (name for name in code.co_cellvars if name not in code.co_varnames)
    return (*code.co_varnames, *cells, *code.co_freevars)


class Listing:
    def __init__(self, code: CodeType, raw: bool):
        self.code = code
        self.raw = raw
        self.scope = scope_of(code)
        self._decode()
        self.size = len(self.ops)
        """How many instructions the code has. Passes append stand-ins after them."""
        self.roles = self.ops.translate(ROLES[self.scope, raw])
        if UNKNOWN in self.roles:
            name = opname[self.ops[self.roles.index(UNKNOWN)]]
            raise BytecodeError(f"{code.co_qualname} uses the opcode {name}, which is not known")
        self.finals = list(where(self.ops, _IS_FINAL))
        self.jumps: dict[int, int] = {}
        """The target of each jump. Describing a conditional one moves it to `forks`."""
        opcodes, units, args = self.ops, self.units, self.args
        for i in where(opcodes, _IS_JUMP):
            length, direction = JUMPS[opcodes[i]]
            self.jumps[i] = self._index(units[i] + length + direction * args[i])
        self.handlers = [NO_HANDLER] * self.size
        """For each instruction, where an exception in it goes."""
        self.protected: list[tuple[int, int, int]] = []
        """The exception table: first instruction, end, handler."""
        if code.co_exceptiontable:
            self._read_exception_table()

        # What the passes find out. `passes` says which of them fills each table.
        self.forks: dict[int, Fork] = {}
        self.variables: tuple[str, ...] = ()
        self.captured: set[int] = set()
        """The variables that closures hold."""
        self.claimed: set[Span] = set()
        """The spans that a pass took from an instruction. A neutral one with such a span is noise.

        In `for x in xs: f(x)`, the header moves from `xs` to `x`. The POP_ITER after the loop
        has inherited the span of `xs`, and would then pass for code of its own on that line.
        """
        self.returning: set[int] = set()
        """The lines of each `return VALUE` that keeps its span, as one in a `with` may not."""
        self.lost_passes: set[int] = set()
        """The lines of `pass`es that may run without code of their own.

        Of `try: raise E` and `finally: pass`, the `pass` is left only as the span of a RERAISE.
        """
        self.wide: list[Span] = []
        """The spans of expressions and simple statements that have several lines."""
        self.stand_ins: dict[int, list[int]] = {}
        """Appended instructions that run just before the given one."""
        self.inner_reads: dict[int, tuple[int, ...]] = {}
        """Stand-ins for the reads that a comprehension's own walruses reach, with their lines."""
        self.exits: dict[int, Test] = {}
        """The calls that leave a `with`."""
        self.contexts: dict[int, Span] = {}
        """For the handler of each `with`, the context expression."""
        self.transparent: set[int] = set()
        """Those of the handlers in `contexts` whose manager is known not to swallow."""
        self.endings: list[int] = []
        """The calls that are known never to return. They are among the `finals`."""
        self.suspensions: list[tuple[int, str]] = []
        """Lines that yield or await."""
        self.keywords: dict[int, str] = {}
        """The jump statement that a neutral instruction may stand for, going by its width.

        `None` is the constant of `return None`, or else a `pass`.
        """

    def _read_exception_table(self) -> None:
        for first, length, target in exception_table(self.code.co_exceptiontable):
            start, end = bisect_left(self.units, first), bisect_left(self.units, first + length)
            handler = self._index(target)
            self.protected.append((start, end, handler))
            self.handlers[start:end] = [handler] * (end - start)

    def _decode(self) -> None:
        content = self.code.co_code
        every_op, every_arg = content[::2], content[1::2]
        wanted = every_op.translate(_IS_INSTRUCTION)
        self.ops = bytearray(every_op.translate(None, _NOT_INSTRUCTIONS))
        self.units = list(where(every_op, _IS_INSTRUCTION))
        packed = content.replace(b"\0\0", b"")  # a cache is two zeros, and no opcode is zero
        is_plain = len(packed) == 2 * len(self.ops)
        self.args = list(packed[1::2] if is_plain else compress(every_arg, wanted))
        positions: list[Any] = list(compress(self.code.co_positions(), wanted))
        self.spans: list[Span] = [
            (place[0] or 0, place[0] or 0, 0, 0) if place[3] is None else place
            for place in positions
        ]
        self.spans += [NOWHERE] * (len(self.ops) - len(self.spans))
        if not is_plain:
            for unit in find(every_op, _EXTENDED_ARG):
                i = self._index(unit)
                self.args[i] |= every_arg[unit] << 8 * (self.units[i] - unit)
        if FUSED:
            self._unfuse(list(where(self.ops, _IS_FUSED)))

    def _unfuse(self, fused: list[int]) -> None:
        if not fused:
            return
        origins = sorted([*range(len(self.ops)), *fused])
        self.ops = ops = bytearray(map(self.ops.__getitem__, origins))
        self.units = list(map(self.units.__getitem__, origins))
        self.args = args = list(map(self.args.__getitem__, origins))
        self.spans = spans = list(map(self.spans.__getitem__, origins))
        for earlier, i in enumerate(fused):
            i += earlier
            ops[i], ops[i + 1] = FUSED[ops[i]]
            args[i], args[i + 1] = divmod(args[i], 16)
            # Only instructions of one line are fused. The second one's columns are lost.
            spans[i + 1] = (spans[i][0], spans[i][0], 0, 0)

    def _index(self, unit: int) -> int:
        i = bisect_left(self.units, unit)
        if unit < 0 or i == len(self.units):
            raise BytecodeError(f"{self.code.co_qualname} jumps outside its own code")
        return i

    def jump_targets(self) -> set[int]:
        targets = set(self.jumps.values())
        for _, yes, no in self.forks.values():
            targets.add(yes)
            targets.add(no)
        return targets

    def hide(self, first: int, end: int | None = None) -> None:
        """Make an instruction, or a range of them, plumbing that falls through."""
        for i in range(first, first + 1 if end is None else end):
            self.roles[i] = PLUMBING
            self.jumps.pop(i, None)
            self.forks.pop(i, None)

    def move(self, i: int, span: Span) -> None:
        """Give an instruction the span that it has in the source, not the compiler's."""
        self.claimed.add(self.spans[i])
        self.spans[i] = span

    def stand_in(self, before: int, role: int, variable: int, span: Span) -> None:
        """Add an instruction that runs just before another."""
        self.stand_ins.setdefault(before, []).append(len(self.ops))
        self.ops.append(_EXTENDED_ARG)  # an opcode that no pass looks for
        self.roles.append(role)
        self.args.append(variable)
        self.spans.append(span)
        self.units.append(self.units[-1])
        self.handlers.append(self.handlers[before])


def constant_at(listing: Listing, i: int) -> object:
    """What one of the `CONSTANTS` loads, or RETURN_CONST returns."""
    opcode, arg = listing.ops[i], listing.args[i]
    if opcode == _SMALL_INT:
        return arg
    return COMMON_CONSTANTS[arg] if opcode == _COMMON_CONSTANT else listing.code.co_consts[arg]


def exception_table(table: bytes) -> Iterator[tuple[int, int, int]]:
    """First unit, length and handler of each entry. Numbers have six bits to a byte."""
    numbers, number = [], 0
    for byte in table:
        number = number << 6 | byte & 63
        if not byte & 64:
            numbers.append(number)
            number = 0
    return zip(numbers[::4], numbers[1::4], numbers[2::4], strict=False)
