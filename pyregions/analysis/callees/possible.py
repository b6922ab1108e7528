"""What a name *may* mean: all that the file is seen to give it, with the unknown left out.

`Names.meanings` serves proofs, and gives up at the first assignment that it does not understand.
This view of the same scans serves those who look for a danger. After

    frame = sys._getframe if hasattr(sys, "_getframe") else fallback

`frame` has no sure meaning, but `sys._getframe` is a possible one. A call of one of the file's
functions may give whatever that returns, and `x.lock` may be whatever is stored as a `lock`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from types import CodeType
from typing import Final

from ...frontend.listing import scope_of
from ...frontend.symbols import (
    CALLED,
    GLOBAL,
    IMPORTED,
    INDEXED,
    LOCAL,
    NAME,
    Definition,
    Either,
    Value,
)
from .hierarchy import closure
from .library import attribute
from .names import BUILTINS, DEPTH, Class, Meaning, Names

_MOST: Final = 64
"""`a = a.b` or `a = a.c`, in a loop, would have meanings without end."""

Possible = frozenset[Meaning]


class PossibleNames:
    def __init__(self, names: Names):
        self._names = names
        self._variables: dict[tuple[int, str, str, int], Possible] = {}
        self._attributes: dict[tuple[str, int], Possible] = {}
        self._results: dict[tuple[Definition, int], Possible] = {}

    def meanings(self, code: CodeType, value: Value, depth: int = DEPTH) -> Possible:
        if isinstance(value, Definition):
            return frozenset({(value, "")})
        if isinstance(value, Either):
            return self._of_all(((code, path) for path in value.paths), depth)
        if type(value) is not tuple or not depth:
            return frozenset()
        found = self._variable(code, value[0], value[1], depth - 1)
        if len(value) > 2 and value[0] == LOCAL:
            found |= self._receiver(code, value[1])
        return self.follow(found, value[2:], depth - 1)

    def follow(self, found: Possible, steps: Iterable[str], depth: int = DEPTH) -> Possible:
        """What attributes and calls lead to."""
        for step in steps:
            found = _few(each for meaning in found for each in self._step(meaning, step, depth))
            if step not in (CALLED, INDEXED):
                found |= self._stored_as(step, depth)
        return found

    def _of_all(self, values: Iterable[tuple[CodeType, Value]], depth: int) -> Possible:
        return _few(each for code, value in values for each in self.meanings(code, value, depth))

    def _variable(self, code: CodeType, kind: str, name: str, depth: int) -> Possible:
        if kind == IMPORTED:
            return frozenset({name})
        key = (0 if kind == GLOBAL else id(code), kind, name, depth)
        if key not in self._variables:
            found = self._of_all(self._names.assignments(code, kind, name), depth)
            if kind == NAME:
                found |= self._variable(code, GLOBAL, name, depth)
            elif kind == GLOBAL:
                modules = self._names.stars + (["builtins"] if name in BUILTINS else [])
                found |= {attribute(module, name) for module in modules}
            self._variables[key] = found
        return self._variables[key]

    def _receiver(self, code: CodeType, name: str) -> Possible:
        """The first parameter of a method may be an instance of its class."""
        method = self._names.owner(code, name)
        home = self._names.home(method)
        if not home or scope_of(home) != "class" or method.co_varnames[:1] != (name,):
            return frozenset()
        cls = self._names.definition_of(home)
        return frozenset({(cls, CALLED)} if cls and method.co_argcount else ())

    def _stored_as(self, name: str, depth: int) -> Possible:
        if (name, depth) not in self._attributes:
            stores = self._names.attribute_stores(name)
            values = ((code, store.value) for code, store in stores)
            self._attributes[name, depth] = self._of_all(values, depth)
        return self._attributes[name, depth]

    def _step(self, meaning: Meaning, step: str, depth: int) -> Iterator[Meaning]:
        if step == INDEXED:
            return
        if isinstance(meaning, str):
            yield meaning + CALLED if step == CALLED else attribute(meaning, step)
            return
        definition, state = meaning
        if step != CALLED:
            yield from self._member(definition, step, depth)
        elif not state:
            yield definition, CALLED
            yield from self._returned(definition, depth)

    def _returned(self, function: Definition, depth: int) -> Possible:
        if (function, depth) not in self._results:
            returns = self._names.scan(function.code).returns if function.bases is None else []
            values = ((function.code, value) for value in returns)
            self._results[function, depth] = self._of_all(values, depth)
        return self._results[function, depth]

    def _member(self, cls: Definition, name: str, depth: int) -> Iterator[Meaning]:
        start: list[Class] = [cls]
        for each in closure(start, self._names.bases):
            if isinstance(each, str):
                yield attribute(each, name)
            elif each and self._names.defines(each, name):
                yield from self._of_all(self._names.assignments(each.code, NAME, name), depth)


def _few(meanings: Iterable[Meaning]) -> Possible:
    """Of too many dotted names, the shortest are kept."""
    found = frozenset(meanings)
    if len(found) <= _MOST:
        return found
    dotted = sorted((len(each), each) for each in found if isinstance(each, str))
    return found.difference(each for _, each in dotted[_MOST:])
