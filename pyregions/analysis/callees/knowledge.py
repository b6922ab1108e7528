"""Which of a file's calls never return, and which of its managers never swallow.

This is the knowledge of facts. Its evidence is the standard library's documented behaviour and
the file's own code. A function *ends* if it has no normal way out. Those are found from the
ones without a `return`, and then from the callers of each that is found, until no more are.

Most code names nothing of interest, and is never scanned: `words` holds the last name of every
callee that may end.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from heapq import heappop, heappush
from itertools import count
from types import CodeType
from typing import Final

from ...core.lazy import lazy
from ...frontend.calls import managers
from ...frontend.known import Known, is_async_entry, with_entries
from ...frontend.listing import Listing, scope_of, slot_names
from ...frontend.opcodes import find
from ...frontend.returning import (
    can_return,
    can_swallow_at_yield,
    has_return,
    has_with,
    is_coroutine,
    is_generator,
    is_plain_function,
    may_lack_return,
)
from ...frontend.symbols import GLOBAL, LOCAL, NAME, Constant, Definition, Path, Value
from .library import (
    ENDS,
    ENDS_AWAITED,
    PASSES,
    Behaviour,
    agreed,
    behaviours,
    last_part,
)
from .names import Meaning, Meanings, Names, makes_manager
from .possible import PossibleNames

NESTING: Final = 3
"""How far managers are followed that are written in terms of others."""

_Judge = Callable[[CodeType, Value, bool, int], bool]

_UNBOUND_METHODS: Final = frozenset({"classmethod", "staticmethod"})


def ending_words(table: Mapping[str, Behaviour]) -> list[str]:
    return [
        last_part(name) for name, behaviour in table.items() if behaviour in (ENDS, ENDS_AWAITED)
    ]


# `error` is in most files. It is worth a look only in one that names a class of parser.
_WORDS: Final = sorted(set(ending_words(behaviours(trusting=False))) - {"error"})
_PARSERS: Final = ("ArgumentParser", "OptionParser")


class Callees:
    def __init__(self, names: Names, is_notebook: bool):
        self.names = names
        self.is_notebook = is_notebook
        self.words: set[str] = set()
        self.ending: set[int] = set()
        """The `id` of the code of each function that ends."""
        self._managers: dict[tuple[Definition, bool, int], Behaviour | None] = {}
        self._suspects: set[int] = set()
        self._aliases: dict[str, list[tuple[str, CodeType | None]]] = defaultdict(list)
        self._candidates = {id(code): code for code in self._functions_of_interest()}
        self._queued: dict[int, CodeType] = {}
        self._work: list[tuple[int, int, int]] = []
        self._turns = count()
        self._find_endings()

    def learn(self, listing: Listing) -> Known | None:
        """What the front end should know of one of the file's code objects."""
        code = self.own_code(listing.code)
        if code is None or not (id(code) in self._suspects or has_with(code)):
            return None
        known = self._known(code, listing, NESTING)
        return Known(_in_every_copy(listing, known.never_return), known.never_swallow)

    def may_end(self, code: CodeType) -> bool:
        """False if no call in the code is known never to return."""
        own = self.own_code(code)
        return own is not None and bool(self._endings(own))

    @lazy
    def possible(self) -> PossibleNames:
        return PossibleNames(self.names)

    def origins(self, code: CodeType, name: str) -> frozenset[str] | None:
        """The dotted names that a name can stand for in the code, if it is sure to be one."""
        found = self._lookup(code, name) or ()
        dotted = frozenset(meaning for meaning in found if isinstance(meaning, str))
        return dotted if dotted and len(dotted) == len(found) else None

    def is_builtin(self, code: CodeType, name: str) -> bool:
        return self._lookup(code, name) == frozenset({f"builtins.{name}"})

    def own_function(self, code: CodeType, name: str) -> CodeType | None:
        """The one undecorated function of the file that a name can stand for in the code."""
        meaning, *others = self._lookup(code, name) or [""]
        if others or isinstance(meaning, str) or meaning[1]:
            return None
        definition = meaning[0]
        return definition.code if definition.bases is None and not definition.decorators else None

    def _lookup(self, code: CodeType, name: str) -> Meanings:
        own = self.own_code(code)
        if own is None:
            return None
        kind = LOCAL if name in slot_names(own) else GLOBAL if scope_of(own) == "function" else NAME
        return self.names.meanings(own, (kind, name))

    def own_code(self, code: CodeType) -> CodeType | None:
        """A live function's code is equal to one of the file's, but is another object."""
        return code if id(code) in self.names.parents else self._by_value.get(code)

    @lazy
    def _by_value(self) -> dict[CodeType, CodeType]:
        return {code: code for code in self.names.codes}

    # Functions that end.

    def _find_endings(self) -> None:
        self._queue(filter(may_lack_return, self._candidates.values()))
        self._start()
        while self._work:
            code = self._queued.pop(heappop(self._work)[-1])
            if id(code) not in self.ending and self._ends(code):
                self._add_ending(code)

    def _start(self) -> None:
        self._add_words(_WORDS)
        if not self.names.mentioned.isdisjoint(_PARSERS):
            self._add_words(["error"])

    def _queue(self, codes: Iterable[CodeType]) -> None:
        """The shortest first, so that a function with many callees is not tried after each."""
        for code in codes:
            if id(code) in self._candidates and id(code) not in self._queued:
                self._queued[id(code)] = code
                heappush(self._work, (len(code.co_code), next(self._turns), id(code)))

    def _add_ending(self, code: CodeType) -> None:
        self.ending.add(id(code))
        self._managers.clear()
        home = self.names.home(code)
        if home and id(code) in self.names.definitions(home):
            self._add_word(self.names.definitions(home)[id(code)][0], home)

    def _add_words(self, words: Iterable[str]) -> None:
        for word in filter(self.names.mentioned.__contains__, words):
            self._add_word(word, None)

    def _add_word(self, first: str, home: CodeType | None) -> None:
        """`home` stores the word, perhaps as a local, which `users` does not list.

        After `from sys import exit as leave` or `leave = sys.exit`, `leave` is a word too.
        """
        waiting = [(first, home)]
        for word, home in waiting:
            users = self.names.users.get(word, []) + ([home] if home else [])
            self._queue(users)
            if word not in self.words:
                self.words.add(word)
                waiting += self._aliases.pop(word, ())
            for code in users:
                if id(code) not in self._suspects:
                    self._suspects.add(id(code))
                    for original, alias in self.names.aliases(code):
                        if original in self.words:
                            waiting.append((alias, code))
                        else:
                            self._aliases[original].append((alias, code))

    def _functions_of_interest(self) -> Iterable[CodeType]:
        """Those that may be found to end. Not an instance's method: a subclass may replace it."""
        for home, inner in self.names.inner:
            if scope_of(home) != "class" or not _UNBOUND_METHODS.isdisjoint(home.co_names):
                yield from filter(is_plain_function, inner)

    def _ends(self, code: CodeType) -> bool:
        if not has_return(code):
            return True
        endings = self._endings(code)
        listing = self.names.listing(code) if endings or may_lack_return(code) else None
        # Most can return whatever their managers do, and then those need not be looked up.
        if listing is None or can_return(listing, Known(endings, with_entries(listing))):
            return False
        # `with unknown(): raise E` never makes a function end, and all its callers with it.
        passing = self._passing(code, listing, NESTING, self._surely_passes)
        return not can_return(listing, Known(endings, passing))

    def _known(self, code: CodeType, listing: Listing, nesting: int) -> Known:
        passing = self._passing(code, listing, nesting, self._passes) if has_with(code) else []
        return Known(self._endings(code), passing)

    def _endings(self, code: CodeType) -> list[int]:
        if id(code) not in self._suspects:
            return []
        scan, endings = self.names.scan(code), []
        for i, path in scan.calls.items():
            if path[-2] in self.words:
                behaviour = self._call_behaviour(code, path)
                if behaviour == ENDS:
                    endings.append(i)
                elif behaviour == ENDS_AWAITED and i in scan.awaited:
                    endings.append(i + 1)
        return endings

    def _call_behaviour(self, code: CodeType, path: Path) -> Behaviour | None:
        return agreed(map(self.behaviour_of_call, self.names.meanings(code, path) or ()))

    def behaviour_of_call(self, meaning: Meaning) -> Behaviour | None:
        if self.is_notebook and meaning in ("builtins.exit()", "builtins.quit()"):
            return None  # IPython's own ask the kernel to stop, and return
        if isinstance(meaning, str):
            return self._outside(meaning)
        definition = meaning[0]
        if id(definition.code) not in self.ending or self.names.decorators(definition):
            return None
        return ENDS_AWAITED if is_coroutine(definition.code) else ENDS

    def _outside(self, dotted: str) -> Behaviour | None:
        return behaviours(trusting=False).get(dotted)

    # Managers.

    def _passing(self, code: CodeType, listing: Listing, nesting: int, passes: _Judge) -> list[int]:
        return [
            i
            for i, value in managers(listing).items()
            if passes(code, value, is_async_entry(listing, i), nesting)
        ]

    def _passes(self, code: CodeType, value: Value, is_async: bool, nesting: int) -> bool:
        return self._surely_passes(code, value, is_async, nesting)

    def _surely_passes(self, code: CodeType, value: Value, is_async: bool, nesting: int) -> bool:
        meanings = self.names.meanings(code, value) or ()
        return agreed(self.behaviour_of_manager(m, is_async, nesting) for m in meanings) == PASSES

    def behaviour_of_manager(
        self, meaning: Meaning, is_async: bool, nesting: int
    ) -> Behaviour | None:
        if isinstance(meaning, str):
            return self._outside(meaning)
        definition, state = meaning
        if not state or not nesting:
            return None
        key = (definition, is_async, nesting)
        if key not in self._managers:
            if definition.bases is None:
                self._managers[key] = self._generator_behaviour(definition, nesting - 1)
            else:
                self._managers[key] = self._class_behaviour(definition, is_async)
        return self._managers[key]

    def _generator_behaviour(self, definition: Definition, nesting: int) -> Behaviour | None:
        decorators = self.names.decorators(definition)
        if len(decorators) == 1 and decorators[0] and all(map(makes_manager, decorators[0])):
            return None if self._can_swallow(definition.code, nesting) else PASSES
        return None

    def _can_swallow(self, code: CodeType, nesting: int) -> bool:
        listing = self.names.listing(code)
        if listing is None or not is_generator(code):
            return True
        return can_swallow_at_yield(listing, self._known(code, listing, nesting))

    def _class_behaviour(self, cls: Definition, is_async: bool) -> Behaviour | None:
        methods = self.names.member(cls, "__aexit__" if is_async else "__exit__")
        return agreed(self._exit_behaviour(method, is_async) for method in methods or ())

    def _exit_behaviour(self, method: Meaning, is_async: bool) -> Behaviour | None:
        if isinstance(method, str) or method[1] or self.names.decorators(method[0]):
            return None
        code = method[0].code
        if scope_of(code) != "function" or is_generator(code) or is_coroutine(code) != is_async:
            return None
        return PASSES if all(map(is_false, self.names.scan(code).returns)) else None


def is_false(value: Value) -> bool:
    return isinstance(value, Constant) and not value.value


def _in_every_copy(listing: Listing, chosen: Collection[int]) -> Collection[int]:
    """The compiler may copy the call in `return (f if a else exit)()` into both arms."""
    if not chosen:
        return chosen
    opcodes, spans, members = listing.ops, listing.spans, set(chosen)
    doubtful = {
        (opcodes[i], spans[i])
        for i in find(opcodes, *{opcodes[i] for i in chosen})
        if i not in members
    }
    return [i for i in chosen if (opcodes[i], spans[i]) not in doubtful]
