"""Facts about values, and what they demand of the code before them.

A fact says that a subject, which is a term, lies in a set of values. A `State` is facts that all
hold. Every operation gives the states of which one must hold, so none means a contradiction.
Whatever is not understood is forgotten, which can only let more paths stand.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Final

from .terms import (
    LARGEST,
    PLACES,
    Term,
    by_version,
    compare,
    constant,
    inside,
    named_constant,
    plus,
    replaced,
    whole_number,
)
from .value_sets import ANY, FALSE, FALSY_OBJECT, NONE, TRUE, TRUTHY_OBJECT, ValueSets

Origin = int | tuple["Origin", ...]
"""The edge that made a fact, or the origins of the facts that were combined into it."""
State = dict[Term, tuple[int, Origin]]
"""For each subject, the set of its values and their origin. Never changed."""

MOST_STATES: Final = 16
_LESS, _EQUAL, _GREATER, _UNORDERED = 1, 2, 4, 8
_ANY_ORDER: Final = _LESS | _EQUAL | _GREATER | _UNORDERED
_ASKING_AN_OBJECT: Final = ("callable", "hasattr", "getattr")
"""The builtins whose result is by custom false for None."""
_SINGLETONS: Final = (constant(None), constant(True), constant(False))
_ORDERS: Final = {"<": _LESS, "<=": _LESS | _EQUAL, "==": _EQUAL}


def is_weaker(weak: State, strong: State) -> bool:
    return all(
        subject in strong and not strong[subject][0] & ~values
        for subject, (values, _) in weak.items()
    )


def common(states: list[State]) -> State:
    """The facts that hold in all of these."""
    return {
        subject: (
            reduce(or_, [state[subject][0] for state in states]),
            tuple([state[subject][1] for state in states]),
        )
        for subject in states[0]
        if all(subject in state for state in states)
    }


def bounded(states: list[State]) -> list[State]:
    if len(states) < 2:
        return states
    kept: list[State] = []
    for state in sorted(states, key=len):
        if not any(is_weaker(other, state) for other in kept):
            kept.append(state)
    return kept if len(kept) <= MOST_STATES else [common(kept)]


def without(state: State, is_stale: Callable[[Term], bool]) -> State:
    return {subject: fact for subject, fact in state.items() if not is_stale(subject)}


def widened(state: State, is_changed: Callable[[Term], bool], values: int) -> State:
    """Where a changed place may have had one of these values, it may have any of them."""
    result = dict(state)
    for subject, (known, origin) in state.items():
        if known & values and subject.kind in PLACES and is_changed(subject):
            result[subject] = known | values, origin
    return result


def _mirrored(orders: int) -> int:
    """The same orders, for operands that have changed sides."""
    mirrored = orders & (_EQUAL | _UNORDERED)
    if orders & _LESS:
        mirrored |= _GREATER
    if orders & _GREATER:
        mirrored |= _LESS
    return mirrored


class Logic:
    """If it is `trusting`, values that are compared are ordered: none is a NaN or a set."""

    def __init__(self, values: ValueSets, trusting: bool):
        self._sets = values
        self._trusting = trusting
        self.contradictions: list[Origin] = []
        """The origins of the facts that have met in a contradiction."""

    def blamed_edges(self) -> set[int]:
        edges: set[int] = set()
        seen: set[int] = set()
        origins = list(self.contradictions)
        for origin in origins:
            if isinstance(origin, int):
                edges.add(origin)
            elif id(origin) not in seen:
                seen.add(id(origin))
                origins += origin
        return edges

    def holds(self, state: State, term: Term, truth: bool, origin: Origin) -> list[State]:
        falsy = self._sets.falsy
        return self._assume(state, term, ~falsy if truth else falsy, origin)

    def before_assignment(self, state: State, place: Term, value: Term) -> list[State]:
        """What must hold before `place = value`, for the state to hold after it."""
        states = [without(state, lambda subject: place in inside(subject))]
        for subject, (values, origin) in state.items():
            if place in inside(subject):
                term = replaced(subject, place, value)
                if len(inside(term)) > LARGEST:
                    continue
                if self._trusting and by_version(value) and not self._on_some_version(term, values):
                    return self._check(state, False, origin)
                states = self._all(states, term, values, origin)
        return states

    def _on_some_version(self, subject: Term, values: int) -> bool:
        """Whether a fact can hold, now that `version = sys.version_info[:2]` is put into it."""
        if subject.kind != "order":
            possible = by_version(subject)
            is_number = possible and isinstance(possible[0], int)
            return not is_number or any(values & self._sets.of(each) for each in possible)
        left, right = subject.parts
        tests = {
            _LESS: compare("<", left, right),
            _EQUAL: compare("==", left, right),
            _GREATER: compare("<", right, left),
        }
        outcomes = {order: by_version(test) or [True] for order, test in tests.items()}
        return any(values & order and any(outcomes[order]) for order in tests)

    def _all(self, states: list[State], term: Term, values: int, origin: Origin) -> list[State]:
        return bounded([s for state in states for s in self._assume(state, term, values, origin)])

    def _check(self, state: State, is_possible: int, origin: Origin) -> list[State]:
        if not is_possible:
            self.contradictions.append(origin)
        return [state] if is_possible else []

    def _note(self, state: State, subject: Term, values: int, origin: Origin) -> list[State]:
        if any(part.kind == "some" for part in inside(subject)):
            return [state]
        known, earlier = state.get(subject, (ANY, ()))
        if not known & ~values:
            return [state]
        if not known & values:
            return self._check(state, False, (origin, earlier))
        return [state | {subject: (known & values, (origin, earlier))}]

    def _assume(self, state: State, term: Term, values: int, origin: Origin) -> list[State]:
        """The state, with the term's value among the values."""
        kind, label, parts = term
        if kind == "constant":
            return self._check(state, values & self._sets.of(label[0]), origin)
        if kind == "some":
            return self._check(state, values & label, origin)
        if kind == "display" or not values:
            return self._check(state, values & (TRUTHY_OBJECT if parts else FALSY_OBJECT), origin)
        if kind in ("and", "or"):
            stops = self._sets.falsy if kind == "and" else ~self._sets.falsy
            going_on = self._assume(state, parts[0], ~stops, origin)
            stopped = (
                self._assume(state, parts[0], values & stops, origin) if values & stops else []
            )
            return bounded(stopped + self._all(going_on, parts[1], values, origin))
        if kind == "if":
            yes, no = (self.holds(state, parts[0], truth, origin) for truth in (True, False))
            yes = self._all(yes, parts[1], values, origin)
            return bounded(yes + self._all(no, parts[2], values, origin))
        if kind in ("not", "compare", "among") or (kind, label) == ("call", "isinstance"):
            if bool(values & TRUE) == bool(values & FALSE):
                return self._check(state, values & TRUE, origin)
            return self._decide(state, term, bool(values & TRUE), origin)
        if kind == "which":
            return self._which(state, term, values, origin)
        if kind == "order":
            return self._order(state, parts[0], parts[1], values, origin)
        if (kind, label, len(parts)) == ("call", "len", 1):
            return self._length(state, term, values & self._sets.counts, origin)
        if (kind, label) == ("operator", "Mod") and whole_number(parts[1]) == 2 and self._trusting:
            values &= self._sets.of(0) | self._sets.of(1)
        if self._trusting and kind in ("operator", "plus") and values == NONE:
            return self._check(state, False, origin)
        states = self._note(state, term, values, origin)
        is_true = not values & self._sets.falsy
        if self._trusting and is_true and kind == "call" and label in _ASKING_AN_OBJECT and parts:
            return self._all(states, parts[0], ~NONE, origin)
        return states

    def _decide(self, state: State, term: Term, truth: bool, origin: Origin) -> list[State]:
        """The same for a term whose value is True or False."""
        kind, label, parts = term
        if kind == "not":
            return self.holds(state, parts[0], not truth, origin)
        if kind == "among":
            values = reduce(or_, [self._sets.of(("named", text)) for text in label[1]])
            subject = Term("which", label[0], parts)
            return self._which(state, subject, values if truth else ~values, origin)
        if kind == "compare" and label in _ORDERS:
            orders = _ORDERS[label] if truth else _ANY_ORDER ^ _ORDERS[label]
            if self._trusting and label != "==":
                orders &= ~_UNORDERED
            return self._order(state, parts[0], parts[1], orders, origin)
        if kind == "compare" and (choices := self._choices(label, parts[1])) is not None:
            return self._assume(state, parts[0], choices if truth else ~choices, origin)
        if label == "is" and parts[0] == parts[1] and parts[0].kind in PLACES:
            return self._check(state, truth, origin)
        states = self._note(state, term, TRUE if truth else FALSE, origin)
        if truth and self._trusting and label == "in":
            return self._all(states, parts[1], ~self._sets.falsy, origin)
        if truth and self._trusting and label == "isinstance":
            return self._all(states, parts[0], ~NONE, origin)
        return states

    def _choices(self, sign: str, right: Term) -> int | None:
        """The values for which `is` or `in` is true, if there is a constant on the right."""
        if sign == "is" and right in _SINGLETONS:
            return self._sets.of(right.label[0])
        if sign == "in" and right.kind == "display" and all(map(self._is_exact, right.parts)):
            return reduce(or_, [self._sets.equal(part.label[0]) for part in right.parts], 0)
        return None

    def _is_exact(self, term: Term) -> bool:
        return term.kind == "constant" and self._sets.is_exact(term.label[0])

    def _which(self, state: State, subject: Term, values: int, origin: Origin) -> list[State]:
        named = named_constant(subject.parts[0])
        if named and named[0] == subject.label:
            return self._check(state, values & self._sets.of(("named", named[1])), origin)
        if subject.parts[0] == constant(None):
            return self._check(state, values < 0, origin)
        return self._note(state, subject, values, origin)

    def _order(
        self, state: State, left: Term, right: Term, orders: int, origin: Origin
    ) -> list[State]:
        if (left.kind == "constant", repr(left)) > (right.kind == "constant", repr(right)):
            left, right = right, left
            orders = _mirrored(orders)
        if left.kind == "plus" and self._trusting:
            left, right = left.parts[0], plus(right, -left.label)
        if self._is_exact(right):
            value, numeric = right.label[0], self._sets.numeric
            equal = self._sets.equal(value)
            if isinstance(value, int | float):
                below = self._sets.below(value)
                above = numeric & ~below & ~equal
                sets = {_LESS: below, _EQUAL: equal, _GREATER: above, _UNORDERED: ~numeric}
                values = reduce(or_, [some for order, some in sets.items() if orders & order], 0)
                return self._assume(state, left, values, origin)
            if orders in (_EQUAL, _ANY_ORDER ^ _EQUAL):
                return self._assume(state, left, equal if orders == _EQUAL else ~equal, origin)
        return self._note(state, Term("order", None, (left, right)), orders, origin)

    def _length(self, state: State, term: Term, values: int, origin: Origin) -> list[State]:
        measured, zero = term.parts[0], self._sets.of(0)
        if measured.kind == "display":
            return self._assume(state, constant(len(measured.parts)), values, origin)
        states = self._note(state, term, values, origin)
        if self._trusting and (values == zero or not values & zero):
            falsy = self._sets.falsy
            return self._all(states, measured, falsy if values == zero else ~falsy, origin)
        return states
