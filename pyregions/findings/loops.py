"""What the header of a `for` says of its turns: that there is one, and what the target gets."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Final, NamedTuple

from ..analysis.callees import library
from ..analysis.syntax import last_name
from .terms import (
    UNKNOWN,
    Reader,
    Term,
    compare,
    constant,
    joined,
    name,
    negation,
    plus,
    whole_number,
)

_SAME_LENGTH: Final = library.last_names(lambda facts: facts.keeps_items, methods=False)
_VIEWS: Final = library.last_names(lambda facts: facts.keeps_items, methods=True)
_ENDLESS: Final = library.last_names(lambda facts: facts.gives == "endless")
_TRUE: Final = constant(True)

Constants = Callable[[str], ast.expr | None]
"""Gives the value of a module's constant."""


class Loop(NamedTuple):
    """A loop as if it were written with three hidden variables:

    is_first, has_more = True, <runs>
    while has_more:
        item, has_more = ?, <goes_on>
        assert <relation>
        is_first = False
        <target> = item
    """

    is_first: Term
    has_more: Term
    item: Term
    runs: Term
    goes_on: Term
    relation: Term
    target: ast.expr


def loop_of(node: ast.For | ast.AsyncFor, reader: Reader, constants: Constants) -> Loop:
    is_first, has_more, item = (
        name(f"{role} {node.lineno}:{node.col_offset}") for role in ("first", "more", "item")
    )
    over, target = node.iter, node.target
    first = last = None
    known: list[Term] = []
    goes_on = UNKNOWN
    if isinstance(over, ast.Call) and last_name(over) in _ENDLESS:
        goes_on = _TRUE
        first = reader.term(over.args[0]) if over.args else constant(0)
        first = first if last_name(over) == "count" and not over.keywords else None
    elif bounds := _range(over, reader):
        start, stop, step = bounds
        first, last = start, plus(stop, -step) if abs(step) == 1 else None
    elif _is_builtin_call(over, reader) == "enumerate" and isinstance(target, ast.Tuple):
        assert isinstance(over, ast.Call)
        given = [*over.args[1:], *(keyword.value for keyword in over.keywords)]
        first = reader.term(given[0]) if given else constant(0)
        target = target.elts[0] if target.elts else target
    elif isinstance(over, ast.Tuple | ast.List) and (listed := reader.term(over)).parts:
        first, last = listed.parts[0], listed.parts[-1]
        known.append(reader.comparison(ast.In(), item, listed))
    for is_not, value in (negation(is_first), first), (has_more, last):
        if value is not None:
            known.append(joined("or", [is_not, reader.comparison(ast.Eq(), item, value)]))
    runs = _TRUE if goes_on == _TRUE else runs_over(over, reader, constants)
    return Loop(is_first, has_more, item, runs, goes_on, joined("and", known), target)


def runs_over(over: ast.expr, reader: Reader, constants: Constants) -> Term:
    """A term that is true if there is a first item. A thing that is true is taken to have one."""
    inner = _unwrapped(over, reader)
    if isinstance(inner, ast.Name):
        value = constants(inner.id)
        if value and runs_over(value, reader, lambda _: None) == _TRUE:
            return _TRUE
    if bounds := _range(inner, reader):
        start, stop, step = bounds
        if stop.kind == "plus" and stop.label > 0 and start == constant(0):
            return _TRUE  # as in `range(retries + 1)`, since a count is not negative
        low, high = (start, stop) if step > 0 else (stop, start)
        numbers = _number(low, reader, constants), _number(high, reader, constants)
        if numbers[0] is not None and numbers[1] is not None:
            return constant(numbers[0] < numbers[1])
        return compare("<=", plus(low, 1), high)
    if isinstance(inner, ast.Call) and _is_builtin_call(inner, reader) == "zip" and inner.args:
        return joined("and", [runs_over(part, reader, constants) for part in inner.args[:8]])
    if _is_builtin_call(inner, reader) in ("globals", "locals"):
        return _TRUE
    if isinstance(inner, ast.Call) and last_name(inner) in ("split", "rsplit"):
        has_separator = inner.args and reader.term(inner.args[0]) != constant(None)
        words = reader.term(inner.func.value) if isinstance(inner.func, ast.Attribute) else UNKNOWN
        is_text = words.kind == "constant" and str(words.label[0]).strip()
        return _TRUE if has_separator or is_text else UNKNOWN
    if isinstance(inner, ast.Tuple | ast.List | ast.Set | ast.Dict):
        elements = inner.keys if isinstance(inner, ast.Dict) else inner.elts
        if any(element and not isinstance(element, ast.Starred) for element in elements):
            return _TRUE
    if isinstance(inner, ast.BinOp) and isinstance(inner.op, ast.Add):
        ends = [end for end in (inner.left, inner.right) if not isinstance(end, ast.BinOp)]
        return joined("or", [*(runs_over(end, reader, constants) for end in ends), UNKNOWN])
    term = reader.term(inner)
    return _TRUE if term.kind == "constant" and term.label[0] else term


def _number(term: Term, reader: Reader, constants: Constants) -> int | None:
    base, amount = (term.parts[0], term.label) if term.kind == "plus" else (term, 0)
    value = constants(base.label) if base.kind == "name" else None
    number = whole_number(reader.term(value) if value else base)
    return None if number is None else number + amount


def _is_builtin_call(node: ast.expr, reader: Reader) -> str:
    """The name of the builtin that this calls, or else empty."""
    is_plain = isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    return last_name(node) if is_plain and reader.is_builtin(last_name(node)) else ""


def _unwrapped(node: ast.expr, reader: Reader) -> ast.expr:
    """`rows` of `enumerate(sorted(rows.items()))`."""
    while isinstance(node, ast.Call):
        if node.args and _is_builtin_call(node, reader) in _SAME_LENGTH:
            node = node.args[0]
        elif isinstance(node.func, ast.Attribute) and node.func.attr in _VIEWS and not node.args:
            node = node.func.value
        else:
            break
    return node


def _range(node: ast.expr, reader: Reader) -> tuple[Term, Term, int] | None:
    """The start, stop and step of a call of `range`."""
    if not isinstance(node, ast.Call) or _is_builtin_call(node, reader) != "range":
        return None
    terms = [reader.term(argument) for argument in node.args]
    step = whole_number(terms[2]) if len(terms) == 3 else 1
    if not terms or not step:
        return None
    return (constant(0), terms[0], step) if len(terms) == 1 else (terms[0], terms[1], step)
