"""The knowledge of findings: what is usual, where facts would ask for proof.

A name means what the file sets it to, whatever a star import might bring. `self` is an instance
of its class or of a subclass that we can see. `NoReturn` is believed. A manager lets exceptions
go on unless it is seen to swallow them.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from types import CodeType
from typing import Final

from ...core.lazy import lazy
from ...frontend.calls import return_annotation
from ...frontend.known import with_entries
from ...frontend.listing import scope_of, slot_names
from ...frontend.returning import has_with, is_coroutine, is_generator, is_plain_function
from ...frontend.symbols import CALLED, GLOBAL, LOCAL, NAME, Constant, Definition, Path, Value
from . import library
from .context import OWN, STARRED, Context, outside_class
from .hierarchy import closure, providers
from .knowledge import NESTING, Callees, ending_words, is_false
from .library import (
    ENDS,
    ENDS_AWAITED,
    PASSES,
    RETURNS,
    SWALLOWS,
    Behaviour,
    attribute,
    last_names,
    last_part,
)
from .names import BUILTINS, DEPTH, Class, Meaning, Meanings, Names, makes_manager, union

SELF: Final = "self"
"""Of a class: an instance of it or of a subclass, or such a class."""

_WORDS: Final = sorted(last_names(lambda facts: facts.flow == ENDS) - {"error"})
_PATCHERS: Final = frozenset({"patch", "setattr"})
_EXITS: Final = ("exit", "_exit", "abort")
_NEVER: Final = ("NoReturn", "Never")
_TESTS: Final = ("isinstance", "issubclass", "bool")


class TrustingNames(Names):
    def __init__(self, roots: Sequence[CodeType], context: Context):
        super().__init__(roots)
        self.table = context.table()

    @lazy
    def classes(self) -> list[Definition]:
        bodies = [code for code in self.codes if scope_of(code) == "class"]
        return [definition for definition in map(self.definition_of, bodies) if definition]

    @lazy
    def _subclasses(self) -> dict[Class, list[Class]]:
        below: dict[Class, list[Class]] = {}
        self._subclasses = {}  # for `class A(self.B)`
        for cls in self.classes:
            for base in self.bases(cls):
                below.setdefault(base, []).append(cls)
        return below

    def meanings(self, code: CodeType, value: Value, depth: int = DEPTH) -> Meanings:
        if (
            type(value) is tuple
            and value[:3] == (GLOBAL, "super", CALLED)
            and value[4:] == (CALLED,)
        ):
            method = self.inherited(self.bases(self._class_of(code)), value[3], depth)
            return union(self._follow(each, CALLED, depth) for each in method or ())
        return super().meanings(code, value, depth)

    def member(self, cls: Definition, name: str, depth: int = DEPTH) -> Meanings:
        return self.inherited([cls], name, depth)

    def inherited(self, start: Sequence[Class], name: str, depth: int) -> Meanings:
        def outside(cls: Class) -> str | None:
            owners = (cls, outside_class(cls)) if isinstance(cls, str) else ()
            known = [
                attribute(c, name) for c in owners if attribute(c, name) + CALLED in self.table
            ]
            return known[0] if known else None

        found = providers(
            start,
            lambda c: self.defines(c, name) or bool(outside(c)),
            lambda c: self.bases(c, depth),
        )
        own = super().inherited([cls for cls in found if not outside(cls)], name, depth)
        return union([own, frozenset(filter(None, map(outside, found)))])

    def _follow(self, meaning: Meaning, step: str, depth: int) -> Meanings:
        found = super()._follow(meaning, step, depth)
        if not found or isinstance(meaning, str) or meaning[1] != SELF:
            return found
        cls = meaning[0]
        if self.table.get(f"{OWN}{cls.code.co_qualname}.{step}{CALLED}") == RETURNS:
            return None
        start: list[Class] = [cls]
        return self.inherited(closure(start, lambda c: self._subclasses.get(c, ())), step, depth)

    def _class_of(self, method: CodeType) -> Definition | None:
        home = self.home(method)
        return self.definition_of(home) if home and scope_of(home) == "class" else None

    def _parameter(self, code: CodeType, name: str, depth: int) -> Meanings:
        cls, method = self._class_of(code), self.definition_of(code)
        if not cls or not method or code.co_varnames[: code.co_argcount][:1] != (name,):
            return None
        if (NAME, "staticmethod") in method.decorators or (LOCAL, name) in self.scan(code).stores:
            return None
        return frozenset({(cls, SELF)})

    def _in_class(self, code: CodeType, name: str, depth: int) -> Meanings:
        own = self._assigned(code, NAME, name, depth)
        return own if own != frozenset() else self._variable(code, GLOBAL, name, depth)

    def _global(self, name: str, depth: int) -> Meanings:
        own = self._own_global(name, depth)
        if own != frozenset():
            return own
        if name in BUILTINS:
            return self._builtin(name, depth)
        return frozenset({attribute(STARRED, name)}) if self.stars else None

    @lazy
    def _set_by_string(self) -> set[str]:
        return set()


class TrustingCallees(Callees):
    names: TrustingNames

    def __init__(self, roots: Sequence[CodeType], is_notebook: bool, context: Context):
        self.context = context
        self.configured = context.configured()
        self._declared: set[Definition] = set()
        super().__init__(TrustingNames(roots, context), is_notebook)

    def marks(self, code: CodeType) -> tuple[int, ...]:
        """The instructions at which a call ends, or a manager is entered that swallows."""
        if id(code) not in self.names.parents:  # it is defined in dead code
            return ()
        marks = self._endings(code)
        if has_with(code) and (listing := self.names.listing(code)):
            marks += set(with_entries(listing)).difference(
                self._passing(code, listing, NESTING, self._passes)
            )
        return tuple(sorted(marks))

    def fingerprint(self, code: CodeType) -> Hashable:
        """What we know of the names in some code. It does not depend on lines."""
        builtins = [n for n in code.co_names if n in BUILTINS and self.is_builtin(code, n)]
        return self.marks(code), tuple(builtins)

    def _start(self) -> None:
        super()._start()
        names = self.names
        self._add_words(_WORDS + ending_words(dict(self.context.told) | self.configured))
        if "error" in names.mentioned and any(map(_names_a_parser, names.users["error"])):
            self._add_words(["error"])
        homes = [*names.roots, *(cls.code for cls in names.classes)]
        homes += [
            home
            for home, inner in names.inner
            if scope_of(home) == "function" and any(map(_spells_never, [home, *inner]))
        ]
        for home in homes:
            for _, definition in names.definitions(home).values():
                if self._is_declared_to_end(home, definition):
                    self._declared.add(definition)
                    self._add_ending(definition.code)

    def _is_declared_to_end(self, home: CodeType, definition: Definition) -> bool:
        if self.configured and self._configured_own(definition) == ENDS:
            return True
        annotation = return_annotation(definition)
        if annotation is None or is_generator(definition.code):
            return False
        if isinstance(annotation, str):
            return last_part(annotation.strip("'\" ")) in _NEVER
        if self.names.mentioned.isdisjoint(_NEVER):
            return False
        meanings = self.names.meanings(home, annotation)
        if meanings is None:  # as after `except ImportError: NoReturn = …`
            return annotation[-1] in _NEVER
        return any(isinstance(each, str) and last_part(each) in _NEVER for each in meanings)

    def _functions_of_interest(self) -> Iterable[CodeType]:
        """A method that raises NotImplementedError is there to be replaced."""
        abstract = {n for n in self.names.mentioned if "NotImplemented" in n or "Abstract" in n}
        for home, inner in self.names.inner:
            telling = abstract if scope_of(home) == "class" else set()
            yield from (c for c in inner if is_plain_function(c) and telling.isdisjoint(c.co_names))

    def _absolute(self, dotted: str) -> str:
        name = dotted.lstrip(".")
        package = self.context.module.split(".")[: len(name) - len(dotted)]
        return ".".join([*package, name])

    def _configured_own(self, definition: Definition) -> Behaviour | None:
        module = self.context.module.removesuffix(".__init__")
        return self.configured.get(f"{module}.{definition.code.co_qualname}{CALLED}")

    def _outside(self, dotted: str) -> Behaviour | None:
        """Of a manager that is made once, as `quiet = suppress(E)`, we are told as of a call."""
        table, dotted = self.names.table, dotted.removesuffix(CALLED) + CALLED
        if self.context.told and dotted in self._doubted:
            return self.configured.get(dotted)
        return table.get(dotted) or table.get(self._absolute(dotted))

    def _as_written(self, value: Value, meanings: Meanings) -> Behaviour | None:
        """Settings may name a call as it is written. Custom speaks where nothing else does."""
        if type(value) is not tuple:
            return None
        configured = self._configured_as_written(value)
        if configured or meanings or value[-1] != CALLED:
            return configured
        return library.method(".".join(value[-3:-1])).flow

    def _configured_as_written(self, path: Path) -> Behaviour | None:
        written = ".".join(path[1:]).replace(f".{CALLED}", CALLED)
        return self.configured.get(written.removesuffix(CALLED) + CALLED)

    def _call_behaviour(self, code: CodeType, path: Path) -> Behaviour | None:
        if path[-2] in self._patched:
            return self._configured_as_written(path)
        written = self._as_written(path, self.names.meanings(code, path))
        return written or super()._call_behaviour(code, path)

    @lazy
    def _patched(self) -> set[str]:
        """The last names of what the file may replace by a string, as in `patch("sys.exit")`."""
        return self.names.strings_beside(_PATCHERS)

    @lazy
    def _doubted(self) -> set[str]:
        """If the file replaces an exit, the functions of other files may come back from it."""
        if not any(word in self._patched or self.names.attribute_stores(word) for word in _EXITS):
            return set()
        return {dotted for dotted, told in self.context.told if told in (ENDS, ENDS_AWAITED)}

    def behaviour_of_call(self, meaning: Meaning) -> Behaviour | None:
        if isinstance(meaning, tuple) and meaning[0] in self._declared:
            return ENDS_AWAITED if is_coroutine(meaning[0].code) else ENDS
        return super().behaviour_of_call(meaning)

    def _passes(self, code: CodeType, value: Value, is_async: bool, nesting: int) -> bool:
        meanings = self.names.meanings(code, value)
        behaviours = [self.behaviour_of_manager(each, is_async, nesting) for each in meanings or ()]
        return SWALLOWS not in [*behaviours, self._as_written(value, meanings)]

    def swallows(self, meaning: Meaning) -> bool:
        """In a `with` of either kind."""
        return any(
            self.behaviour_of_manager(meaning, a, NESTING) == SWALLOWS for a in (False, True)
        )

    def _generator_behaviour(self, definition: Definition, nesting: int) -> Behaviour | None:
        decorators = self.names.decorators(definition) if is_generator(definition.code) else []
        is_manager = decorators and decorators[0] and any(map(makes_manager, decorators[0]))
        if is_manager and self._can_swallow(definition.code, nesting):
            return SWALLOWS
        if self.may_make_swallower(definition.code):  # as by `return suppress(OSError)`
            code, results = definition.code, self.names.scan(definition.code).returns
            if not all(self._passes(code, result, False, nesting) for result in results):
                return SWALLOWS
        return self._configured_own(definition) or (PASSES if is_manager else None)

    def may_make_swallower(self, code: CodeType) -> bool:
        return is_plain_function(code) and not self._swallower_names.isdisjoint(code.co_names)

    @lazy
    def _swallower_names(self) -> set[str]:
        names = self.names
        own = {cls.code.co_name for cls in names.classes if "__exit__" in cls.code.co_names}
        return own | {
            last_part(each) for each, behaviour in names.table.items() if behaviour == SWALLOWS
        }

    def _class_behaviour(self, cls: Definition, is_async: bool) -> Behaviour | None:
        names, name = self.names, "__aexit__" if is_async else "__exit__"
        start: list[Class] = [cls]
        found = providers(
            start, lambda c: isinstance(c, str) or names.defines(c, name), names.bases
        )
        if any(isinstance(each, str) and self._outside(each) == SWALLOWS for each in found):
            return SWALLOWS
        methods = names.member(cls, name) if name in names.mentioned else None
        codes = [method[0].code for method in methods or () if isinstance(method, tuple)]
        if any(_is_meant_to_swallow(value) for code in codes for value in names.scan(code).returns):
            return SWALLOWS
        return self._configured_own(cls) or (
            super()._class_behaviour(cls, is_async) if codes else None
        )


def _names_a_parser(code: CodeType) -> bool:
    return "parser" in code.co_names + slot_names(code)


def _spells_never(code: CodeType) -> bool:
    """An annotation is a name, a string or the end of a tuple; from 3.14, in code of its own."""
    ends = [each[-1] if type(each) is tuple and each else each for each in code.co_consts]
    return any(type(each) is str and each.endswith(_NEVER) for each in (*code.co_names, *ends))


def _is_meant_to_swallow(result: Value) -> bool:
    """`return self.inner.__exit__(*info)` leaves it to a manager that we do not know."""
    if isinstance(result, Constant):
        return not is_false(result)
    return type(result) is not tuple or result[-1] != CALLED or result[-2] in _TESTS
