"""Which names are the variables of a code object, and which instructions touch them.

They are a function's locals, parameters and cells, the free variables that it assigns, and
the names that a module or class body assigns. Reading any other name can only raise.
"""

from __future__ import annotations

from types import CodeType
from typing import Final

from .listing import Listing, slot_names
from .opcodes import (
    CELL_LOADS,
    DELETE,
    IMPORT_STAR,
    LOOKUP,
    MAY_WRITE,
    NEUTRAL,
    PEEK,
    RAISES,
    SAFE,
    WRITE,
    find,
    op,
    ops,
)
from .scopes import COMPREHENSIONS, is_annotation_scope, made_functions

_CO_VARARGS, _CO_VARKEYWORDS = 4, 8
_LOAD_GLOBAL, _COPY = op("LOAD_GLOBAL"), op("COPY")
_CALLS: Final = ops("CALL PRECALL")
_BOOKKEEPING: Final = frozenset(
    (
        "__annotate__",
        "__annotate_func__",
        "__classcell__",
        "__classdictcell__",
        "__conditional_annotations__",
        "__static_attributes__",
    )
)


def parameter_count(code: CodeType) -> int:
    stars = bool(code.co_flags & _CO_VARARGS) + bool(code.co_flags & _CO_VARKEYWORDS)
    return code.co_argcount + code.co_kwonlyargcount + stars


def signature(code: CodeType) -> str:
    """The names of the parameters, as a `def` would list them."""
    names = list(code.co_varnames[: parameter_count(code)])
    if code.co_flags & _CO_VARKEYWORDS:
        names[-1] = f"**{names[-1]}"
    if code.co_flags & _CO_VARARGS:
        star = names.pop(code.co_argcount + code.co_kwonlyargcount)
        names.insert(code.co_argcount, f"*{star}")
    elif code.co_kwonlyargcount:
        names.insert(code.co_argcount, "*")
    return ", ".join(names)


def resolve_variables(listing: Listing) -> None:
    if listing.scope == "function":
        _resolve_slots(listing)
    else:
        _resolve_names(listing)


def _resolve_slots(listing: Listing) -> None:
    code, roles, args = listing.code, listing.roles, listing.args
    if not code.co_cellvars and not code.co_freevars:
        listing.variables = code.co_varnames
        return
    listing.variables = slot_names(code)
    first_free = len(listing.variables) - len(code.co_freevars)
    assigned = {args[i] for i in find(roles, WRITE, DELETE)} if code.co_freevars else ()
    for i in find(listing.ops, *CELL_LOADS):
        if args[i] >= first_free:
            roles[i] = LOOKUP if args[i] in assigned else RAISES
    if "super" in code.co_names and "__class__" in code.co_freevars and code.co_argcount:
        # `super()` reads the first parameter, but only some versions compile it so.
        for i in find(listing.ops, _LOAD_GLOBAL):
            is_bare_call = listing.ops[i + 1] in _CALLS and not args[i + 1]
            if is_bare_call and code.co_names[args[i] >> 1] == "super" and not listing.raw:
                listing.stand_in(i, PEEK, 0, listing.spans[i])
    # Making a closure reads what it captures.
    for first, make, inner in made_functions(listing):
        reads = listing.raw or not is_annotation_scope(inner)
        for i in range(first, make - 2):
            roles[i] = PEEK if reads and (args[i] < first_free or args[i] in assigned) else SAFE
            if roles[i] == PEEK and inner.co_name not in COMPREHENSIONS[:3]:
                listing.captured.add(args[i])


def _resolve_names(listing: Listing) -> None:
    roles, args, spans = listing.roles, listing.args, listing.spans
    listing.variables = names = listing.code.co_names
    if not listing.raw:
        _hide_bookkeeping(listing)
    assigned = {args[i] for i in find(roles, WRITE, DELETE)}
    for i in find(roles, LOOKUP):
        if listing.ops[i] == _LOAD_GLOBAL:
            args[i] >>= 1
        if args[i] not in assigned:
            roles[i] = RAISES
    stars = find(listing.ops, op("IMPORT_STAR"))
    stars += [i for i in find(listing.ops, op("CALL_INTRINSIC_1")) if args[i] == IMPORT_STAR]
    for i in stars:
        for variable in sorted(assigned):
            if not names[variable].startswith("__"):
                listing.stand_in(i, MAY_WRITE, variable, spans[i])


def _hide_bookkeeping(listing: Listing) -> None:
    """Hide what the compiler stores in a class or module, such as `__qualname__`."""
    roles, spans = listing.roles, listing.spans
    for i in range(listing.size):
        if spans[i][0] and spans[i][3]:
            break
        if i not in listing.finals[:1]:
            listing.hide(i)
    if _BOOKKEEPING.isdisjoint(listing.variables):
        return
    for i in find(roles, WRITE):
        name = listing.variables[listing.args[i]]
        if name in _BOOKKEEPING:
            first = i - 2 if listing.ops[i - 1] == _COPY else i - 1
            # A `def __annotate__` has a span of its own; the compiler's has the body's first.
            if name != "__annotate__" or spans[i][2:] == (0, 0) or spans[i] == spans[0]:
                listing.hide(first, i + 1)
                roles[first] = NEUTRAL  # it may have taken over the place of a final `pass`
