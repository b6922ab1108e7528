"""The few things that code can do to objects. Each notes what it reads and changes."""

from __future__ import annotations

import ast
from collections.abc import Generator, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Final, TypeAlias

from ..analysis.callees import library
from .heap import PLAIN, Heap, Trait, union
from .hooks import ARITHMETIC, ATTRIBUTE, CONVERSION, EQUALITY, ITEM, ITERATION, Hooks
from .inventory import FileInventory

Task: TypeAlias = Generator["ast.AST | Task", int, Any]
"""Yields a node or another task in order to be sent its value, so that nothing is recursive."""

INERT: Final = Trait.APART | Trait.FIXED
_SEEING_VARIABLES: Final = ("variables", "code", "debugger", "frame", "frame-above")
_DEEPEST_CURSOR: Final = 3
_DEEPEST_NAME: Final = 4
_OF_SETS: Final = (ast.Sub, ast.BitOr, ast.BitAnd, ast.BitXor)


def each(nodes: Iterable[ast.AST]) -> Task:
    """The list of their values."""
    values = []
    for node in nodes:
        values.append((yield node))
    return values


def _without_highest(objects: int) -> int:
    return objects and objects ^ (1 << objects.bit_length() - 1)


@dataclass(slots=True)
class Footprint:
    """What one statement touches, as sets of objects."""

    reads: int = 0
    changes: int = 0
    shows: int = 0
    """All that is in the values on the line, even if the line only passes them on."""
    loads: int = 0
    stores: int = 0
    """These two are for thin slices: only what the text names, with nothing guessed."""

    def add(self, other: Footprint) -> None:
        self.reads |= other.reads
        self.changes |= other.changes
        self.shows |= other.shows
        self.loads |= other.loads
        self.stores |= other.stores


class Machine:
    def __init__(self, file: FileInventory):
        self.file = file
        self.heap = Heap()
        self.effects = Footprint()
        self.site: Hashable = None
        """The node that is being worked on, with its frame. New objects are known by it."""
        self.touched = PLAIN
        """What an exception may have been given since the innermost `try` began."""
        self.dotted: dict[int, str] = {}
        """The objects that come from other modules, with their names."""
        self.bound: dict[int, tuple[int, str]] = {}
        """The methods of containers that were taken without a call, as by `add = seen.add`."""
        self.methods = {name: self.heap.new(("methods", name), INERT) for name in file.methods}
        """For each name, what holds the globals that the file's methods of that name use."""
        self.seers = PLAIN
        """The functions, such as `eval`, that see their caller's variables."""
        self.mortal = PLAIN
        """The objects that do something when the last reference to them goes."""
        self.is_exposed = False
        """Whether something like `exec` may have assigned any global."""
        self.namespace = self._state("namespace")
        self._streams = self._state("streams")
        self._shapes: dict[int, list[int]] = {}
        self._paths: dict[int, int] = {}

    # Making objects.

    def new(self, kind: Trait = Trait.OPAQUE, holding: int = PLAIN) -> int:
        return self.heap.new((self.site, kind), kind, holding)

    def scalar(self) -> int:
        return self.new(Trait.SCALAR | Trait.APART)

    def constants(self) -> int:
        """A tuple of plain values."""
        return self.new(Trait.CONTAINER | INERT)

    def row(self, parts: Sequence[int], kind: Trait = Trait.CONTAINER) -> int:
        """A tuple of these values, or a cursor that gives tuples of their items."""
        if not any(parts):
            return self.constants()
        made = self.heap.new((self.site, kind, len(parts)), kind, union(parts))
        before = self._shapes.get(made.bit_length(), [PLAIN] * len(parts))
        after = self._shapes[made.bit_length()] = [
            a | b for a, b in zip(before, parts, strict=True)
        ]
        if after != before:
            self.heap.version += 1
        return made

    def part(self, whole: int, name: str = "") -> int:
        """Something in a value: an attribute or, with no name, an item."""
        if not whole or (not name and self.is_scalar(whole)):
            return whole
        first = whole & -whole
        found = self.heap.new(("part", first.bit_length(), name), Trait.PART, whole)
        self._paths[found.bit_length()] = self._path(first)
        return found

    def _path(self, value: int) -> int:
        """A value, and those that it was taken from: `a.b.c`, `a.b` and `a`."""
        return value | self._paths.get(value.bit_length(), PLAIN)

    def outside(self, name: str) -> int:
        """A builtin, another module, or something in one."""
        if library.is_constant(name):
            return PLAIN
        holding = self.state(name) | self.contents(name)
        if name == "sys":
            holding |= self._streams
        if name == "sys.modules" and "__name__" in self.file.occurring.names:
            holding |= self.namespace
        found = self.heap.new(("outside", name), INERT | Trait.PART, holding)
        self.dotted[found] = name
        if library.documented(name).sees in _SEEING_VARIABLES:
            self.seers |= found
        return found

    def state(self, name: str) -> int:
        """What the calls of a dotted name share with other calls."""
        state = library.documented(name).state
        if state == "none":
            return PLAIN
        return self._state(state or name.partition(".")[0])

    def _state(self, key: str) -> int:
        return self.heap.new(("state", key), Trait.APART)

    def contents(self, name: str) -> int:
        """Which names a package has. Imports change that, and so does `math.pi = 3`."""
        return self.heap.new(("contents", name.partition(".")[0]), INERT)

    # What a value may be.

    def containers(self, value: int) -> int:
        return value & self.heap.with_trait[Trait.CONTAINER]

    def is_known(self, value: int) -> bool:
        """Whether a value can only be plain or a builtin container."""
        return value == self.containers(value)

    def is_scalar(self, value: int) -> bool:
        return not value & ~self.heap.with_trait[Trait.SCALAR]

    def items(self, containers: int) -> int:
        found = self.heap.held(containers & ~self.heap.mixed)
        return found | self.part(containers & self.heap.mixed)

    @property
    def is_redirected(self) -> bool:
        return bool(self.heap.held(self._streams))

    def code_of(self, names: Hooks) -> int:
        return union(self.methods.get(name, PLAIN) for name in names)

    # Operations.

    def read(self, value: int, hooks: Hooks = ()) -> int:
        """Look at all of a value. Gives what the file's own special methods may hand back."""
        deep = self.heap.reach(value)
        self.effects.reads |= deep
        self.touched |= value
        if self.is_scalar(deep & ~self.containers(deep)):
            return PLAIN
        own = tuple(name for name in hooks if name in self.file.hooks)
        if not own:
            return PLAIN
        if not self.file.active.isdisjoint(own):
            return self.run(value, own)
        self.read(self.code_of(own))
        return self.new(Trait.PART, value | self.code_of(own))

    def glance(self, value: int, hooks: Hooks = ()) -> int:
        """The same, but the items of a builtin container are not looked into."""
        self.effects.reads |= value
        return self.read(value & ~self.containers(value), hooks)

    def run(self, value: int, hooks: Hooks = (), state: int = PLAIN) -> int:
        """Hand a value to unknown code, which may have a state. Gives what that may return."""
        heap = self.heap
        if self.is_redirected:  # any code may print
            state |= self._streams
        given = heap.reach(value)
        deep = given | heap.reach(state | self.code_of(hooks))
        self.effects.reads |= deep
        self._change(deep & ~heap.with_trait[Trait.FIXED])
        heap.merge(deep)
        heap.hold(deep & ~heap.with_trait[Trait.APART], given & heap.with_trait[Trait.APART])
        result = self.new(Trait.PART, deep)
        self.touched |= result
        return result

    def put(self, target: int, value: int) -> None:
        """Change an object itself, but not what it holds, and leave a value in it."""
        heap = self.heap
        self.effects.stores |= self._path(target)
        target &= ~(self.containers(target) & heap.with_trait[Trait.FIXED])
        possible = heap.reach(target & heap.with_trait[Trait.PART]) & ~heap.with_trait[Trait.FIXED]
        self._change(target | possible)
        heap.hold(target | possible & ~heap.with_trait[Trait.APART], value)
        self.release(target)

    def release(self, value: int) -> None:
        """A reference to a value comes or goes, which decides when a finalizer runs."""
        if self.mortal and self.heap.reach(value) & self.mortal:
            self.run(value)

    def _change(self, objects: int) -> None:
        self.effects.changes |= objects
        self.is_exposed |= bool(objects & self.namespace)

    def iterate(self, value: int, depth: int = 0) -> int:
        """Gives the items. Whatever is not known to be a container may be used up."""
        heap = self.heap
        self.effects.reads |= value
        found = self.items(self.containers(value)) | value & heap.with_trait[Trait.SCALAR]
        value &= ~self.containers(value) & ~heap.with_trait[Trait.SCALAR]
        is_cursor = value.bit_count() == 1 and value & heap.with_trait[Trait.CURSOR] & ~heap.mixed
        if not is_cursor or depth >= _DEEPEST_CURSOR:
            return found | (self.run(value, ITERATION) if value else PLAIN)
        self._change(value)
        if shape := self._shapes.get(value.bit_length()):
            return found | self.row([self.iterate(source, depth + 1) for source in shape])
        return found | self.iterate(heap.held(value), depth + 1)

    def unpack(self, value: int, count: int) -> list[int]:
        """The value of each of so many targets."""
        found, left = [PLAIN] * count, self.containers(value)
        self.effects.reads |= value
        for _ in range(8):  # a function may return a tuple from each of a few places
            shape = self._shapes.get(left.bit_length(), ())
            if shape and len(shape) == count:
                found = [a | b for a, b in zip(found, shape, strict=True)]
                value ^= 1 << left.bit_length() - 1
            left = _without_highest(left)
        items = self.iterate(value)
        return [part | items for part in found]

    def values_of(self, mapping: int) -> int:
        """What `**mapping` gives."""
        containers = self.containers(mapping)
        found = self.glance(mapping, ITEM)
        if mapping != containers and "keys" in self.methods:
            found |= self.run(mapping, ("keys", *ITERATION))
        return found | self.part(mapping & ~containers) | self.items(containers)

    def attribute(self, value: int, name: str) -> int:
        if dotted := self.dotted.get(value):
            self.effects.reads |= self.contents(dotted)
            if dotted.count(".") < _DEEPEST_NAME:  # or `a = a.b` in a loop would have no end
                return self.outside(f"{dotted}.{name}")
        if not value:  # it may be a method, and a plain value is never called
            return self.new()
        if self.is_known(value) and library.method(name).on_container:
            method = self.heap.new((self.site, "method"), Trait.PART, value)
            self.bound[method] = value | self.bound.get(method, (PLAIN,))[0], name
            return method
        if name in ("__globals__", "f_globals"):
            return self.namespace | self.part(self.namespace)
        found = self.part(value, name)
        self.heap.hold(found, self.code_of((name,)))
        return found | self.read(value, (name, *ATTRIBUTE))

    def compute(self, left: int, right: int, operator: type[ast.AST]) -> int:
        """What arithmetic gives: a new object, which may share the operands' items."""
        if operator is ast.Mod and self.is_scalar(left):
            self.read(right, CONVERSION + ITEM)
            right = self.glance(right, ("__rmod__",)) | (right and self.scalar())
        both = left | right
        found = self.glance(both, ARITHMETIC)
        if operator in _OF_SETS:
            self.read(both, EQUALITY)
        if self.is_known(both):
            return both and self.new(Trait.CONTAINER, self.items(both))
        # No items come of `a + 1`. They do of `a * 2` and `a.keys() - "b"`; `a / "b"` is a path.
        has_scalar = self.is_scalar(left) or self.is_scalar(right)
        may_share = operator in (ast.Mult, ast.Div) or both & self.heap.with_trait[Trait.CURSOR]
        if self.is_scalar(both) or (has_scalar and not may_share):
            return found | self.scalar()
        containers = self.containers(both)
        return found | self.new(holding=self.items(containers) | both & ~containers)
