"""What occurs in a piece of code, in any order, and which methods the file's classes have."""

from __future__ import annotations

import ast
from typing import NamedTuple

from ..analysis.callees import library
from ..analysis.function import Module
from ..analysis.scopes.bindings import Bindings, ScopeNode
from ..analysis.syntax import (
    in_same_scope,
    last_name,
)
from ..core.lazy import lazy, remembered
from ..frontend.scopes import functions, inner_codes, inner_writes
from ..sources.source import Source
from .hooks import ATTRIBUTE, READING

_ONLY_READING = ("measures", "classifies", "reads", "computes", "fetches", "wraps")
_LEAVE_A_METHOD = {"abstractmethod", "classmethod", "contextmanager", "overload", "staticmethod"}
_FETCHING = (ast.Return, ast.Expr, ast.Constant, ast.Name, ast.Attribute, ast.Load)
_CLEANING_UP = (ast.Try, ast.TryStar, ast.With, ast.AsyncWith)
_REFLECTION = {"setattr", "vars", "__dict__", "__setattr__"}
_CLASS_MAKERS = {"setattr", "type", "new_class"}
_ACTIVE = (
    *(ast.For, ast.AsyncFor, ast.comprehension, ast.Starred, ast.With, ast.AsyncWith),
    *(ast.Await, ast.Yield, ast.YieldFrom, ast.AugAssign, ast.In, ast.NotIn),
    *(ast.Global, ast.Nonlocal, ast.Import, ast.ImportFrom, ast.ClassDef),
)


class Inventory:
    """That of a module, class, function or comprehension, or of a class attribute's value."""

    def __init__(self, node: ast.AST):
        self._node = node
        self.bound: set[str] = set()
        self.globals: set[str] = set()
        if isinstance(node, ScopeNode):
            bindings = Bindings(node)
            self.bound = set(filter(bindings.owns, bindings.binders))
            self.globals = bindings.globals

    @lazy
    def _parts(self) -> list[ast.AST]:
        body = getattr(self._node, "body", [])
        return list(in_same_scope(body if isinstance(body, list) else [body]))

    @property
    def size(self) -> int:
        return len(self._parts)

    @lazy
    def suspends(self) -> bool:
        """Whether a call only makes a generator or a coroutine."""
        if isinstance(self._node, ast.AsyncFunctionDef):
            return True
        return any(isinstance(part, ast.Yield | ast.YieldFrom) for part in self._parts)

    @lazy
    def cleans_up(self) -> bool:
        return any(isinstance(part, _CLEANING_UP) for part in self._parts)

    @lazy
    def occurring(self) -> Occurrences:
        return Occurrences(self._node)


class Occurrences:
    """What occurs anywhere in a piece of code, at any depth."""

    def __init__(self, node: ast.AST):
        self.names: set[str] = set()
        self.attributes: set[str] = set()
        self.words: set[str] = set()
        """Strings, the names of keyword arguments, and what is imported."""
        self.globals: set[str] = set()
        self.nonlocals: set[str] = set()
        self.late: set[str] = set()
        """What a `:=` in a generator expression assigns, whenever that runs."""
        self.stored_on: set[str] = set()
        """`a` for `a.x = 1`, `b` for `a.b.x = 1`, and `type` for `type(a).x = 1`."""
        self.stored: set[str] = set()
        """`x` for all of those."""
        self.classes: list[ast.ClassDef] = []
        self.properties: set[ast.AST] = set()
        """The calls such as `property(getter)`."""
        for part in ast.walk(node):
            if isinstance(part, ast.Name):
                self.names.add(part.id)
            elif isinstance(part, ast.Attribute):
                self.attributes.add(part.attr)
                if not isinstance(part.ctx, ast.Load):
                    self.stored.add(part.attr)
                    self.stored_on.add(last_name(part.value))
            elif isinstance(part, ast.Constant | ast.keyword):
                word = part.value if isinstance(part, ast.Constant) else part.arg
                if isinstance(word, str):
                    self.words.add(word)
            elif isinstance(part, ast.alias):
                self.words.add(part.name)
            elif isinstance(part, ast.Global):
                self.globals.update(part.names)
            elif isinstance(part, ast.Nonlocal):
                self.nonlocals.update(part.names)
            elif isinstance(part, ast.ClassDef):
                self.classes.append(part)
            elif isinstance(part, ast.Call) and last_name(part).endswith("property"):
                self.properties.add(part)
            elif isinstance(part, ast.GeneratorExp):
                self.late.update(p.target.id for p in ast.walk(part) if type(p) is ast.NamedExpr)
        self.names |= self.globals | self.nonlocals


class FileInventory:
    """Methods are known by name alone: any object may be of any of the file's classes."""

    def __init__(self, tree: ast.AST):
        self._scopes: dict[ast.AST, Inventory] = {}
        self.occurring = occurring = self.of(tree).occurring
        self._own = self.of(tree).bound | occurring.globals
        self.imports_all = "*" in self._own
        self.methods: dict[str, list[ast.AST]] = {}
        """For each name, the code that any class has under it."""
        self.hooks: set[str] = set()
        """The methods that run without a call in the text: special ones, and properties."""
        self.active: set[str] = set()
        """Those that may do more than read, although `a.b + c[0]` looks as if it only did."""
        self._reading: list[ast.FunctionDef | ast.AsyncFunctionDef] = []
        self._nameless = set(occurring.properties)
        for definition in occurring.classes:
            for part in in_same_scope([*definition.body]):
                self._add_member(part)

        words = occurring.names | occurring.attributes | occurring.words
        self.is_dynamic = "__getattribute__" in self.hooks or bool(words & _REFLECTION)
        """Whether an instance's method may be another than that of its class."""
        # These are given to a class from outside its body.
        given = occurring.stored | occurring.words if words & _CLASS_MAKERS else occurring.stored
        unseen = READING & given
        if self._nameless:  # any attribute may be one of those properties
            unseen |= {"__get__"}
        if "defaultdict" in words:
            unseen |= {"__missing__"}
        self.hooks |= unseen
        self.active |= unseen
        self._spread_activity()
        if words & {"runtime_checkable", "register"}:  # then `isinstance` looks at more than a type
            self.hooks.add("__instancecheck__")
        properties = sorted(name for name in self.hooks if not name.endswith("__"))
        self.getters = (*ATTRIBUTE, *properties)

    def of(self, node: ast.AST) -> Inventory:
        if node not in self._scopes:
            self._scopes[node] = Inventory(node)
        return self._scopes[node]

    def _add_member(self, node: ast.AST) -> None:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            self.methods.setdefault(node.name, []).append(node)
            decorators = set(map(last_name, node.decorator_list)) - _LEAVE_A_METHOD
            if decorators or node.name.endswith("__"):
                self.hooks.add(node.name)
            # A setter is run by a store, which is a change in any case.
            if node.name in READING or decorators - {"setter", "deleter"}:
                if decorators <= {"property", "getter"} and self._only_reads(node):
                    self._reading.append(node)
                else:
                    self.active.add(node.name)
        elif isinstance(node, ast.Assign) and not isinstance(node.value, ast.Constant):
            is_property = node.value in self._nameless
            self._nameless.discard(node.value)
            for name in (target.id for target in node.targets if isinstance(target, ast.Name)):
                self.methods.setdefault(name, []).append(node.value)
                if is_property or name.endswith("__"):
                    self.hooks.add(name)
                if is_property or name in READING:
                    self.active.add(name)

    def _spread_activity(self) -> None:
        """A hook may run others. Only one like `return self._size` is known to run few."""
        while self.active:
            before = len(self.active)
            for method in self._reading:
                parts = (part for statement in method.body for part in ast.walk(statement))
                used = {*self.of(method).occurring.attributes, *ATTRIBUTE}
                if used & self.active or not all(isinstance(part, _FETCHING) for part in parts):
                    self.active.add(method.name)
            if len(self.active) == before:
                break

    def _only_reads(self, method: ast.FunctionDef | ast.AsyncFunctionDef) -> bool:
        for part in (part for statement in method.body for part in ast.walk(statement)):
            if isinstance(part, ast.Call):
                name = part.func.id if isinstance(part.func, ast.Name) else ""
                is_shadowed = name in self._own or name in self.of(method).bound
                if is_shadowed or library.documented(f"builtins.{name}").role not in _ONLY_READING:
                    return False
            elif isinstance(part, _ACTIVE) or (
                isinstance(part, ast.Attribute | ast.Subscript | ast.Tuple | ast.List)
                and not isinstance(part.ctx, ast.Load)
            ):
                return False
        return True


@remembered
def inventory_of(source: Source) -> FileInventory:
    return FileInventory(source.tree)


class Cells(NamedTuple):
    """What the functions and classes of a notebook do with its globals."""

    uses: dict[str, set[str]]
    """For each of them, the names that its code may look up."""
    assigned: set[str]


@remembered
def cells_of(notebook: Module) -> Cells:
    cells = Cells({}, set())
    for cell in notebook.codes:
        cells.assigned.update(inner_writes(cell))
        for definition in inner_codes(cell):
            used = cells.uses.setdefault(definition.co_name, set())
            used.update(*(code.co_names for code in functions(definition, raw=True)))
    return cells
