"""Which facts survive a call, or a store to something other than a variable.

A trusting search keeps a fact unless the file gives a reason to doubt it. Any other keeps only
what no code can change: the identity and class of what a local variable holds.
"""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING, Final

from ..analysis.callees import library
from ..analysis.syntax import last_name
from ..core.lazy import lazy
from ..frontend.opcodes import PEEK, READ, WRITE
from .index import syntax_of
from .logic import State, widened, without
from .queries import queries_of
from .reaching import reached_from
from .terms import Reader, Term, inside
from .value_sets import SINGLETONS, ValueSets

if TYPE_CHECKING:
    from ..analysis.function import Function

_CONTAINERS: Final = (ast.List, ast.Set, ast.Dict, ast.ListComp, ast.SetComp, ast.DictComp)
_CONTAINER_TYPES: Final = library.last_names(lambda facts: facts.gives == "container")
_ITERATOR_TYPES: Final = library.last_names(lambda facts: facts.gives == "iterator")
READERS: Final = library.last_names(lambda facts: facts.pure or facts.reads_only)
"""The callees that change no container."""


def is_about_identity(subject: Term) -> bool:
    """Whether a subject stays the same when the objects in it are mutated."""
    return subject.kind in ("name", "which") or subject.label in ("is", "isinstance", "callable")


class Changes:
    def __init__(self, function: Function, reader: Reader, sets: ValueSets):
        self._function = function
        self._reader = reader
        self._sets = sets
        self._aliased_at: dict[Term, set[int] | None] = {}
        self._syntax = syntax_of(function)
        self._file = queries_of(function)
        listing = function.flow.listing
        names = [self._syntax.written(variable) for variable in listing.variables]
        self._shared = {names[variable] for variable in function.values.shared}
        self._variables = {text: variable for variable, text in enumerate(names)}
        self.locals = set(names) - self._shared if function.scope == "function" else set()
        """The variables that only this function assigns."""

    def before_anything(self, state: State) -> State:
        def is_kept(subject: Term) -> bool:
            held = subject.parts[:1] if subject.label == "isinstance" else subject.parts
            return is_about_identity(subject) and all(
                term.kind == "name" and term.label in self.locals for term in held or [subject]
            )

        state = without(state, lambda subject: not is_kept(subject))
        # What the function changes in place may come to equal any constant, or cease to.
        state = widened(state, self._changed_in_place.__contains__, ~SINGLETONS)
        return widened(state, lambda _: True, self._sets.mutable)

    def mutated(self, state: State, thing: Term) -> State:
        """The items of a list, set or dict may have changed."""
        if not any(thing in inside(subject) for subject in state):
            return state

        def is_stale(subject: Term) -> bool:
            return any(
                thing in term.parts and term.kind != "attribute" and not is_about_identity(term)
                for term in inside(subject)
            )

        return widened(without(state, is_stale), thing.__eq__, self._sets.mutable)

    def before_call(self, state: State, call: ast.Call, instruction: int) -> State:
        callee = last_name(call)
        if callee in READERS:
            return state
        receiver = None
        if isinstance(call.func, ast.Attribute):
            receiver = self._reader.term(call.func.value)
            state = self.mutated(state, receiver)
        given = [*call.args, *(keyword.value for keyword in call.keywords)]
        about = {term for subject in state for term in inside(subject)}
        passed = {self._reader.term(a) for a in given if isinstance(a, ast.Name | ast.Attribute)}
        for container in about & self._containers:
            if container in passed or self._has_alias(container, instruction):
                state = self.mutated(state, container)

        def is_assigned(term: Term) -> bool:
            if term.kind == "name" and term.label in self._shared:
                return self._function.scope != "function" or self._file.is_nonlocal(term.label)
            if term.kind == "attribute" and not self._file.defines(callee):
                is_ours = term.label.isupper() or self._file.changers(term.label)
                return term.parts[0] == receiver and not is_ours
            is_outer = term.kind == "attribute" or (
                term.kind == "name" and term.label not in self.locals
            )
            return is_outer and callee in self._file.changers(term.label)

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
    def _changed_in_place(self) -> set[Term]:
        """What has an item or attribute stored, or a method that may change it."""
        found = set()
        for node in self._syntax.nodes:
            if isinstance(node, ast.Attribute | ast.Subscript) and type(node.ctx) is not ast.Load:
                found.add(self._reader.term(node.value))
            elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                is_harmless = node.func.attr in READERS or library.method(node.func.attr).on_plain
                if not is_harmless:
                    found.add(self._reader.term(node.func.value))
        return found

    @lazy
    def _containers(self) -> set[Term]:
        """What the function treats as a list, set or dict."""
        found: list[ast.expr] = []
        for node in self._syntax.nodes:
            if isinstance(node, ast.Attribute) and _is_mutator(node):
                found.append(node.value)
            elif isinstance(node, ast.Assign | ast.AnnAssign) and _is_new_container(node.value):
                found += node.targets if isinstance(node, ast.Assign) else [node.target]
        return set(map(self._reader.term, found))

    # Aliases.

    def _has_alias(self, container: Term, instruction: int) -> bool:
        """Whether a callee may reach the container by a second name when this instruction runs."""
        if container not in self._aliased_at:
            self._aliased_at[container] = self._where_aliased(container)
        where = self._aliased_at[container]
        return where is None or instruction in where

    def _where_aliased(self, container: Term) -> set[int] | None:
        """The instructions at which it may have a second name. None is all of them."""
        flow, lines = self._function.flow, self._aliasing_lines.get(container, set())
        if container.kind != "name" or container.label not in self.locals:
            is_captured = self._variables.get(container.label) in flow.listing.captured
            return None if lines or (container.kind == "name" and is_captured) else set()
        variable, listing = self._variables[container.label], flow.listing
        accesses = [
            i
            for i, role in enumerate(listing.roles)
            if role >= READ and listing.args[i] == variable
        ]
        aliasings = [i for i in accesses if listing.spans[i][0] in lines]
        writes = {i for i in accesses if listing.roles[i] == WRITE}
        where = reached_from(flow, aliasings, stops=writes)
        if variable in listing.captured:  # a closure sees each later value too
            where |= reached_from(flow, [i for i in accesses if listing.roles[i] == PEEK])
        return where

    @lazy
    def _aliasing_lines(self) -> dict[Term, set[int]]:
        """Where each place gets a second name: `copy = rows`, `add = rows.append`, `a = b = []`."""
        aliased: list[ast.expr] = []
        for node in self._syntax.nodes:
            if isinstance(node, ast.Attribute) and _is_mutator(node):
                parent = self._syntax.parents[node]
                if not isinstance(parent, ast.Call) or parent.func is not node:
                    aliased.append(node.value)
            elif isinstance(node, ast.Assign | ast.AnnAssign) and isinstance(node.value, ast.Name):
                aliased.append(node.value)
            elif isinstance(node, ast.Assign) and len(node.targets) > 1:
                aliased += node.targets
        lines: dict[Term, set[int]] = {}
        for node in aliased:
            lines.setdefault(self._reader.term(node), set()).add(node.lineno)
        return lines


def _is_mutator(node: ast.expr) -> bool:
    return isinstance(node, ast.Attribute) and library.method(node.attr).mutates


def _is_new_container(value: ast.expr | None) -> bool:
    if isinstance(value, ast.Call):
        return last_name(value) in _CONTAINER_TYPES
    return isinstance(value, _CONTAINERS)
