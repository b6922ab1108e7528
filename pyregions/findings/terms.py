"""Expressions as terms that can be compared and rewritten.

Two equal terms have equal values as long as nothing in them has changed. What cannot promise
that, such as most calls, is `some` value, of which only the sort may be known.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import islice
from operator import eq, le, lt
from typing import Any, Final, Literal, NamedTuple

from ..analysis.callees import library
from ..analysis.syntax import last_name
from .value_sets import FALSY_OBJECT, NONE, OBJECTS, TRUTHY_OBJECT

PURE_FUNCTIONS: Final = library.last_names(lambda facts: facts.pure, methods=False)
PURE_METHODS: Final = library.last_names(lambda facts: facts.pure, methods=True)
LARGEST: Final = 160
"""The most nodes that a term is made of. It bounds every recursion over terms."""

Kind = Literal[
    "constant",  # label: the value and its type, since 1 == True
    "some",  # label: the set of values that it can have
    "name",
    "attribute",  # label: the name
    "item",
    "call",  # label: a function or, after a dot, a method, whose receiver is the first part
    "operator",
    "plus",  # label: a whole number that is added
    "display",  # label: List, Tuple or Set, since `[a]` and `(a,)` are not equal
    "not",
    "and",
    "or",
    "if",  # the test, and the two values
    "compare",  # label: ==, <, is or in; or <=, which is not the opposite of > for a NaN
    "among",  # label: an owner, and names of its constants, as Color and {RED, BLUE}
    "order",  # the subjects of facts, not expressions: how two parts are ordered,
    "which",  # and which of an owner's constants the part is
]


class Term(NamedTuple):
    kind: Kind
    label: Any = None
    parts: tuple[Term, ...] = ()


UNKNOWN: Final = Term("some", -1)
NOT_NONE: Final = Term("some", ~NONE)
OBJECT: Final = Term("some", TRUTHY_OBJECT)
TRUTHY: Final = Term("or", None, (UNKNOWN, OBJECT))
"""Any value that is true."""
PLACES: Final = ("name", "attribute", "item")

_EMPTY: Final = Term("some", FALSY_OBJECT)
_COPYING: Final = library.last_names(lambda facts: facts.keeps_items and facts.role == "collects")
_VERSION: Final = Term("attribute", "version_info", (Term("name", "sys"),))
_OPERATORS: Final = {"==": eq, "<": lt, "<=": le}
_SIGNS: Final[dict[type[ast.cmpop], tuple[str, bool, bool]]] = {
    # The sign, whether the operands change sides, and whether the result is negated.
    ast.Eq: ("==", False, False),
    ast.NotEq: ("==", False, True),
    ast.Lt: ("<", False, False),
    ast.LtE: ("<=", False, False),
    ast.Gt: ("<", True, False),
    ast.GtE: ("<=", True, False),
    ast.Is: ("is", False, False),
    ast.IsNot: ("is", False, True),
    ast.In: ("in", False, False),
    ast.NotIn: ("in", False, True),
}


def constant(value: object) -> Term:
    return Term("constant", (value, type(value)))


def name(text: str) -> Term:
    return Term("name", text)


def negation(term: Term) -> Term:
    return Term("not", None, (term,))


def joined(kind: Literal["and", "or"], terms: Iterable[Term]) -> Term:
    *parts, whole = list(terms) or [constant(kind == "and")]
    for part in reversed(parts):
        whole = Term(kind, None, (part, whole))
    return whole


def compare(sign: str, left: Term, right: Term) -> Term:
    return Term("compare", sign, (left, right))


def whole_number(term: Term) -> int | None:
    return int(term.label[0]) if term.kind == "constant" and term.label[1] is int else None


def plus(term: Term, amount: int) -> Term:
    if (number := whole_number(term)) is not None:
        return constant(number + amount)
    if term.kind == "plus":
        term, amount = term.parts[0], amount + term.label
    return Term("plus", amount, (term,)) if amount else term


@lru_cache(4096)
def inside(term: Term) -> frozenset[Term]:
    """A term, and every term in it."""
    return frozenset([term]).union(*map(inside, term.parts))


def places(term: Term) -> set[Term]:
    """The outermost names, attributes and items in a term."""
    return {term} if term.kind in PLACES else set().union(*map(places, term.parts))


def replaced(term: Term, old: Term, new: Term) -> Term:
    if term == old:
        return new
    if old not in inside(term):
        return term
    parts = tuple([replaced(part, old, new) for part in term.parts])
    return plus(parts[0], term.label) if term.kind == "plus" else term._replace(parts=parts)


def named_constant(term: Term) -> tuple[Term | None, str] | None:
    """The owner and name of `Color.RED` or `RED`, which by custom are constants."""
    if term.kind in ("name", "attribute") and term.label.isupper() and len(term.label) > 1:
        return (term.parts[0] if term.parts else None), term.label
    return None


class Reader:
    """Makes terms. If it is `trusting`, constants with different names have different values."""

    def __init__(self, is_builtin: Callable[[str], bool], trusting: bool):
        self.is_builtin = is_builtin
        self._trusting = trusting
        self._known: dict[ast.expr, Term] = {}

    def term(self, node: ast.expr) -> Term:
        if node not in self._known:
            # Each node has a character of its own, and at most two helpers, such as its context.
            width = (node.end_col_offset or 0) - node.col_offset
            is_short = node.lineno == node.end_lineno and width < LARGEST // 3
            is_large = not is_short and next(islice(ast.walk(node), LARGEST, None), None)
            self._known[node] = UNKNOWN if is_large else self._term(node)
        return self._known[node]

    def _terms(self, nodes: Iterable[ast.expr]) -> tuple[Term, ...]:
        return tuple(map(self._term, nodes))

    def _term(self, node: ast.expr) -> Term:
        match node:
            case ast.Name("TYPE_CHECKING") | ast.Attribute(_, "TYPE_CHECKING") if self._trusting:
                return constant(False)
            case ast.Name(id=text) | ast.NamedExpr(target=ast.Name(id=text)):
                return name(text)
            case ast.Constant(value=value):
                return NOT_NONE if isinstance(value, complex) else constant(value)
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as value)):
                return constant(-value)
            case ast.Attribute():
                return Term("attribute", node.attr, self._terms([node.value]))
            case ast.Subscript():
                return Term("item", None, self._terms([node.value, node.slice]))
            case ast.Slice():
                bounds = node.lower, node.upper, node.step
                return Term("operator", ":", self._terms(b or ast.Constant(None) for b in bounds))
            case ast.UnaryOp(op=ast.Not()):
                return negation(self._term(node.operand))
            case ast.BoolOp():
                kind: Literal["and", "or"] = "and" if isinstance(node.op, ast.And) else "or"
                return joined(kind, self._terms(node.values))
            case ast.IfExp():
                return Term("if", None, self._terms([node.test, node.body, node.orelse]))
            case ast.Compare():
                sides = self._terms([node.left, *node.comparators])
                return joined("and", map(self.comparison, node.ops, sides, sides[1:]))
            case ast.BinOp():
                return self._operation(node)
            case ast.Tuple() | ast.List() | ast.Set():
                if any(isinstance(element, ast.Starred) for element in node.elts):
                    return NOT_NONE if len(node.elts) == 1 else _filled(node.elts)
                return Term("display", type(node).__name__, self._terms(node.elts))
            case ast.Dict():
                return _filled(node.keys) if node.keys else _EMPTY
            case ast.Call():
                return self._call(node)
            case ast.ListComp() | ast.SetComp() | ast.DictComp():
                return Term("some", OBJECTS)
            case ast.Lambda():
                return OBJECT
            case ast.JoinedStr():
                return TRUTHY if any(map(_has_words, node.values)) else NOT_NONE
        return UNKNOWN

    def _operation(self, node: ast.BinOp) -> Term:
        if isinstance(node.op, ast.Mod | ast.Add) and _has_words(node.left) and self._trusting:
            return TRUTHY
        left, right = self._terms([node.left, node.right])
        number = whole_number(right)
        if number is not None and isinstance(node.op, ast.Add | ast.Sub):
            return plus(left, number if isinstance(node.op, ast.Add) else -number)
        return Term("operator", type(node.op).__name__, (left, right))

    def _call(self, node: ast.Call) -> Term:
        callee = last_name(node)
        is_builtin = isinstance(node.func, ast.Name) and self.is_builtin(callee)
        if is_builtin and callee in ("list", "set", "dict") and not node.args + node.keywords:
            return _EMPTY
        if is_builtin and callee in _COPYING and len(node.args) == 1 and self._trusting:
            # It is empty if its argument is. A true one may be an iterator that is spent.
            return Term("if", None, (self._term(node.args[0]), Term("some", OBJECTS), _EMPTY))
        if callee in ("split", "rsplit") and self._trusting and _has_separator(node):
            return OBJECT  # a list that is never empty
        if not self.is_pure(node):
            return NOT_NONE if callee.istitle() and self._trusting else UNKNOWN
        if isinstance(node.func, ast.Attribute):
            return Term("call", f".{callee}", self._terms([node.func.value, *node.args]))
        parts = self._terms(node.args)
        if callee == "bool" and len(parts) == 1:
            return negation(negation(parts[0]))
        if callee == "isinstance" and len(parts) == 2:
            return joined("or", [Term("call", callee, (parts[0], c)) for c in _classes(parts[1])])
        return Term("call", callee, parts)

    def is_pure(self, node: ast.Call) -> bool:
        """Whether a call changes nothing, and gives the same again."""
        callee = last_name(node)
        if node.keywords:
            return False
        if isinstance(node.func, ast.Name):
            return callee in PURE_FUNCTIONS and self.is_builtin(callee)
        return callee in PURE_METHODS and (callee != "get" or bool(node.args))  # not a queue's

    def comparison(self, operator: ast.cmpop, left: Term, right: Term) -> Term:
        sign, swaps, negates = _SIGNS[type(operator)]
        if sign == "in" and right.kind == "display":  # here its type makes no difference
            right = right._replace(label="Tuple")
        term = compare(sign, right, left) if swaps else compare(sign, left, right)
        if self._trusting and (is_so := _on_every_version(term)) is not None:
            term = constant(is_so)
        elif self._trusting and sign in ("==", "is", "in"):
            if sign != "in" and named_constant(left):
                left, right = right, left
            choices = (right,) if sign != "in" else right.parts if right.kind == "display" else ()
            named = [found for found in map(named_constant, choices) if found]
            owners = {owner for owner, _ in named}
            if len(named) == len(choices) and len(owners) == 1 and not named_constant(left):
                if left.kind != "constant":
                    term = Term("among", (*owners, tuple(text for _, text in named)), (left,))
            elif sign == "in" and choices and any(c.kind != "constant" for c in choices):
                term = joined("or", [self.comparison(ast.Eq(), left, c) for c in choices])
        return negation(term) if negates else term


def _on_every_version(test: Term) -> bool | None:
    """The outcome of a comparison with `sys.version_info`, if no version from 3.11 differs."""
    outcomes = set(by_version(test))
    return outcomes.pop() if len(outcomes) == 1 else None


def by_version(term: Term) -> list[Any]:
    """A term's value on each Python from 3.11. Empty, unless `sys.version_info` alone gives it."""
    if _VERSION not in inside(term):
        return []
    try:
        return [_version_part(term, (3, minor, 0)) for minor in (11, 12, 13, 14, 15, 99)]
    except (TypeError, LookupError, ValueError):
        return []


def _version_part(term: Term, version: tuple[int, ...]) -> Any:
    if term == _VERSION:
        return version
    if term.kind == "constant":
        return term.label[0]
    values = [_version_part(part, version) for part in term.parts]
    if term.kind == "compare":
        return _OPERATORS[term.label](*values)
    makers: dict[object, Callable[[], object]] = {
        ("display", "Tuple"): lambda: tuple(values),
        ("item", None): lambda: values[0][values[1]],
        ("operator", ":"): lambda: slice(*values),
        ("attribute", "major"): lambda: values[0][0],
    }
    return makers[term.kind, term.label]()


def _has_separator(split: ast.Call) -> bool:
    match split:
        case ast.Call(func=ast.Attribute(), args=[ast.Constant(value=str() | bytes()), *_]):
            return True
    return False


def _has_words(node: ast.expr) -> bool:
    """Whether this is a text that is not empty, however it is formatted."""
    return isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value


def _filled(elements: Iterable[ast.expr | None]) -> Term:
    """A display in which something is unpacked."""
    return OBJECT if any(e and not isinstance(e, ast.Starred) for e in elements) else NOT_NONE


def _classes(term: Term) -> list[Term]:
    if term.kind == "display" or (term.kind, term.label) == ("operator", "BitOr"):
        return [each for part in term.parts for each in _classes(part)]
    return [term]
