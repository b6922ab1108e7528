"""What a name can mean in a file, found without running anything.

A variable means everything that is assigned to it anywhere, whatever the order. One assignment
that is not understood, such as a parameter, makes it unknown. An assignment of None is passed
over, since None can be neither called nor entered.
"""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Iterator, Sequence
from types import CodeType
from typing import Final

from ...core.lazy import lazy
from ...frontend.calls import may_define, uses_name
from ...frontend.listing import Listing, scope_of
from ...frontend.scanner import AttributeStore, Scan, decoded, scan
from ...frontend.scopes import inner_codes
from ...frontend.symbols import (
    CALLED,
    GLOBAL,
    IMPORTED,
    INDEXED,
    LOCAL,
    NAME,
    Constant,
    Definition,
    Value,
)
from ...frontend.variables import parameter_count
from .hierarchy import closure, providers
from .library import attribute, documented

Meaning = str | tuple[Definition, str]
"""A dotted name from outside the file, or one of its definitions: "" for itself, or CALLED."""

Meanings = frozenset[Meaning] | None
"""None is unknown."""

Class = str | Definition | None

DEPTH: Final = 6
"""How many names are followed from one to the next. A cycle of names ends here, too."""

_MOST_MEANINGS: Final = 8
_BY_STRING: Final = frozenset({"__dict__", "globals", "locals", "patch", "setattr", "vars"})
# Those that `site` adds depend on how we were started, and a shell adds more.
BUILTINS: Final = frozenset(vars(builtins)).difference(("_", "display", "get_ipython")) | {
    *("copyright", "credits", "exit", "help", "license", "quit")
}


class Names:
    """`roots` is a file's top-level code, or that of each cell of a notebook."""

    def __init__(self, roots: Sequence[CodeType]):
        self.roots = roots
        self.codes = list(roots)
        self.parents: dict[int, CodeType | None] = dict.fromkeys(map(id, roots))
        """By `id`, as in every table here: a code object is slow to hash."""
        self.inner: list[tuple[CodeType, list[CodeType]]] = []
        """Each code object that has others in it, and those."""
        self.mentioned: set[str] = set()
        """The globals, attributes and modules that the file names."""
        for code in self.codes:
            self.mentioned.update(code.co_names)
            if may_define(code) and (inner := inner_codes(code)):
                self.parents |= dict.fromkeys(map(id, inner), code)
                self.codes += inner
                self.inner.append((code, inner))
        self._listings: dict[int, Listing | None] = {}
        self._scans: dict[int, Scan] = {}
        self._definitions: dict[int, dict[int, tuple[str, Definition]]] = {}
        self._variables: dict[tuple[int, str, str, int], Meanings] = {}
        self._steps: dict[tuple[Meaning, str, int], Meanings] = {}
        self._bases: dict[tuple[Definition, int], list[Class]] = {}
        self._attribute_stores: dict[str, list[tuple[CodeType, AttributeStore]]] = {}

    def listing(self, code: CodeType) -> Listing | None:
        if id(code) not in self._listings:
            self._listings[id(code)] = decoded(code)
        return self._listings[id(code)]

    def scan(self, code: CodeType) -> Scan:
        if id(code) not in self._scans:
            self._scans[id(code)] = scan(code, self.listing(code))
        return self._scans[id(code)]

    @lazy
    def users(self) -> dict[str, list[CodeType]]:
        """For each name, the code objects that have it as a global, an attribute or a closure's."""
        users: dict[str, list[CodeType]] = {}
        for code in self.codes:
            for name in code.co_names + code.co_freevars:
                if name in users:
                    users[name].append(code)
                else:
                    users[name] = [code]
        return users

    def home(self, code: CodeType) -> CodeType | None:
        """The code in which a definition stands."""
        parent = self.parents[id(code)]
        if parent and parent.co_name.startswith("<generic "):
            return self.parents[id(parent)]
        return parent

    def definitions(self, home: CodeType) -> dict[int, tuple[str, Definition]]:
        """The definitions that some code stores, with their names, by the `id` of their code."""
        if id(home) not in self._definitions:
            self._definitions[id(home)] = {
                id(value.code): (name, value)
                for (_, name), values in self.scan(home).stores.items()
                for value in values
                if isinstance(value, Definition)
            }
        return self._definitions[id(home)]

    def definition_of(self, code: CodeType) -> Definition | None:
        home = self.home(code)
        found = self.definitions(home).get(id(code)) if home else None
        return found[1] if found else None

    def aliases(self, code: CodeType) -> Iterator[tuple[str, str]]:
        """For each assignment of a dotted name, its last part and the name that it is given."""
        for (_, name), values in self.scan(code).stores.items():
            yield from ((value[-1], name) for value in values if type(value) is tuple)

    def meanings(self, code: CodeType, value: Value, depth: int = DEPTH) -> Meanings:
        """What a value that occurs in `code` can be."""
        if isinstance(value, Definition):
            return frozenset({(value, "")})
        if isinstance(value, Constant):
            return frozenset() if value.value is None else None
        if type(value) is not tuple or not depth:
            return None
        found = self._variable(code, value[0], value[1], depth - 1)
        for step in value[2:]:
            if not found:
                break
            found = union(self._step(meaning, step, depth - 1) for meaning in found)
        return found

    def decorators(self, definition: Definition, depth: int = DEPTH) -> list[Meanings]:
        """From the innermost outwards, without the harmless ones."""
        home = self.home(definition.code)
        assert home
        found = (self.meanings(home, each, depth) for each in definition.decorators)
        return [each for each in found if not each or not all(map(_is_harmless, each))]

    def bases(self, cls: Class, depth: int = DEPTH) -> list[Class]:
        home = self.home(cls.code) if isinstance(cls, Definition) else None
        if not isinstance(cls, Definition) or home is None:
            return []
        if (cls, depth) in self._bases:
            return self._bases[cls, depth]
        bases: list[Class] = []
        for base in cls.bases or ():
            plain = base[:-1] if type(base) is tuple and base[-1] == INDEXED else base
            for meaning in self.meanings(home, plain, depth) or [None]:
                if not isinstance(meaning, tuple):
                    if meaning is None or documented(meaning).base != "harmless":
                        bases.append(meaning)
                elif meaning[0] is not cls:  # `class A(A)` extends an earlier `A`
                    bases.append(None if meaning[1] or meaning[0].bases is None else meaning[0])
        self._bases[cls, depth] = bases
        return bases

    def defines(self, cls: Class, name: str) -> bool:
        if not isinstance(cls, Definition) or name not in cls.code.co_names:
            return False
        return (NAME, name) in self.scan(cls.code).stores

    def member(self, cls: Definition, name: str, depth: int = DEPTH) -> Meanings:
        """An attribute of a class or of its instances. A base from elsewhere could do anything."""
        start: list[Class] = [cls]
        for each in closure(start, lambda c: self.bases(c, depth)):
            if not isinstance(each, Definition) or self.decorators(each, depth):
                return None
            if self.defines(each, "__new__") or self.defines(each, "__getattribute__"):
                return None
        return self.inherited(start, name, depth)

    def inherited(self, start: Sequence[Class], name: str, depth: int) -> Meanings:
        """What the file's own classes supply, going up from `start`."""
        if self.attribute_stores(name):
            return None
        found = providers(start, lambda c: self.defines(c, name), lambda c: self.bases(c, depth))
        return union(
            self._assigned(c.code, NAME, name, depth) for c in found if isinstance(c, Definition)
        )

    def _step(self, meaning: Meaning, step: str, depth: int) -> Meanings:
        key = (meaning, step, depth)
        if key not in self._steps:
            self._steps[key] = self._follow(*key)
        return self._steps[key]

    def _follow(self, meaning: Meaning, step: str, depth: int) -> Meanings:
        if step == INDEXED:
            return None
        if isinstance(meaning, str):
            if step == CALLED:
                return frozenset({meaning + CALLED})
            dotted = attribute(meaning, step)
            return None if self._is_replaced(dotted, step, depth) else frozenset({dotted})
        definition, state = meaning
        if step == CALLED:
            return None if state else frozenset({(definition, CALLED)})
        return None if definition.bases is None else self.member(definition, step, depth)

    def _is_replaced(self, dotted: str, name: str, depth: int) -> bool:
        """As by `sys.exit = print`."""
        stores = self.attribute_stores(name)
        for code, owner in {(id(c), s.owner): (c, s.owner) for c, s in stores}.values():
            owners = self.meanings(code, owner, depth) or ()
            if depth < 2 or any(
                isinstance(o, str) and attribute(o, name) == dotted for o in owners
            ):
                return True
        return name in self._set_by_string

    def attribute_stores(self, name: str) -> list[tuple[CodeType, AttributeStore]]:
        """Wherever the file sets an attribute of this name."""
        if name not in self._attribute_stores:
            codes = self._storing(self.users.get(name, ()), "STORE_ATTR", name)
            self._attribute_stores[name] = [
                (code, store)
                for code in codes
                for store in self.scan(code).attribute_stores.get(name, ())
            ]
        return self._attribute_stores[name]

    @lazy
    def _set_by_string(self) -> set[str]:
        """The names that code such as `globals()["f"] = g` or `patch("sys.exit")` may set."""
        return self.strings_beside(_BY_STRING)

    def strings_beside(self, words: frozenset[str]) -> set[str]:
        """The last part of each string, and each keyword, in the code that has one of the words."""
        found: set[str] = set()
        for word in words & self.mentioned:
            for code in self.users[word]:
                constants = list(code.co_consts)
                if "multiple" in code.co_names:  # `patch.multiple(sys, exit=fake)`
                    constants += [c for each in code.co_consts if type(each) is tuple for c in each]
                found.update(each.rpartition(".")[2] for each in constants if type(each) is str)
        return found

    def _variable(self, code: CodeType, kind: str, name: str, depth: int) -> Meanings:
        if kind == IMPORTED:
            return frozenset({name})
        if kind == NAME and self.parents[id(code)] is None:
            kind = GLOBAL
        key = (0 if kind == GLOBAL else id(code), kind, name, depth)
        if key not in self._variables:
            if kind == GLOBAL:
                found = self._global(name, depth)
            elif kind == LOCAL:
                found = self._local(code, name, depth)
            else:
                found = self._in_class(code, name, depth)
            self._variables[key] = found
        return self._variables[key]

    def assignments(self, code: CodeType, kind: str, name: str) -> Iterator[tuple[CodeType, Value]]:
        """All that the file assigns to a variable of `code`, with the code that does it."""
        if kind == GLOBAL:
            users = self.users.get(name, ())
            tops = [each for each in users if not self.parents[id(each)]]
            places = [(top, NAME) for top in self._storing(tops, "STORE_NAME", name)]
            places += [(each, GLOBAL) for each in self._storing(users, "STORE_GLOBAL", name)]
        elif kind == LOCAL:
            places = [(each, LOCAL) for each in self._sharers(self.owner(code, name), name)]
        else:
            places = [(code, NAME)]
        for place, stored_as in places:
            for value in self.scan(place).stores.get((stored_as, name), ()):
                yield place, value

    def _assigned(self, code: CodeType, kind: str, name: str, depth: int) -> Meanings:
        assignments = self.assignments(code, kind, name)
        return union(self.meanings(place, value, depth) for place, value in assignments)

    def _in_class(self, code: CodeType, name: str, depth: int) -> Meanings:
        """A class body reads a global until it has set the name itself."""
        own = self._assigned(code, NAME, name, depth)
        return union([own, self._variable(code, GLOBAL, name, depth)])

    def owner(self, code: CodeType, name: str) -> CodeType:
        """The function to which a local belongs."""
        while name in code.co_freevars or (
            scope_of(code) == "class" and name not in code.co_varnames
        ):
            parent = self.parents[id(code)]
            if parent is None:
                break
            code = parent
        return code

    def _local(self, code: CodeType, name: str, depth: int) -> Meanings:
        owner = self.owner(code, name)
        if owner is not code:
            return self._variable(owner, LOCAL, name, depth)
        if name in code.co_varnames[: parameter_count(code)]:
            return self._parameter(code, name, depth)
        return self._assigned(code, LOCAL, name, depth) or None

    def _sharers(self, code: CodeType, name: str) -> list[CodeType]:
        """A function, and the code inside it that shares one of its locals."""
        sharers = [code]
        if name not in code.co_cellvars:
            return sharers
        for each in sharers:
            sharers += [inner for inner in inner_codes(each) if name in inner.co_freevars]
        return sharers

    def _parameter(self, code: CodeType, name: str, depth: int) -> Meanings:
        return None

    def _storing(self, codes: Iterable[CodeType], opcode: str, name: str) -> list[CodeType]:
        """Those whose scan is worth a look."""
        return [code for code in codes if id(code) in self._scans or uses_name(code, opcode, name)]

    def _own_global(self, name: str, depth: int) -> Meanings:
        return self._assigned(self.roots[0], GLOBAL, name, depth)

    def _builtin(self, name: str, depth: int) -> Meanings:
        return self._follow("builtins", name, depth) if name in BUILTINS else frozenset()

    def _global(self, name: str, depth: int) -> Meanings:
        """The builtin counts even if the file sets the name: it may be read before that."""
        if name in self._set_by_string:
            return None
        own = self._own_global(name, depth)
        if self.stars and len(self.roots) == 1 and name in self.scan(self.roots[0]).after_stars:
            return union([own, self._builtin(name, depth)]) or None
        starred = [attribute(module, name) for module in self.stars]
        if any(not documented(each).flow for each in starred):
            return None
        return union([own, self._builtin(name, depth), frozenset(starred)]) or None

    @lazy
    def stars(self) -> list[str]:
        roots = [root for root in self.roots if ("*",) in root.co_consts]
        return [module for root in roots for module in self.scan(root).stars]


def _is_harmless(decorator: Meaning) -> bool:
    return isinstance(decorator, str) and documented(decorator).decorator == "harmless"


def makes_manager(decorator: Meaning) -> bool:
    return isinstance(decorator, str) and documented(decorator).decorator == "manager"


def union(parts: Iterable[Meanings]) -> Meanings:
    found: frozenset[Meaning] = frozenset()
    for part in parts:
        if part is None:
            return None
        found |= part
        if len(found) > _MOST_MEANINGS:
            return None
    return found
