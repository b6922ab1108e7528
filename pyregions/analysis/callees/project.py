"""Follow imports among the targets, to tell each file what the others say of its callees.

This works on summaries alone, so that a run from the cache compiles nothing. A module is known
by its path without the suffix, and a package by its folder: two files may share a dotted name.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Final, NamedTuple, TypeGuard

from ...frontend.symbols import CALLED
from .context import OWN, STARRED, ClassSummary, Summary, Told, outside_class
from .hierarchy import closure, providers
from .library import PASSES, RETURNS, SWALLOWS, Behaviour, agreed, attribute

_REEXPORTS: Final = 200
"""How many modules a name is followed through. Python itself cannot nest so many imports."""


class Member(NamedTuple):
    """A module, or one of its globals, or one of its classes by its OWN name."""

    module: str
    name: str = ""


Entity = Member | str | None
"""Something among the targets, a dotted name from elsewhere, or unknown."""


def _module_of(path: str) -> str:
    return os.path.abspath(path).removesuffix(".py").removesuffix(os.sep + "__init__")


def _is_module(entity: Entity) -> TypeGuard[Member]:
    return isinstance(entity, Member) and not entity.name


class Project:
    """`summaries` are by path. `table` says what is known of names from elsewhere."""

    def __init__(self, summaries: Mapping[str, Summary], table: dict[str, Behaviour]):
        self._summaries = {_module_of(path): summary for path, summary in summaries.items()}
        self._packages = {_module_of(p) for p in summaries if os.path.basename(p) == "__init__.py"}
        self._table = {name: behaviour for name, behaviour in table.items() if behaviour != PASSES}
        self._known = table.keys()
        self._children: dict[str, dict[str, str]] = {}
        self._tops: dict[str, list[str]] = {}
        """The modules and folders that lie in no package, by name."""
        for path in closure(self._summaries, lambda path: [os.path.dirname(path)]):
            folder, name = os.path.split(path)
            if name:
                self._children.setdefault(folder, {})[name] = path
                if folder not in self._packages:
                    self._tops.setdefault(name, []).append(path)
        self._members: dict[Member, Entity] = {}
        self._bases: dict[Entity, list[Entity]] = {}
        self._subclasses: dict[Entity, list[Entity]] = {}
        for module, summary in self._summaries.items():
            for name, cls in summary["classes"].items():
                self._bases[Member(module, name)] = [self._resolve(module, b) for b in cls["bases"]]
        for subclass, bases in self._bases.items():
            for base in bases:
                self._subclasses.setdefault(base, []).append(subclass)
        self._outside_methods: dict[str, dict[str, Behaviour]] = {}
        for dotted, behaviour in self._table.items():
            owner, _, name = dotted.removesuffix(CALLED).rpartition(".")
            self._outside_methods.setdefault(owner, {})[name] = behaviour
        self._found_methods: dict[Entity, dict[str, Behaviour]] = {}
        self._offers: dict[str, dict[str, Entity]] = {}

    def told(self, path: str, mentioned: Iterable[str] | None = None) -> Told:
        """What a file should know beyond its own text and the table.

        `mentioned` stands in for that of its summary, so that an editor can keep the project.
        """
        module = _module_of(path)
        if module not in self._summaries:
            return ()
        summary = self._summaries[module]
        mentioned = set(summary["mentioned"] if mentioned is None else mentioned)
        told = dict(self._overridden(module, mentioned))
        starts = [(dotted, self._resolve(module, dotted)) for dotted in summary["imports"]]
        starts += [(m, self._resolve(module, m, is_module=True)) for m in summary["modules"]]
        if summary["stars"]:
            for name in sorted(mentioned):
                starts.append((attribute(STARRED, name), self._starred(module, name, _REEXPORTS)))
        for start in starts:
            for dotted, entity in self._reached(start, mentioned):
                if behaviour := self._behaviour(entity):
                    told[dotted + CALLED] = behaviour
                methods = self._methods(entity)
                told |= {
                    attribute(dotted, m) + CALLED: methods[m] for m in methods.keys() & mentioned
                }
        return tuple(sorted(item for item in told.items() if item[0] not in self._known))

    def _overridden(self, module: str, mentioned: set[str]) -> Iterator[tuple[str, Behaviour]]:
        """The methods that would end, but that a subclass in another file replaces."""
        for name in self._summaries[module]["classes"]:
            cls: Entity = Member(module, name)
            methods = self._methods(cls)
            ending = [each for each in methods.keys() & mentioned if methods[each] != SWALLOWS]
            family = closure([cls], lambda c: self._subclasses.get(c, ())) if ending else []
            if any(isinstance(each, Member) and each.module != module for each in family):
                for method in ending:
                    if any(self._methods(each).get(method) != methods[method] for each in family):
                        yield f"{name}.{method}{CALLED}", RETURNS

    def _reached(self, start: tuple[str, Entity], mentioned: set[str]) -> list[tuple[str, Entity]]:
        """What a file can reach from an import, with the names that it has."""
        found, seen = [start], set()
        for dotted, entity in found:
            if _is_module(entity) and entity not in seen:
                seen.add(entity)
                offers = self._offered(entity.module)
                found += [
                    (attribute(dotted, n), offers[n]) for n in sorted(offers.keys() & mentioned)
                ]
        return found

    def _offered(self, module: str) -> dict[str, Entity]:
        """The attributes of a module that have an behaviour, or that may lead to one."""
        if module not in self._offers:
            names = list(self._children.get(module, ()))
            for each in closure([module], self._starred_modules):
                if summary := self._summaries.get(each):
                    names += [
                        *summary["aliases"],
                        *filter(summary["behaviours"].get, summary["behaviours"]),
                    ]
            members = {name: self._member(module, name, _REEXPORTS) for name in names}
            self._offers[module] = {
                name: entity
                for name, entity in members.items()
                if self._behaviour(entity) or self._methods(entity) or _is_module(entity)
            }
        return self._offers[module]

    # What an entity does.

    def _class(self, entity: Entity) -> ClassSummary | None:
        if isinstance(entity, Member) and entity.name.startswith(OWN):
            return self._summaries[entity.module]["classes"].get(entity.name)
        return None

    def _behaviour(self, entity: Entity) -> Behaviour | None:
        if isinstance(entity, str):
            return self._table.get(entity + CALLED)
        if cls := self._class(entity):
            return SWALLOWS if cls["swallows"] else None
        if entity and entity.name:
            return self._summaries[entity.module]["behaviours"].get(entity.name)
        return None

    def _methods(self, cls: Entity) -> dict[str, Behaviour]:
        """Those of a class that have an behaviour, with the ones that it inherits."""
        if cls not in self._bases:
            return {}
        if cls not in self._found_methods:
            ancestors = closure([cls], lambda c: self._bases.get(c, ()))
            names = {name for each in ancestors for name, e in self._supplied(each).items() if e}
            behaviours = {name: self._method(cls, name) for name in names}
            self._found_methods[cls] = {
                name: behaviour for name, behaviour in behaviours.items() if behaviour
            }
        return self._found_methods[cls]

    def _method(self, cls: Entity, name: str) -> Behaviour | None:
        found = providers(
            [cls], lambda c: name in self._supplied(c), lambda c: self._bases.get(c, ())
        )
        return agreed(self._supplied(each)[name] for each in found)

    def _supplied(self, cls: Entity) -> Mapping[str, Behaviour | None]:
        if isinstance(cls, str):
            return self._outside_methods.get(outside_class(cls), {})
        summary = self._class(cls)
        return summary["members"] if summary else {}

    # What a name means.

    def _resolve(
        self, module: str, dotted: str, depth: int = _REEXPORTS, is_module: bool = False
    ) -> Entity:
        """A name as a module's summary spells it."""
        if dotted.startswith(OWN):
            return Member(module, dotted)
        dotted = dotted.removesuffix(CALLED)  # an instance stands for its class
        relative = dotted.lstrip(".")
        parts = relative.split(".") if relative else []
        entity: Entity
        if dotted.startswith("."):
            package = module if module in self._packages else os.path.dirname(module)
            for _ in range(len(dotted) - len(dotted.lstrip(".")) - 1):
                package = os.path.dirname(package)
            entity = Member(package)
        elif parts[0] == STARRED:
            entity, parts = self._starred(module, parts[1], depth), parts[2:]
        elif dotted + CALLED in self._known or not (top := self._top(module, parts[0])):
            return dotted
        else:
            entity, parts = Member(top), parts[1:]
        for number, part in enumerate(parts, 1):
            if isinstance(entity, str):
                entity = attribute(entity, part)
            elif not _is_module(entity):
                return None
            # `from .fail import fail` in a package hides the module, but not from an import.
            elif part in self._children.get(entity.module, ()) and (is_module or parts[number:]):
                entity = Member(self._children[entity.module][part])
            else:
                entity = self._member(entity.module, part, depth)
        return entity

    def _top(self, module: str, name: str) -> str | None:
        """The module of an absolute import: the nearest above the importer, or the only one."""
        candidates = self._tops.get(name, [])
        real = [path for path in candidates if path in self._summaries]
        near = [p for p in real or candidates if module.startswith(p.removesuffix(name))]
        if near:
            return max(near, key=len)
        # Another folder's `json.py` is not what `import json` finds.
        is_sure = len(real or candidates) == 1 and name not in sys.stdlib_module_names
        return (real or candidates)[0] if is_sure else None

    def _member(self, module: str, name: str, depth: int) -> Entity:
        member = Member(module, name)
        if member not in self._members and depth:
            child = self._children.get(module, {}).get(name)
            self._members[member] = Member(child) if child else None  # for `from . import child`
            summary = self._summaries.get(module)
            if summary and name in summary["behaviours"]:
                self._members[member] = member
            elif summary and name in summary["aliases"]:
                self._members[member] = self._resolve(module, summary["aliases"][name], depth - 1)
            elif summary and not child:
                self._members[member] = self._starred(module, name, depth - 1)
        return self._members.get(member)

    def _starred(self, module: str, name: str, depth: int) -> Entity:
        """The last star import that has a name wins."""
        for star in reversed(self._summaries[module]["stars"]):
            source = self._resolve(module, star, depth, is_module=True)
            if isinstance(source, str) and attribute(source, name) + CALLED in self._table:
                return attribute(source, name)
            if isinstance(source, Member) and (found := self._member(source.module, name, depth)):
                return found
        return None

    def _starred_modules(self, module: str) -> Iterable[str]:
        stars = self._summaries[module]["stars"] if module in self._summaries else []
        sources = [self._resolve(module, star, is_module=True) for star in stars]
        return [source.module for source in sources if isinstance(source, Member)]
