"""Which facts survive a call, or a store to something other than a variable.

A trusting search keeps a fact unless the file gives a reason to doubt it. Any other keeps only
what no code can change: the identity and class of what a local variable holds.
"""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING

from ..core.lazy import lazy
from .logic import State, refilled, without
from .namespace import MUTATORS
from .queries import queries_of
from .syntax import last_name, syntax_of
from .terms import PURE_FUNCTIONS, Reader, Term, inside, name

if TYPE_CHECKING:
    from ..analysis.function import Function

_CONTAINERS = (ast.List, ast.Set, ast.Dict, ast.ListComp, ast.SetComp, ast.DictComp)
_CONTAINER_TYPES = ("list", "set", "dict", "deque", "defaultdict", "OrderedDict", "bytearray")
_ITERATOR_TYPES = ("enumerate", "filter", "iter", "map", "open", "reversed", "zip")
READERS = PURE_FUNCTIONS.union(
    """all any copy dict enumerate format frozenset items join keys list max min print repr
    reversed set sorted split sum tuple values zip""".split()  # noqa: SIM905
)


def is_about_identity(subject: Term) -> bool:
    """Whether a subject stays the same when the objects in it are mutated."""
    return subject.kind in ("name", "which") or subject.label in ("is", "isinstance", "callable")


def mutated(state: State, thing: Term) -> State:
    """The items of a list, set or dict may have changed."""
    if not any(thing in inside(subject) for subject in state):
        return state

    def is_stale(subject: Term) -> bool:
        return any(
            thing in term.parts and term.kind != "attribute" and not is_about_identity(term)
            for term in inside(subject)
        )

    return refilled(without(state, is_stale), thing.__eq__)


class Changes:
    def __init__(self, function: Function, reader: Reader):
        self._function = function
        self._reader = reader
        self._syntax = syntax_of(function)
        self._namespace = queries_of(function)
        listing = function.flow.listing
        names = [self._syntax.written(variable) for variable in listing.variables]
        self._shared = {names[variable] for variable in function.values.shared}
        self._captured = {names[variable] for variable in listing.captured}
        self.locals = set(names) - self._shared if function.scope == "function" else set()
        """The variables that only this function assigns."""

    def before_anything(self, state: State) -> State:
        def is_kept(subject: Term) -> bool:
            held = subject.parts[:1] if subject.label == "isinstance" else subject.parts
            return is_about_identity(subject) and all(
                term.kind == "name" and term.label in self.locals for term in held or [subject]
            )

        return refilled(without(state, lambda subject: not is_kept(subject)), lambda _: True)

    def before_call(self, state: State, call: ast.Call) -> State:
        callee = last_name(call)
        if callee in READERS:
            return state
        receiver = None
        if isinstance(call.func, ast.Attribute):
            receiver = self._reader.term(call.func.value)
            state = mutated(state, receiver)
        given = [*call.args, *(keyword.value for keyword in call.keywords)]
        about = {term for subject in state for term in inside(subject)}
        containers, aliased = self._containers
        passed = {self._reader.term(a) for a in given if isinstance(a, ast.Name | ast.Attribute)}
        for container in about & containers & (passed | aliased):
            state = mutated(state, container)

        def is_assigned(term: Term) -> bool:
            if term.kind == "name" and term.label in self._shared:
                return True
            if term.kind == "attribute" and not self._namespace.defines(callee):
                is_ours = term.label.isupper() or self._namespace.changers(term.label)
                return term.parts[0] == receiver and not is_ours
            is_outer = term.kind == "attribute" or (
                term.kind == "name" and term.label not in self.locals
            )
            return is_outer and callee in self._namespace.changers(term.label)

        assigned = set(filter(is_assigned, about))
        return without(state, lambda s: not assigned.isdisjoint(inside(s))) if assigned else state

    def is_changed_by_reading(self, node: ast.expr) -> bool:
        """`table[key]` can add to a defaultdict, and `item in rest` uses up an iterator."""
        if isinstance(node, ast.Subscript):
            return "defaultdict" in self._makers.get(last_name(node.value), ())
        if not isinstance(node, ast.Compare):
            return False
        pairs = zip(node.ops, node.comparators, strict=True)
        searched = (last_name(right) for op, right in pairs if isinstance(op, ast.In | ast.NotIn))
        return any(m in _ITERATOR_TYPES for each in searched for m in self._makers.get(each, ()))

    @lazy
    def _makers(self) -> dict[str, set[str]]:
        """For each name or attribute, the callees whose results the function assigns to it."""
        makers: dict[str, set[str]] = {}
        for node in self._syntax.nodes:
            if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
                is_generator = isinstance(node.value, ast.GeneratorExp)
                maker = "iter" if is_generator else last_name(node.value)
                for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                    makers.setdefault(last_name(target), set()).add(maker)
        makers.pop("", None)
        return makers

    @lazy
    def _containers(self) -> tuple[set[Term], set[Term]]:
        """What the function treats as a list, set or dict, and those with a second name."""
        parents, found, aliased = self._syntax.parents, [], set(map(name, self._captured))
        for node in self._syntax.nodes:
            if isinstance(node, ast.Attribute) and node.attr in MUTATORS:
                found.append(node.value)
                parent = parents[node]
                if not isinstance(parent, ast.Call) or parent.func is not node:
                    aliased.add(self._reader.term(node.value))
            elif isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
                targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                if isinstance(node.value, _CONTAINERS) or last_name(node.value) in _CONTAINER_TYPES:
                    found += targets
                    aliased.update(map(self._reader.term, targets if len(targets) > 1 else ()))
                elif isinstance(node.value, ast.Name):
                    aliased.add(name(node.value.id))
        return set(map(self._reader.term, found)), aliased
