"""What each role in the library table does to objects, for functions and for methods."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import NamedTuple

from ..analysis.callees import library
from .heap import PLAIN, Trait, union
from .hooks import (
    ATTRIBUTE,
    CONVERSION,
    COPYING,
    EQUALITY,
    ITEM,
    ITERATION,
    TEXT,
    TRUTH,
    TYPE,
    Hooks,
)
from .machine import Task
from .variables import Program


class Arguments(NamedTuple):
    positional: list[int]
    named: dict[str, int]
    spread: int | None = None
    """What `*` and `**` give, and whatever follows a `*`."""
    literal: str | None = None
    """The second argument, if it is a string literal."""

    @property
    def all(self) -> int:
        return union(self.positional) | union(self.named.values()) | (self.spread or PLAIN)

    @property
    def first(self) -> int:
        return self.positional[0] if self.positional else self.all

    @property
    def rest(self) -> int:
        return self._replace(positional=self.positional[1:]).all


Caller = Callable[[Program, int, Arguments], Task]
"""What calls a value, for the functions that take a callback."""


def is_covered(name: str, given: Arguments) -> bool:
    """Whether `function` knows this form of call."""
    facts = library.documented(name)
    if given.spread is not None:
        return facts.role in ("reads", "reports", "wraps", "makes")
    count = len(given.positional) + len(given.named)
    return facts.role is not None and (facts.takes is None or count <= facts.takes)


def function(m: Program, name: str, given: Arguments, call: Caller) -> Task:
    first, rest = given.first, given.rest
    match library.documented(name).role:
        case "measures":
            m.glance(first, TRUTH)
        case "classifies":
            has_hooks = not m.file.hooks.isdisjoint(TYPE) or name.endswith("subclass")
            m.read(given.all if has_hooks else rest, TYPE)
        case "reads":
            m.read(given.all, _getters(m, given) if name == "builtins.hasattr" else CONVERSION)
        case "observes" | "splits" as role:
            m.read(given.all, CONVERSION)
            m.effects.reads |= m.state(name)
            return m.new(Trait.CONTAINER) if role == "splits" else rest
        case "computes":
            return m.compute(given.all, PLAIN, ast.Pow)
        case "substitutes":
            yield _substitute(m, given, 1, call)
        case "copies":
            found = m.read(given.all, COPYING)
            if m.is_known(first) and name == "copy.copy":
                return first and m.new(Trait.CONTAINER, m.items(first))
            return found | m.new(holding=first)
        case "consumes":
            m.read(m.iterate(first) | rest, TRUTH + CONVERSION)
        case "sums":
            return rest | m.compute(rest, m.iterate(first), ast.Add)
        case "collects" | "picks" as role:
            is_choice = name in ("builtins.min", "builtins.max") and given.positional[1:]
            items = union(given.positional) if is_choice else m.iterate(first)
            if name not in ("builtins.list", "builtins.tuple", "builtins.next"):
                yield _order(m, items, given, call)
            if role == "collects":
                return m.new(Trait.CONTAINER, items)
            return items | union(given.positional[1:]) | given.named.get("default", PLAIN)
        case "maps":
            return m.new(Trait.CONTAINER, _entries(m, union(given.positional)) | rest)
        case "steps":
            _begin_iteration(m, first)
            return m.new(Trait.CURSOR, first)
        case "pairs":
            _begin_iteration(m, given.all)
            sources = [PLAIN, first] if name == "builtins.enumerate" else given.positional
            if any(sources):
                return m.row(sources, Trait.CURSOR)
            return m.new(Trait.CURSOR, m.constants())
        case "defers":
            _begin_iteration(m, given.all)
            return m.new(holding=given.all)
        case "wraps":
            return m.new(holding=given.all)
        case "fetches" if name == "builtins.type":
            return m.part(first, "__class__") or m.new()
        case "fetches":
            found = m.part(first, given.literal or "*") or m.new()
            m.heap.hold(found, m.code_of((given.literal,) if given.literal else tuple(m.methods)))
            return found | m.read(first, _getters(m, given)) | union(given.positional[2:])
        case "makes":
            m.read(m.iterate(rest) | given.all)
            return m.outside(f"{name}()")
        case "acts" | "reports" as role:
            m.read(given.all, CONVERSION)
            stream = given.named.get("file", PLAIN) | given.named.get("**", PLAIN)
            if role == "acts" or m.heap.held(m.state(name)) or m.is_redirected:
                m.run(PLAIN, (), m.state(name))
            m.effects.changes |= m.state(name)
            if stream:
                m.run(stream, ("write", "flush"))
    return PLAIN


def _getters(m: Program, given: Arguments) -> Hooks:
    return (given.literal, *ATTRIBUTE) if given.literal else m.file.getters


def _begin_iteration(m: Program, sources: int) -> None:
    m.glance(sources, TRUTH)
    if not m.is_known(sources) and not m.file.hooks.isdisjoint(("__iter__", "__reversed__")):
        m.run(sources & ~m.containers(sources), ITERATION)


def _order(m: Program, items: int, given: Arguments, call: Caller) -> Task:
    """Compare items, or what a `key` makes of them."""
    key, keys = given.named.get("key"), PLAIN
    if key:
        keys = yield m.repeat(lambda: call(m, key, Arguments([items], {})))
    m.read(items | keys | given.named.get("reverse", PLAIN), EQUALITY)


def _substitute(m: Program, given: Arguments, position: int, call: Caller) -> Task:
    m.read(given.all)
    replacement = union(given.positional[position : position + 1]) or given.named.get("repl")
    if callback := replacement or given.spread:
        yield m.repeat(lambda: call(m, callback, Arguments([PLAIN], {})))


def _entries(m: Program, source: int) -> int:
    """The keys and values of a mapping, or of an iterable of pairs."""
    items = m.iterate(source)
    if not m.is_known(source) and "keys" in m.methods:
        items |= m.run(source, ("keys",))
    m.read(items, EQUALITY)
    return items | m.iterate(items)


def plain_method(m: Program, receiver: int, name: str, given: Arguments, call: Caller) -> Task:
    """The receiver is plain or a scalar."""
    m.effects.reads |= receiver
    if name == "join":
        m.read(m.iterate(given.all))
    elif name in ("sub", "subn"):
        yield _substitute(m, given, 0, call)
    else:
        formatting = TEXT + m.file.getters if name.startswith("format") else ()
        m.read(given.all, ITEM + formatting)
    result = receiver and m.scalar()
    if library.method(name).on_plain == "plain":
        return result
    if name in ("groups", "groupdict"):  # the default stands for a group that did not match
        result |= given.all
    return m.new(Trait.CONTAINER, result)


def container_method(m: Program, receiver: int, name: str, given: Arguments, call: Caller) -> Task:
    m.effects.reads |= receiver
    items, role = m.items(receiver), library.method(name).on_container
    if role == "views":
        if name == "items":
            return m.row([receiver, receiver], Trait.CURSOR)
        return m.new(Trait.CURSOR, receiver)
    if role in ("adds-items", "combines"):
        sources = given._replace(named={}).all
        added = _entries(m, sources) if name == "update" else m.iterate(sources)
        added |= union(given.named.values())
        if not name.startswith(("extend", "copy")):
            m.read(items | added, EQUALITY)
        if role == "combines":
            return m.new(Trait.CONTAINER, items | added)
        m.put(receiver, added)
        return PLAIN

    if name == "sort":
        yield _order(m, items, given, call)
    elif name.startswith("is"):
        m.read(items | m.iterate(given.all), EQUALITY)
    elif name in ("remove", "count", "index"):
        m.read(items | given.all, EQUALITY)
    elif not name.startswith("append"):
        look_up(m, receiver, given.first)
    if role in ("adds", "removes"):
        m.put(receiver, given.all if role == "adds" else PLAIN)
    if name == "popitem":
        return m.row([items, items])
    return items | given.rest if name in ("get", "pop", "popleft", "setdefault") else PLAIN


def look_up(m: Program, holder: int, key: int) -> int:
    """Hash a key. Those that are there are compared with it, which may run the file's code."""
    keys = m.items(m.containers(holder)) if "__eq__" in m.file.hooks else PLAIN
    return m.read(key | keys, ITEM)
