"""What a run needs and gives as a function, and what stands in the way.

An input is a variable whose value from before the run is read in it, or must pass through it. An
output is assigned in the run and needed after it. Each check here takes constant time; lines are
looked for only when an obstacle is put into words.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import NamedTuple

from ..analysis.scopes.events import Kind
from ..analysis.syntax import last_name
from ..core.lazy import lazy
from .body import Body
from .effects import ASSIGNED, BOUND, NORMAL, RAISE, READER, RETURN, UNBOUND, WAYS, WRITER
from .hazards import COMPILERS, line_of_own_view, sight_of
from .imports import going_along
from .placement import first_parameter, home_of
from .runs import Run
from .steps import Mark, With, caught_names
from .toplevel import interface_of

_READS = (Kind.READ, Kind.DELETE, Kind.CAPTURE, Kind.SHARE)
_WRITES = (Kind.WRITE, Kind.DELETE)


class Obstacle(NamedTuple):
    """`word` is as in a region's `obstacles`, and `sentence` has the fields `line`, `name`, `call`.

    If `line` is 0, it is that of an event of one of the `kinds` on the first of the `variables`:
    in the run or, if `is_outside`, the nearest around it.
    """

    word: str
    sentence: str
    line: int = 0
    variables: int = 0
    kinds: tuple[Kind, ...] = _WRITES
    is_outside: bool = False


class Plan:
    """`inputs`, `outputs`, `imports` and `declared` are sets of the body's bits.

    The helper imports the `imports` itself, and declares the `declared` global or nonlocal.
    """

    def __init__(self, body: Body, run: Run):
        self.body = body
        self.run = run
        variables, marks = body.locals, run.marks
        self._before = before = run.first.state.made
        self._live = run.last.live
        self._unbound = before >> UNBOUND & variables
        self._bound = (before >> BOUND | ~self._unbound) & variables
        self._watched = before >> READER & variables
        end = run.effect.ends[NORMAL]
        self._unbound_after = run.first.state.then(end).made >> UNBOUND & variables

        self.is_last = run.suite.ends_function and run.last is run.suite.steps[-1]
        """Whether the function ends when the run does."""
        self._needed = end.made & variables & (self._live[NORMAL] | self._watched)
        surely, perhaps = (0, 0) if self.is_last else body.fragile
        self._held = end.made & surely
        self.outputs = self._needed | self._held | (end.made & perhaps & ~self._unbound_after)
        self.inputs = (run.effect.exposed | self.outputs & end.kept) & self._bound
        self.inputs |= run.mentions & ~run.binds & variables
        if Mark.SUPER in marks:
            self.inputs |= body.mask([first_parameter(body.scope)])
        self.imports = going_along(body, run, self.inputs & ~self._unbound)
        self.inputs &= ~self.imports
        self.declared = (run.binds | run.mentions & body.hiding_globals) & ~variables
        if not body.scope.parent:
            self.inputs, self.outputs, self.declared = interface_of(body, run)
        self.placement = home_of(body)
        self.suspends = Mark.YIELD in marks or Mark.AWAIT in marks
        is_async = isinstance(body.scope.node, ast.AsyncFunctionDef)
        self.in_async_generator = is_async and body.is_generator

    @lazy
    def returns(self) -> bool:
        """Whether the caller returns as soon as the helper does."""
        run, scope = self.run, self.body.scope
        if Mark.RETURN in run.marks:
            return True
        if not scope.parent or self.in_async_generator or self.outputs or self.never_returns:
            return False
        if run.suite.in_except_star or run.suite.in_finally:
            return False
        if not run.effect.can(NORMAL):
            return not self.is_last or self._has_result
        return self.is_last and self._has_result and (not run.suite.owner or run.last.exits)

    @property
    def never_returns(self) -> bool:
        """Whether the caller is declared never to return, and the run is what makes that so."""
        is_end = self.is_last or not self.run.effect.can(NORMAL)
        return is_end and self._declared_result in ("NoReturn", "Never")

    @property
    def returns_value(self) -> bool:
        """Whether the caller returns what the helper does, and not just after it."""
        if not self.returns or self.in_async_generator:
            return False
        inside = self.body.steps[self.run.numbers.start : self.run.numbers.stop]
        if any(isinstance(step.node, ast.Return) and step.node.value for step in inside):
            return True
        return self._has_result

    @property
    def _has_result(self) -> bool:
        """Whether the caller is declared to return something, so that it must not just end."""
        return self._declared_result not in ("", "None") and not self.body.is_generator

    @property
    def _declared_result(self) -> str:
        annotation = getattr(self.body.scope.node, "returns", None)
        return ast.unparse(annotation).strip("'").rpartition(".")[2] if annotation else ""

    @property
    def parameters(self) -> int:
        """The inputs, and the receiver of a method."""
        placement = self.placement
        return self.inputs | (self.body.mask([placement.receiver]) if placement.is_bound else 0)

    def obstacles(self) -> Iterator[Obstacle]:
        """The plainest first."""
        yield from self._jumps()
        yield from self._context()
        if self.suspends:
            yield from self._suspensions()
        for checks in (self._closures, self._variables, self._lifetimes):
            yield from (obstacle for obstacle in checks() if obstacle.variables)

    def explain(self, obstacle: Obstacle) -> tuple[int, str]:
        """The line, and the sentence."""
        name = self.body.names_in(obstacle.variables & -obstacle.variables)
        line = obstacle.line or self._line_of(name[0], obstacle)
        spelled = self.body.spellings[name[0]] if name else ""
        call = self._onlooker(line) if obstacle.word == "frame" else ""
        return line, obstacle.sentence.format(line=line, name=f"`{spelled}`", call=f"`{call}()`")

    def _onlooker(self, line: int) -> str:
        events = (e for step in self.body.steps for e in step.events if e.line == line)
        return next((last_name(e.node) for e in events if sight_of(e, self.body.scope)), "")

    def _line_of(self, name: str, obstacle: Obstacle) -> int:
        steps, inside = self.body.steps, self.run.numbers
        if obstacle.is_outside:
            start = self._landing() if obstacle.word == "handler" else inside.stop
            steps = steps[start:] + steps[:start]
        else:
            steps = steps[inside.start : inside.stop]
        events = (event for step in steps for event in step.events if event.name == name)
        return next((e.line for e in events if e.kind in obstacle.kinds), self.run.first.first)

    def _landing(self) -> int:
        """The number of the first step that can run once an exception has left the run."""
        suite = self.run.suite
        while owner := suite.owner:
            later = owner.suites[owner.suites.index(suite) + 1 :]
            fields = ("handlers", "finalbody") if suite.field == "body" else ("finalbody",)
            for each in later:
                if each.field in fields:
                    return each.steps[0].number
            if isinstance(owner.node, With):
                return owner.number + owner.size
            suite = owner.suite
        return 0

    def _jumps(self) -> Iterator[Obstacle]:
        run, marks = self.run, self.run.marks
        for mark in (Mark.BREAK, Mark.CONTINUE):
            if mark in marks:
                word = mark.name.lower()
                sentence = f"the `{word}` on line {{line}} belongs to a loop outside the range"
                yield Obstacle(word, sentence, marks[mark])
        if Mark.RETURN in marks and run.effect.can(NORMAL) and not self.is_last:
            sentence = "line {line} returns, but other paths go on after the range"
            yield Obstacle("return", sentence, marks[Mark.RETURN])
        if Mark.RERAISE in marks and run.suite.in_except_star:
            sentence = "the `raise` on line {line} would no longer re-raise for its `except*`"
            yield Obstacle("handler", sentence, marks[Mark.RERAISE])

    def _context(self) -> Iterator[Obstacle]:
        marks, scope = self.run.marks, self.body.scope
        if Mark.FRAME in marks:
            sentence = "{call} on line {line} would see the frame of the new function"
            yield Obstacle("frame", sentence, marks[Mark.FRAME])
        if self.run.binds & self.body.locals:
            seen = self._before >> READER
            for way in WAYS:
                seen |= self._live[way] if self.run.effect.can(way) else 0
            if seen & self.body.frame:
                sentence = "{call} on line {line} would miss the variables of the range"
                yield Obstacle("frame", sentence, 0, self.body.frame, _READS, True)
        if line := line_of_own_view(home_of(self.body).scope):
            sentence = "line {line} lists the variables around, and would find the new function"
            yield Obstacle("frame", sentence, line)
        if Mark.MODULE in marks:
            sentence = "line {line} works as it does only at the top level of a module"
            yield Obstacle("scope", sentence, marks[Mark.MODULE])
        if Mark.PRIVATE in marks and home_of(self.body).scope is not scope.parent:
            sentence = "line {line} works only inside the class, which cannot be given a new method"
            yield Obstacle("scope", sentence, marks[Mark.PRIVATE])
        for decorator in getattr(scope.node, "decorator_list", ()):
            if last_name(decorator) in COMPILERS:
                sentence = "the decorator on line {line} compiles the function as a whole"
                yield Obstacle("scope", sentence, decorator.lineno)

    def _suspensions(self) -> Iterator[Obstacle]:
        """The helper is a generator or coroutine, which some exceptions do not pass unchanged."""
        marks, suite = self.run.marks, self.run.suite
        word = "yield" if Mark.YIELD in marks else "await"
        if Mark.YIELD in marks and self.in_async_generator:
            sentence = "line {line} yields, and an async generator cannot `yield from` another"
            yield Obstacle(word, sentence, marks[Mark.YIELD])
        for decorator in getattr(self.body.scope.node, "decorator_list", ()):
            if last_name(decorator) == "coroutine":
                sentence = "the decorator on line {line} changes what `yield from` accepts"
                yield Obstacle(word, sentence, decorator.lineno)
        if Mark.CLOSE in marks:
            sentence = "the handler on line {line} could no longer stop a `close()`"
            yield Obstacle(word, sentence, marks[Mark.CLOSE])
        if Mark.RERAISE in marks and suite.handling:
            sentence = "the `raise` on line {line} could lose its exception after a `throw()`"
            yield Obstacle(word, sentence, marks[Mark.RERAISE])
        for catcher in suite.catchers:
            if Mark.STOP in marks or "StopIteration" in caught_names(catcher):
                sentence = "a StopIteration would come to line {line} as a RuntimeError"
                yield Obstacle(word, sentence, catcher.lineno)

    def _closures(self) -> Iterator[Obstacle]:
        """The caller and the helper each have their own copy of a variable."""
        run, variables = self.run, self.body.locals
        if not self.body.has_closures:
            return
        sentence = "{name} is shared with a closure, which assigns it on line {line}"
        shared = self._before >> WRITER & run.mentions & variables
        yield Obstacle("closure", sentence, 0, shared, (Kind.SHARE,), True)
        stale = self._watched & (run.effect.ends[RAISE].made | run.effect.ends[RETURN].made)
        if Mark.RETURN in run.marks:
            stale |= self._watched & self.outputs
        late = "{name} is shared with a closure, which reads it on line {line}"
        yield Obstacle("closure", late, 0, stale, (Kind.CAPTURE,), True)
        for end, live in zip(run.effect.ends, self._live, strict=True):
            readers, writers = end.made >> READER & variables, end.made >> WRITER & variables
            changed = live >> ASSIGNED | live >> WRITER
            reads = "the closure on line {line} reads {name}, which is assigned after the range"
            yield Obstacle("closure", reads, 0, readers & changed, (Kind.CAPTURE,))
            used = live | changed | self._watched
            yield Obstacle("closure", sentence, 0, writers & used, (Kind.SHARE,))

    def _variables(self) -> Iterator[Obstacle]:
        run, variables = self.run, self.body.locals
        # An input that only passes through is better explained as the output that it is.
        passing = self._needed & self._unbound_after & ~run.effect.exposed
        sentence = "{name} may be unbound before the range, and line {line} needs it"
        yield Obstacle("unbound", sentence, 0, self.inputs & self._unbound & ~passing, _READS)
        sentence = "{name} may be unbound after the range, and line {line} needs it"
        yield Obstacle("unbound", sentence, 0, self._needed & self._unbound_after, _READS, True)
        sentence = "line {line} reads {name} after an exception, which would lose the new value"
        lost = run.effect.ends[RAISE].made & self._live[RAISE] & variables
        yield Obstacle("handler", sentence, 0, lost, _READS, True)
        if Mark.RETURN in run.marks:
            sentence = "line {line} reads {name} after the `return`, which would lose the new value"
            lost = run.effect.ends[RETURN].made & self._live[RETURN] & variables
            yield Obstacle("handler", sentence, 0, lost | self._needed, _READS, True)
        mentions, binds = self.body.outside(run.first, run.last)
        sentence = "{name} would no longer be a local variable on line {line}"
        freed = run.binds & variables & mentions & ~binds & ~self.outputs
        yield Obstacle("unbound", sentence, 0, freed, _READS, True)

    def _lifetimes(self) -> Iterator[Obstacle]:
        run = self.run
        sentence = "the object that {name} gets on line {line} might be freed too early"
        yield Obstacle("lifetime", sentence, 0, self._held & self._unbound_after)
        sentence = "line {line} lets go of {name}, but the caller would still hold it"
        yield Obstacle("lifetime", sentence, 0, run.deletes & self._bound)
        yield Obstacle("lifetime", sentence, 0, run.binds & self.body.fragile[0] & self._bound)
