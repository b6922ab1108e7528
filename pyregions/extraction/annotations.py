"""One annotation, as the helper can repeat it. It must not fail, or do anything, where it stands.

A parameter's annotation was evaluated beside the helper, and is copied. A local variable's never
was, so it is quoted unless it is plainly safe. `Optional`, `Union` and `List` get today's
spelling, since a linter would report each further use of them.
"""

from __future__ import annotations

import ast
import builtins
from copy import deepcopy

from ..analysis.scopes.scope import Scope
from ..analysis.syntax import span_of

_CONTAINERS = ("dict", "frozenset", "list", "set", "tuple", "type")
_SCALARS = ("bool", "bytearray", "bytes", "complex", "float", "int", "str")
_ACTIVE = (ast.Await, ast.Lambda, ast.NamedExpr, ast.Starred, ast.Yield, ast.YieldFrom)
_TYPING = ("typing", "typing_extensions")


class Annotation:
    """`scope` is where it was written. `members` are those of its union, or else itself.

    `pattern` makes the type of `*args` from that of one argument, as `tuple[{}, ...]` does.
    """

    def __init__(self, node: ast.expr, scope: Scope, was_evaluated: bool, pattern: str = "{}"):
        self._pattern = pattern
        self._node = node
        self._scope = scope
        self._was_evaluated = was_evaluated
        self._is_changed = False
        self.members = self._members(deepcopy(_unquoted(node)))
        self.is_inert = not any(isinstance(part, _ACTIVE) for part in self.parts)

    @property
    def parts(self) -> list[ast.AST]:
        return [part for member in self.members for part in ast.walk(member)]

    @property
    def names(self) -> set[str]:
        return {part.id for part in self.parts if isinstance(part, ast.Name)}

    @property
    def form(self) -> str:
        """`Final` for `typing.Final[int]`, and so for all that `typing` has."""
        return self._typing_name(self.members[0])

    @property
    def is_concrete(self) -> bool:
        """Whether it is one class that is no union in disguise, as an alias may be."""
        if self._pattern != "{}":
            return True
        member = self.members[0]
        head = member.value if isinstance(member, ast.Subscript) else member
        if len(self.members) > 1 or not isinstance(head, ast.Name):
            return False
        owner = self._scope.owner_of(head.id)
        if owner:
            return any(isinstance(each, ast.ClassDef) for each in owner.binders.get(head.id, ()))
        return head.id in _CONTAINERS or head.id in _SCALARS

    @property
    def member_texts(self) -> frozenset[str]:
        return frozenset(map(ast.unparse, self.members))

    def narrow(self, texts: frozenset[str]) -> None:
        """Keep only these members. One that it does not have is the name of a builtin class."""
        if texts != self.member_texts:
            added = [ast.Name(name, ast.Load()) for name in sorted(texts - self.member_texts)]
            self._keep([*added, *(each for each in self.members if ast.unparse(each) in texts)])

    def drop_implied_int(self) -> None:
        """A parameter of type `float` accepts an `int` anyway."""
        if {"int", "float"} <= self.member_texts:
            self._keep([member for member in self.members if ast.unparse(member) != "int"])

    def text(self, target: Scope, caller: Scope) -> str:
        """For a function that is defined in `target`."""
        return self._pattern.format(self._text(target, caller))

    def unquoted_text(self) -> str:
        """For a local variable, whose annotation is never evaluated."""
        return self._pattern.format(ast.unparse(_union(self.members)))

    def _text(self, target: Scope, caller: Scope) -> str:
        if self._is_changed:
            node = _union(self.members)
            text = ast.unparse(node)
        else:
            node, text = self._node, self._as_written()
        if is_postponed(target) and _unquoted(node) is not node and self.is_inert:
            return ast.unparse(_unquoted(node))
        if is_postponed(target) or (isinstance(node, ast.Constant) and not self._is_changed):
            return text
        parts = list(ast.walk(node))
        if self._is_changed and any(isinstance(part, ast.BinOp) for part in parts):
            is_safe = False  # not every class, nor every Python, has `|`
        elif self._was_evaluated and target is caller.parent and not self._is_changed:
            is_safe = caller.name not in self.names and ast.Call not in map(type, parts)
        else:
            is_safe = all(_is_plain(part, target) for part in parts)
        if is_safe:
            return text
        return repr(text) if '"' in text or "\\" in text else f'"{text}"'

    def _keep(self, members: list[ast.expr]) -> None:
        self.members = members
        self._is_changed = True

    def _as_written(self) -> str:
        text = self._scope.source.around(span_of(self._node))[1]
        return ast.unparse(self._node) if "\n" in text or type(self._node) is ast.Tuple else text

    def _typing_name(self, node: ast.expr) -> str:
        head = node.value if isinstance(node, ast.Subscript) else node
        module, _, name = self._scope.dotted(head).rpartition(".")
        return name if module in _TYPING else ""

    def _members(self, node: ast.expr) -> list[ast.expr]:
        found, stack = [], [node]
        while stack:
            node = _unquoted(stack.pop())
            form = self._typing_name(node)
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr):
                stack += [node.right, node.left]
            elif isinstance(node, ast.Subscript) and form in ("Optional", "Union"):
                self._is_changed = True
                stack += [ast.Constant(None)] if form == "Optional" else []
                stack += reversed(getattr(node.slice, "elts", [node.slice]))
            else:
                found.append(self._respelled(node))
        return sorted(found, key=lambda member: ast.unparse(member) == "None")

    def _respelled(self, node: ast.expr) -> ast.expr:
        form = self._typing_name(node)
        if isinstance(node, ast.Tuple | ast.List):
            node.elts = [_union(self._members(each)) for each in node.elts]
        elif isinstance(node, ast.Subscript) and form not in ("Literal", "Annotated"):
            node.value = self._respelled(node.value)
            node.slice = _union(self._members(node.slice))
        elif form.lower() in _CONTAINERS and form.lower() not in self._scope:
            self._is_changed = True
            return ast.Name(form.lower(), ast.Load())
        return node


def is_postponed(scope: Scope) -> bool:
    """Whether the file's annotations are never evaluated."""
    return scope.module.origin("annotations") == "__future__.annotations"


def _unquoted(node: ast.expr) -> ast.expr:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        try:
            return ast.parse(node.value.strip(), mode="eval").body
        except (SyntaxError, ValueError):
            pass  # a description, and no type
    return node


def _union(members: list[ast.expr]) -> ast.expr:
    union = members[0]
    for member in members[1:]:
        union = ast.BinOp(union, ast.BitOr(), member)
    return union


def _is_plain(part: ast.AST, target: Scope) -> bool:
    """Builtin types, as in `list[int] | None`."""
    if isinstance(part, ast.Name):
        return part.id not in target and isinstance(getattr(builtins, part.id, 0), type)
    if isinstance(part, ast.Subscript):
        return getattr(part.value, "id", "") in _CONTAINERS
    if isinstance(part, ast.BinOp):
        sides = [side for side in (part.left, part.right) if not isinstance(side, ast.Constant)]
        others = [getattr(side, "value", None) for side in (part.left, part.right)]
        return bool(sides) and ... not in others and ast.Tuple not in map(type, sides)
    if isinstance(part, ast.Constant):
        return part.value is None or part.value is ...
    return isinstance(part, ast.Tuple | ast.Load | ast.BitOr)
