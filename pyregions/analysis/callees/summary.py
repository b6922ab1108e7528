"""The summary of a file, from the trusting knowledge of it."""

from __future__ import annotations

from types import CodeType

from ...frontend.calls import has_import
from ...frontend.symbols import CALLED, GLOBAL, IMPORTED, NAME, Definition, Value
from .context import OWN, ClassSummary, Summary
from .library import SWALLOWS, Effect, agreed, attribute
from .names import Class, Meaning, Meanings
from .trust import TrustingCallees


def summarise(callees: TrustingCallees) -> Summary:
    names = callees.names
    summary = Summary(
        aliases={},
        effects={},
        classes={},
        stars=names.stars,
        imports=sorted(
            {name for c in names.codes if has_import(c) for name in _imports(callees, c)}
        ),
        mentioned=sorted(names.mentioned),
    )
    for root in names.roots:
        for (kind, name), values in names.scan(root).stores.items():
            if kind in (NAME, GLOBAL):
                is_dull = all(_is_dull(callees, value) for value in values)
                meanings = None if is_dull else names.meanings(root, (GLOBAL, name))
                alias = _spelled(next(iter(meanings))) if meanings and len(meanings) == 1 else None
                if alias:
                    summary["aliases"][name] = alias
                else:
                    summary["effects"][name] = _effect(callees, meanings)
    for cls in names.classes:
        summary["classes"][OWN + cls.code.co_qualname] = _class(callees, cls)
    return summary


def _imports(callees: TrustingCallees, code: CodeType) -> list[str]:
    found = []
    for values in callees.names.scan(code).stores.values():
        for value in values:
            if type(value) is tuple and value[0] == IMPORTED:
                dotted = value[1]
                for step in value[2:]:
                    dotted = attribute(dotted, step)
                found.append(dotted)
    return found


def _is_dull(callees: TrustingCallees, value: Value) -> bool:
    """True of most values, which need not be resolved to see that they do nothing of note."""
    if not isinstance(value, Definition):
        return type(value) is not tuple
    if value.bases is not None or id(value.code) in callees.ending:
        return False
    return not value.decorators and not callees.configured


def _spelled(meaning: Meaning | Class) -> str | None:
    definition = meaning[0] if isinstance(meaning, tuple) else meaning
    if isinstance(definition, Definition):
        return None if definition.bases is None else OWN + definition.code.co_qualname
    return definition


def _effect(callees: TrustingCallees, meanings: Meanings) -> Effect | None:
    """Of calling something."""
    results: list[Meaning] = [
        each + CALLED if isinstance(each, str) else (each[0], CALLED) for each in meanings or ()
    ]
    if any(map(callees.swallows, results)):
        return SWALLOWS
    return agreed(map(callees.effect_of_call, results))


def _class(callees: TrustingCallees, cls: Definition) -> ClassSummary:
    names = callees.names
    members: dict[str, Effect | None] = {}
    for (kind, name), values in names.scan(cls.code).stores.items():
        if kind == NAME and not (name.startswith("__") and name.endswith("__")):
            is_dull = all(_is_dull(callees, value) for value in values)
            members[name] = None if is_dull else _effect(callees, names.member(cls, name))
    bases = sorted(filter(None, map(_spelled, names.bases(cls))))
    return ClassSummary(bases=bases, members=members, swallows=callees.swallows((cls, CALLED)))
