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
from .decorators import compiling_line, decorators_of
from .effects import ASSIGNED, BOUND, NORMAL, RAISE, READER, RETURN, UNBOUND, WAYS, WRITER
from .frames import line_of_own_view
from .imports import going_along
from .lifetimes import lifetimes_of
from .placement import Placement, first_parameter, placement_of
from .runs import Run
from .statements import Mark, caught_names
from .toplevel import Interface, interface_of

_READS = (Kind.READ, Kind.DELETE, Kind.CAPTURE, Kind.SHARE)
_WRITES = (Kind.WRITE, Kind.DELETE)
INITIALISE = "initialise"
"""In place of advice that has to be worked out: the assignment that would bind the variables."""
_LEAVE_OUT = "leave line {line} out of the range"
_TAKE_TRY = "take in the whole `try` or `with`"
_PASS_VALUES = "hand the values over explicitly on line {line}"


class Obstacle(NamedTuple):
    """`word` is as in a region's `obstacles`, and `advice` says what to do about it.

    That and `sentence` have the fields `line`, `name` and `call`. If `line` is 0, it is that of an
    event of one of the `kinds` on the first of the `variables`: in the run or, if `is_outside`,
    the nearest around it.
    """

    word: str
    sentence: str
    line: int = 0
    variables: int = 0
    kinds: tuple[Kind, ...] = _WRITES
    is_outside: bool = False
    advice: str = ""


class Plan:
    """`inputs`, `outputs`, `imports` and `declared` are sets of the body's bits.

    The helper imports the `imports` itself, and declares the `declared` global or nonlocal.
    """

    def __init__(self, body: Body, run: Run, may_hold: bool = True):
        """A screen may know that the run assigns nothing that `may_hold` an object alive."""
        self._may_hold = may_hold
        self.body = body
        self.run = run
        variables, marks = body.locals, run.marks
        self._before = before = run.first.state.made
        self._live = run.last.live
        self._unbound = before >> UNBOUND & variables
        self._bound = (before >> BOUND | ~self._unbound) & variables
        self._watched = before >> READER & variables
        end = run.effect.ends[NORMAL]
        self._after = run.first.state.then(end).made
        self._unbound_after = self._after >> UNBOUND & variables

        self.is_last = run.suite.ends_function and run.last is run.suite.statements[-1]
        """Whether the function ends when the run does."""
        self._needed = end.made & variables & (self._live[NORMAL] | self._watched)
        self._made, suspected = self._kept_alive()
        self._held = end.made & self._made & self._after >> BOUND
        self._outputs = self._needed | self._held
        if Mark.RETURN not in marks:
            self._outputs |= end.made & suspected & ~self._unbound_after
        self.freed_early = end.made & suspected & ~self._outputs & self._after >> BOUND
        """The variables that are taken to hold nothing of note, since they cannot be returned."""
        self._inputs = (run.effect.exposed | self._outputs & end.kept) & self._bound
        self._inputs |= run.mentions & ~run.binds & variables
        if Mark.SUPER in marks:
            self._inputs |= body.mask([first_parameter(body.scope)])
        self.suspends = Mark.YIELD in marks or Mark.AWAIT in marks
        is_async = isinstance(body.scope.node, ast.AsyncFunctionDef)
        self.in_async_generator = is_async and body.is_generator

    @lazy
    def imports(self) -> int:
        return going_along(self.body, self.run, self._inputs & ~self._unbound)

    @property
    def inputs(self) -> int:
        return self._interface.inputs

    @property
    def outputs(self) -> int:
        return self._interface.outputs

    @property
    def declared(self) -> int:
        return self._interface.declared

    @lazy
    def _interface(self) -> Interface:
        body, run = self.body, self.run
        if not body.scope.parent:
            return interface_of(body, run)
        declared = (run.binds | run.mentions & body.hiding_globals) & ~body.locals
        return Interface(self._inputs & ~self.imports, self._outputs, declared)

    @lazy
    def placement(self) -> Placement:
        return placement_of(self.body, Mark.PRIVATE in self.run.marks)

    def _kept_alive(self) -> tuple[int, int]:
        """The variables whose objects must outlive the helper: surely, and perhaps."""
        run = self.run
        if not self._may_hold or not run.binds & self.body.locals:
            return 0, 0
        lifetimes = lifetimes_of(self.body)
        sure, suspected = lifetimes.made_in(run)
        ends_caller = self.is_last or not run.effect.can(NORMAL)
        if ends_caller and not run.suite.has_cleanup and not run.suite.catchers:
            # All goes when the function returns. Only the order of going could change.
            return sure if lifetimes.sure & ~sure else 0, 0
        return sure, suspected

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
        inside = self.body.statements[self.run.numbers.start : self.run.numbers.stop]
        if any(
            isinstance(statement.node, ast.Return) and statement.node.value for statement in inside
        ):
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

    def _jumps(self) -> Iterator[Obstacle]:
        run, marks = self.run, self.run.marks
        for mark in (Mark.BREAK, Mark.CONTINUE):
            if mark in marks:
                word = mark.name.lower()
                sentence = f"the `{word}` on line {{line}} belongs to a loop outside the range"
                advice = f"take in the whole loop, or leave the `{word}` out"
                yield Obstacle(word, sentence, marks[mark], advice=advice)
        if Mark.RETURN in marks and run.effect.can(NORMAL) and not self.is_last:
            sentence = "line {line} returns, but other paths go on after the range"
            advice = "leave the `return` out, or take in the rest of the function"
            yield Obstacle("return", sentence, marks[Mark.RETURN], advice=advice)
        if Mark.RERAISE in marks and run.suite.in_except_star:
            sentence = "the `raise` on line {line} would no longer re-raise for its `except*`"
            yield Obstacle("handler", sentence, marks[Mark.RERAISE], advice=_LEAVE_OUT)

    def _context(self) -> Iterator[Obstacle]:
        marks, scope = self.run.marks, self.body.scope
        if Mark.FRAME in marks:
            sentence = "{call} on line {line} would see the frame of the new function"
            yield Obstacle("frame", sentence, marks[Mark.FRAME], advice=_LEAVE_OUT)
        if self.run.binds & self.body.locals:
            seen = self._before >> READER
            for way in WAYS:
                seen |= self._live[way] if self.run.effect.can(way) else 0
            if seen & self.body.frame:
                sentence = "{call} on line {line} would miss the variables of the range"
                yield Obstacle(
                    "frame", sentence, 0, self.body.frame, _READS, True, advice=_PASS_VALUES
                )
        around = scope.parent
        while around and around.is_class:
            around = around.parent
        if around and (line := line_of_own_view(around)) and self.placement.scope is around:
            sentence = "line {line} lists the variables around, and would find the new function"
            yield Obstacle("frame", sentence, line, advice="name the variables there one by one")
        if Mark.MODULE in marks:
            sentence = "line {line} works as it does only at the top level of a module"
            yield Obstacle("scope", sentence, marks[Mark.MODULE], advice=_LEAVE_OUT)
        if Mark.PRIVATE in marks and self.placement.scope is not scope.parent:
            sentence = "line {line} works only inside the class, which cannot be given a new method"
            yield Obstacle("scope", sentence, marks[Mark.PRIVATE], advice=_LEAVE_OUT)
        if line := compiling_line(scope):
            sentence = "line {line} compiles the function, which could not call a plain one"
            advice = "write the new function by hand, and compile it in the same way"
            yield Obstacle("scope", sentence, line, advice=advice)

    def _suspensions(self) -> Iterator[Obstacle]:
        """The helper is a generator or coroutine, which some exceptions do not pass unchanged."""
        marks, suite = self.run.marks, self.run.suite
        word = "yield" if Mark.YIELD in marks else "await"
        if Mark.YIELD in marks and self.in_async_generator:
            sentence = "line {line} yields, and an async generator cannot `yield from` another"
            yield Obstacle(word, sentence, marks[Mark.YIELD], advice=_LEAVE_OUT)
        for decorator in decorators_of(self.body.scope):
            if last_name(decorator) == "coroutine":
                sentence = "the decorator on line {line} changes what `yield from` accepts"
                yield Obstacle(word, sentence, decorator.lineno, advice=f"leave the `{word}` out")
        if Mark.CLOSE in marks:
            sentence = "the handler on line {line} could no longer stop a `close()`"
            yield Obstacle(word, sentence, marks[Mark.CLOSE], advice="leave that `try` out")
        if Mark.RERAISE in marks and suite.handling:
            sentence = "the `raise` on line {line} could lose its exception after a `throw()`"
            yield Obstacle(word, sentence, marks[Mark.RERAISE], advice=_LEAVE_OUT)
        for catcher in suite.catchers:
            if Mark.STOP in marks or "StopIteration" in caught_names(catcher):
                sentence = "a StopIteration would come to line {line} as a RuntimeError"
                yield Obstacle(word, sentence, catcher.lineno, advice=_TAKE_TRY)

    def _closures(self) -> Iterator[Obstacle]:
        """The caller and the helper each have their own copy of a variable."""
        run, variables = self.run, self.body.locals
        if not self.body.has_closures:
            return
        advice = "move the closure and the other uses of {name} together, or pass {name} to it"
        sentence = "{name} is shared with a closure, which assigns it on line {line}"
        shared = self._before >> WRITER & run.mentions & variables
        yield Obstacle("closure", sentence, 0, shared, (Kind.SHARE,), True, advice=advice)
        stale = self._watched & (run.effect.ends[RAISE].made | run.effect.ends[RETURN].made)
        if Mark.RETURN in run.marks:
            stale |= self._watched & self._outputs
        late = "{name} is shared with a closure, which reads it on line {line}"
        yield Obstacle("closure", late, 0, stale, (Kind.CAPTURE,), True, advice=advice)
        for end, live in zip(run.effect.ends, self._live, strict=True):
            readers, writers = end.made >> READER & variables, end.made >> WRITER & variables
            changed = live >> ASSIGNED | live >> WRITER
            reads = "the closure on line {line} reads {name}, which is assigned after the range"
            yield Obstacle("closure", reads, 0, readers & changed, (Kind.CAPTURE,), advice=advice)
            used = live | changed | self._watched
            yield Obstacle("closure", sentence, 0, writers & used, (Kind.SHARE,), advice=advice)

    def _variables(self) -> Iterator[Obstacle]:
        run, variables = self.run, self.body.locals
        # An input that only passes through is better explained as the output that it is.
        passing = self._needed & self._unbound_after & ~run.effect.exposed
        sentence = "{name} may be unbound before the range, and line {line} needs it"
        yield Obstacle(
            "unbound",
            sentence,
            0,
            self._inputs & self._unbound & ~passing,
            _READS,
            advice=INITIALISE,
        )
        sentence = "{name} may be unbound after the range, and line {line} needs it"
        yield Obstacle(
            "unbound",
            sentence,
            0,
            self._needed & self._unbound_after,
            _READS,
            True,
            advice=INITIALISE,
        )
        sentence = "line {line} reads {name} after an exception, which would lose the new value"
        lost = run.effect.ends[RAISE].made & self._live[RAISE] & variables
        yield Obstacle("handler", sentence, 0, lost, _READS, True, advice=_TAKE_TRY)
        if Mark.RETURN in run.marks:
            sentence = "line {line} reads {name} after the `return`, which would lose the new value"
            lost = run.effect.ends[RETURN].made & self._live[RETURN] & variables
            yield Obstacle(
                "handler", sentence, 0, lost | self._needed, _READS, True, advice=_TAKE_TRY
            )
        mentions, binds = self.body.outside(run.first, run.last)
        sentence = "{name} would no longer be a local variable on line {line}"
        freed = run.binds & variables & mentions & ~binds & ~self._outputs
        yield Obstacle("unbound", sentence, 0, freed, _READS, True, advice=INITIALISE)

    def _lifetimes(self) -> Iterator[Obstacle]:
        run, ends = self.run, self.run.effect.ends
        early = "the object that {name} gets on line {line} might be freed too early"
        yield Obstacle("lifetime", early, 0, self._held & self._unbound_after, advice=INITIALISE)
        lost = ends[RAISE].made if self._live[RAISE] & self.body.end else 0
        if Mark.RETURN in run.marks:
            lost |= ends[RETURN].made | self._held
        advice = "close it in the range, as a `with` does, or leave line {line} out"
        yield Obstacle("lifetime", early, 0, lost & self._made, advice=advice)
        late = "line {line} lets go of {name}, but the caller would still hold it"
        yield Obstacle("lifetime", late, 0, run.deletes & self._bound, advice=_LEAVE_OUT)
        if self._may_hold and run.binds & self._bound:
            advice = "close the old object first, or leave line {line} out of the range"
            replaced = lifetimes_of(self.body).replaced_by(run) & self._bound
            yield Obstacle("lifetime", late, 0, replaced, advice=advice)
