"""Scopes, and the values of their variables as the walk goes through the text.

An assignment replaces a variable's value until its suite ends. From then on the variable may
have any value that it has had. Each variable also has a cell: an object that its assignments
change, that inner scopes read, and that a function holds if it mentions the name.
"""

from __future__ import annotations

import ast
import builtins
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Final, NamedTuple

from ..analysis.scopes.scope import Scope
from ..analysis.scopes.sights import sight_of, sight_words
from ..analysis.syntax import (
    Comprehension,
    DefOrLambda,
    last_name,
)
from .heap import PLAIN, Trait, union
from .hooks import ITERATION
from .inventory import Cells, FileInventory
from .machine import INERT, Footprint, Machine, Task

_PLAIN_GLOBALS: Final = ("__name__", "__file__", "__debug__", "NotImplemented", "Ellipsis")
_MOST_PASSES: Final = 12
_NESTING: Final = 3


class Suite:
    is_open = True


class Frame:
    def __init__(self, node: ast.AST, parent: Frame | None, file: FileInventory):
        self.node = node
        self.parent = parent
        self.names = file.of(node)
        self.host: Frame = parent.host if parent and isinstance(node, Comprehension) else self
        """The frame whose flow graph has this one's reads."""
        self.top = self.suite = Suite()
        self.latest: dict[str, tuple[int, Suite]] = {}
        self.recent: dict[str, int] = {}
        """The values since the last assignment that is sure to have run."""
        self.ever: dict[str, int] = {}
        self.returned = PLAIN
        self.shared: set[str] = set()
        """The variables that inner scopes assign."""
        if not isinstance(node, Comprehension | ast.ClassDef):
            occurring = self.names.occurring
            self.shared |= occurring.late | (occurring.nonlocals if parent else occurring.globals)


class Closure(NamedTuple):
    node: DefOrLambda
    frame: Frame
    defaults: dict[str, int]


class Class(NamedTuple):
    frame: Frame
    bases: list[int]


class Program(Machine):
    """A machine with variables. `is_builtin` says that nothing outside the text hides a name.

    `cells` is given for a notebook, whose other cells may have assigned any global.
    """

    def __init__(
        self,
        scope: Scope,
        file: FileInventory,
        is_builtin: Callable[[str], bool],
        cells: Cells | None,
    ):
        super().__init__(file)
        self.frame = self.module = Frame(scope.node, None, file)
        self._scope = scope
        self.closures: dict[int, Closure] = {}
        self.definitions: dict[ast.AST, tuple[Frame, dict[str, int]]] = {}
        """For each `def` and `class`, the frame that it was first met in, and its defaults."""
        self.classes: dict[int, Class] = {}
        """Those that have no metaclass and no base from another module."""
        self.finalizing = PLAIN
        """The classes that have a `__del__`."""
        self.instances: dict[int, int] = {}
        """Objects that are known to be of just one of those classes."""
        self.calls: list[ast.AST] = []
        """The functions whose bodies are being walked for a call."""
        self.allowance = 0
        """How many more nodes may be walked for calls."""
        self.stars: list[str] = []
        self.patched: set[str] = set()
        """The attributes that were stored in other modules."""
        self.consumer = self.heap.new("consumer")
        """Whoever iterates over the function, if it is a generator."""
        self.given = PLAIN
        """What the function's caller has too."""
        self.subjects: dict[ast.AST, int] = {}
        """For each `case` and `except`, what it is given."""
        self.raised = PLAIN
        """What was raised since the innermost `with` began."""
        self.is_lost = False
        """Whether a loop did not settle, so that nothing can be shown any more."""
        self.records: dict[Hashable, Footprint] = {}
        self.recorded: Frame | None = None
        """The frame whose statements each get a record."""
        self._is_builtin = is_builtin
        self._frames: dict[Hashable, Frame] = {}
        self._loops: list[set[tuple[Frame, str]]] = []
        self._assigned_in: dict[Hashable, set[tuple[Frame, str]]] = {}
        self._is_notebook = cells is not None
        if cells:
            self.module.shared |= cells.assigned
            for name, used in cells.uses.items():
                variables = union(self.cell(self.module, other) for other in sorted(used))
                self.heap.new(("global", name), holding=variables)
        for name, definitions in file.methods.items():
            self.heap.hold(self.methods[name], union(map(self.captured, definitions)))

    @contextmanager
    def inside(self, node: ast.AST, parent: Frame) -> Iterator[Frame]:
        """Go into a scope. It has one frame for each place that it is entered from."""
        key, outer = (self.site, node, parent), self.frame
        if key not in self._frames:
            self._frames[key] = Frame(node, parent, self.file)
        self.frame = self._frames[key]
        yield self.frame
        self.frame = outer

    @contextmanager
    def suite(self) -> Iterator[None]:
        frame = self.frame
        outer, frame.suite = frame.suite, Suite()
        yield
        frame.suite.is_open, frame.suite = False, outer

    def repeat(self, body: Callable[[], Task]) -> Task:
        """Walk a loop until nothing new is learnt. An inner one goes round with the outermost."""
        assigned = self._assigned_in.setdefault(self.site, set())
        self._loops.append(assigned)
        for passes in range(_MOST_PASSES):
            version = self.heap.version
            for frame, name in assigned:
                frame.latest.pop(name, None)
            with self.suite():
                value = yield body()
            if len(self._loops) > 1 or (passes and version == self.heap.version):
                break
        else:
            self.is_lost = True
        self._loops.pop()
        return value

    def owner(self, name: str, frame: Frame | None = None) -> Frame:
        """The frame that has the variable which a name means here."""
        frame = start = frame or self.frame
        while frame.parent:
            if frame is start or not isinstance(frame.node, ast.ClassDef):
                if name in frame.names.globals:
                    break
                if name in frame.names.bound:
                    return frame
            frame = frame.parent
        return self.module

    def cell(self, frame: Frame, name: str) -> int:
        kind = Trait.OPAQUE if name in frame.shared else INERT
        cell = self.heap.new((frame, name), kind)
        if frame is self.module and name not in frame.ever:
            frame.ever[name] = PLAIN
            self.heap.hold(self.namespace, cell)
            self.heap.hold(cell, self._from_elsewhere(name))
        return cell

    def captured(self, node: ast.AST) -> int:
        """What the code of a function or class can get at without being given it."""
        own = self.file.of(node)
        found = PLAIN
        for name in sorted(own.occurring.names):
            if name in own.occurring.globals:
                found |= self.cell(self.module, name)
            if name not in own.bound or not isinstance(node, DefOrLambda):
                found |= self.cell(self.owner(name), name) | self._behind_class(name)
        return found | self.code_of(tuple(own.occurring.attributes))

    def _behind_class(self, name: str) -> int:
        """A method does not see the variables of its class."""
        if not isinstance(self.frame.node, ast.ClassDef):
            return PLAIN
        return self.cell(self.owner(name, self.frame.parent), name)

    def code(self, node: ast.AST, holding: int) -> int:
        """A new function or class. A function is data only if something may be stored in it."""
        is_data = getattr(node, "name", "") in self.file.occurring.stored_on or self.file.is_dynamic
        is_data |= isinstance(node, ast.ClassDef)
        return self.heap.new((self.frame, node), Trait.OPAQUE if is_data else Trait.APART, holding)

    def define(self, closure: Closure, holding: int) -> int:
        made = self.code(closure.node, holding)
        known = self.closures.setdefault(made, closure).defaults
        for name, value in closure.defaults.items():
            if value & ~known[name]:
                self.heap.version += 1
            known[name] |= value
        if not self.calls:
            self.definitions[closure.node] = self.frame, known
        return made

    def bind(self, name: str, value: int, surely: bool = True) -> None:
        frame = self.owner(name)
        cell = self.cell(frame, name)
        self.effects.changes |= cell
        self.effects.stores |= cell
        self.heap.hold(cell, value)
        self.release(value | frame.recent.get(name, PLAIN))
        surely &= frame is self.frame
        recent = frame.recent.get(name, PLAIN)
        if value & ~recent or name not in frame.recent:
            self.heap.version += 1
        is_final = surely and frame.suite is frame.top and not self._loops
        frame.recent[name] = value if is_final else recent | value
        frame.ever[name] = frame.ever.get(name, PLAIN) | value
        if surely:
            frame.latest[name] = value, frame.suite
        else:
            frame.latest.pop(name, None)
        for assigned in self._loops:
            assigned.add((frame, name))

    def lookup(self, name: str) -> int:
        frame = self.owner(name)
        value, is_sure = self._value_in(frame, name)
        if isinstance(frame.node, ast.ClassDef) and not is_sure:
            # A class body looks outside for what it has not assigned yet.
            for outer in self.owner(name, frame.parent), self.module:
                value |= self._value_in(outer, name)[0]
        return value

    def _value_in(self, frame: Frame, name: str) -> tuple[int, bool]:
        """A variable's value, and whether it is sure to be bound."""
        cell = self.cell(frame, name)
        is_local = frame in (self.frame, self.frame.host) and name in frame.names.bound
        value, suite = frame.latest.get(name, (PLAIN, None))
        is_sure = suite is not None and suite.is_open
        if not is_local or name in frame.shared:
            self.effects.reads |= cell
            self.effects.loads |= cell
            value = frame.ever.get(name, PLAIN)
            if name in frame.shared:
                value |= self.part(cell & self.heap.mixed)
        elif not is_sure:
            value = frame.recent.get(name, PLAIN)
        if frame is self.module:
            if self.is_exposed and self.recorded:
                self.effects.reads |= self.namespace
                value |= self.part(self.namespace)
            if not is_sure:
                self.effects.reads |= self.contents("*") | self.contents("builtins")
                self.effects.loads |= self.contents("*")
                value |= self._from_elsewhere(name)
        return value, is_sure

    def _from_elsewhere(self, name: str) -> int:
        """What a global is if the text has not assigned it."""
        if name in _PLAIN_GLOBALS:
            return PLAIN
        is_bound = name in self.module.names.bound or name in self.module.shared
        is_bound &= not self._is_notebook
        found = self.outside(f"builtins.{name}") if name in vars(builtins) else PLAIN
        if not is_bound and not (found and self._is_builtin(name)):
            found |= self.heap.new(("global", name), holding=self.contents("*"))
        if found in self.dotted and not is_bound:  # it is sure to be the builtin
            return found
        for module in self.stars:
            found |= self.outside(f"{module}.{name}")
        return found

    def import_all(self, module: str) -> None:
        if module not in self.stars:
            self.stars.append(module)
            self.heap.version += 1
        self.effects.changes |= self.contents("*")
        self.effects.stores |= self.contents("*")
        self.heap.hold(self.contents("*"), self.outside(module))
        for name in list(self.module.recent):
            self.bind(name, self.outside(f"{module}.{name}"), surely=False)

    def variables(self) -> int:
        """What `locals()` can see. It depends on every assignment that has run."""
        frames: Iterable[Frame] = dict.fromkeys((self.frame, self.frame.host))
        found = self.namespace if self.frame.host is self.module else PLAIN
        for frame in frames:
            for name in sorted(frame.names.bound):
                found |= self.cell(frame, name)
        return found

    def seen_by(self, call: ast.Call) -> int:
        """The variables that a call finds by their names, as `table.query("n > @limit")` does."""
        if last_name(call) not in sight_words(self._scope):
            return PLAIN
        frame = self.frame
        while frame.parent and frame.node not in self._scope.by_node:
            frame = frame.parent
        sight = sight_of(call, self._scope.by_node[frame.node])
        if sight is None or sight.kind == "callers":
            return PLAIN
        if sight.names is None:
            return self.variables()
        return union(self.cell(self.owner(name), name) for name in sorted(sight.names))

    def record(self, key: Hashable) -> None:
        if self.frame is self.recorded:
            self.effects = self.records.setdefault(key, Footprint())

    def use(self, value: int) -> None:
        """The whole of a value goes into a statement, and not just one of its attributes."""
        if not self.calls:
            self.effects.shows |= value
        for _ in range(_NESTING):
            self.effects.loads |= value
            value = self.heap.held(self.containers(value) & ~self.heap.mixed)

    def suspend(self, value: int) -> int:
        """Await a value. The event loop runs the tasks that it was given."""
        self.let_others_run()
        return self.run(value, ITERATION, self.state("asyncio"))

    def let_others_run(self) -> None:
        self.effects.changes |= self.heap.reach(self.given) & ~self.heap.with_trait[Trait.FIXED]

    def let_time_pass(self) -> None:
        """Other code runs before the function is called, and may fill whatever it can get at."""
        every_object = (1 << self.heap.size) - 1
        self.heap.mixed |= every_object & ~self.heap.with_trait[Trait.FIXED]
        self.is_exposed = False
        if self._is_notebook:
            self.module.latest.clear()
