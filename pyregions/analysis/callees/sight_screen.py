"""Screens for `scopes.sights` that read only bytecode, since that module parses the whole file."""

from __future__ import annotations

from functools import cache
from types import CodeType

from ...core.lazy import remembered
from ...frontend.listing import slot_names
from ...frontend.scopes import functions
from ...frontend.symbols import CALLED, Either, Value
from . import library
from .library import Sees
from .names import Names


def may_see_variables(names: Names, code: CodeType) -> bool:
    """False if no call in the code can read a variable that it is not given."""
    words = _words_for_variables(names)
    if words is None or id(code) not in names.parents:
        return True
    if not words:
        return False
    related = list(functions(code, raw=True))
    around = names.parents[id(code)]
    while around:  # it evaluates the defaults, as of `def f(look=locals)`
        related.append(around)
        around = names.parents[id(around)]
    return any(not words.isdisjoint(each.co_names + slot_names(each)) for each in related)


@remembered
def _words_for_variables(names: Names) -> set[str] | None:
    """None if the file takes a frame, for then any of its functions may look at its caller's."""
    packages = {name.partition(".")[0] for name in names.mentioned}
    packages |= {"builtins", library.ANY_RECEIVER}
    words = set()
    for package, word, sees in _seeing_rows():
        if word in names.mentioned and package in packages:
            if sees in ("frame", "frame-above"):
                return None
            if sees not in ("callers", "stacklevel"):
                words.add(word)
    return with_aliases(names, words)


@cache
def _seeing_rows() -> list[tuple[str, str, Sees]]:
    """The package, the last name and the fact of each."""
    return [
        (dotted.partition(".")[0], library.last_part(dotted), facts.sees)
        for dotted, facts in library.rows(True).items()
        if facts.sees
    ]


def with_aliases(names: Names, callees: set[str]) -> set[str]:
    """These last names, and each variable, attribute or function that may hand one of them on."""
    words, waiting = set(callees), sorted(callees)
    for word in waiting:
        for code in names.users.get(word, ()):
            scan = names.scan(code)
            stores = [(name, value) for (_, name), each in scan.stores.items() for value in each]
            for name, attribute_stores in scan.attribute_stores.items():
                stores += [(name, store.value) for store in attribute_stores]
            stores += [(code.co_name, value) for value in scan.returns]
            for alias, value in stores:
                if alias not in words and _ends_in(value, word, word not in callees):
                    words.add(alias)
                    waiting.append(alias)
    return words


def _ends_in(value: Value, word: str, may_be_called: bool) -> bool:
    paths = value.paths if isinstance(value, Either) else [value]
    return any(
        path[-1] == word or (may_be_called and path[-2:] == (word, CALLED))
        for path in paths
        if type(path) is tuple
    )
