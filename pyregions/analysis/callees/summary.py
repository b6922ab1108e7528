"""The summary of a file, from the trusting knowledge of it."""

from __future__ import annotations

from functools import reduce

from ...frontend.calls import imported_modules
from ...frontend.returning import is_generator
from ...frontend.symbols import CALLED, GLOBAL, IMPORTED, INDEXED, LOCAL, NAME, Definition, Value
from .context import OWN, ClassSummary, Summary
from .library import SWALLOWS, Behaviour, agreed, attribute
from .names import Class, Meaning, Meanings
from .trust import TrustingCallees


def summarise(callees: TrustingCallees) -> Summary:
    names = callees.names
    imports: set[str] = set()
    modules = {name for code in names.codes[len(names.roots) :] for name in imported_modules(code)}
    aliases: dict[str, str] = {}
    behaviours: dict[str, Behaviour | None] = {}
    for root in names.roots:
        for (kind, name), values in names.scan(root).stores.items():
            imported = list(filter(None, map(_imported, values)))
            imports.update(imported)
            if kind == LOCAL:  # of a comprehension
                continue
            if len(values) == len(imported) == 1:
                aliases[name] = imported[0]
            elif all(_is_dull(callees, value) for value in values):
                behaviours[name] = None
            else:
                meanings = names.meanings(root, (GLOBAL, name))
                if meanings and len(meanings) == 1 and (alias := _spelled(*meanings)):
                    aliases[name] = alias
                else:
                    behaviours[name] = _behaviour(callees, meanings)
    return Summary(
        aliases=aliases,
        behaviours=behaviours,
        classes={OWN + cls.code.co_qualname: _class(callees, cls) for cls in names.classes},
        stars=names.stars,
        imports=sorted(imports),
        modules=sorted(modules),
        mentioned=sorted(names.mentioned),
    )


def _imported(value: Value) -> str | None:
    if type(value) is not tuple or value[0] != IMPORTED:
        return None
    return reduce(attribute, value[2:], value[1])


def _is_dull(callees: TrustingCallees, value: Value) -> bool:
    """True of most values, which need not be resolved to see that they do nothing of note."""
    if not isinstance(value, Definition):
        return type(value) is not tuple or INDEXED in value
    if (
        value.bases is not None
        or id(value.code) in callees.ending
        or callees.may_make_swallower(value.code)
    ):
        return False
    return not (value.decorators and is_generator(value.code)) and not callees.configured


def _is_data(callees: TrustingCallees, value: Value) -> bool:
    """Of a class's attribute, such as `size = Field()`."""
    return type(value) is tuple and value[-1] not in callees.words


def _spelled(meaning: Meaning | Class) -> str | None:
    definition = meaning[0] if isinstance(meaning, tuple) else meaning
    if isinstance(definition, Definition):
        return None if definition.bases is None else OWN + definition.code.co_qualname
    return definition


def _behaviour(callees: TrustingCallees, meanings: Meanings) -> Behaviour | None:
    """Of calling something."""
    results: list[Meaning] = [
        each + CALLED if isinstance(each, str) else (each[0], CALLED) for each in meanings or ()
    ]
    if any(map(callees.swallows, results)):
        return SWALLOWS
    return agreed(map(callees.behaviour_of_call, results))


def _class(callees: TrustingCallees, cls: Definition) -> ClassSummary:
    names = callees.names
    members: dict[str, Behaviour | None] = {}
    for (kind, name), values in names.scan(cls.code).stores.items():
        if kind == NAME and not (name.startswith("__") and name.endswith("__")):
            is_dull = all(_is_data(callees, v) or _is_dull(callees, v) for v in values)
            members[name] = None if is_dull else _behaviour(callees, names.member(cls, name))
    bases = sorted(filter(None, map(_spelled, names.bases(cls))))
    return ClassSummary(bases=bases, members=members, swallows=callees.swallows((cls, CALLED)))
