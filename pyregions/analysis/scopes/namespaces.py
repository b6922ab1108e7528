"""The module, classes and functions of a file, and what the names in them stand for."""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from types import CodeType
from typing import TYPE_CHECKING

from ...core.lazy import lazy, remembered
from ...frontend.listing import Span
from ...frontend.scopes import inner_codes
from ...sources.source import Source
from ..outline import Clause, Scope, suites
from .events import Def, imported_name, parameters

if TYPE_CHECKING:
    from ..function import Function, Module

Binder = ast.stmt | ast.arg


class Namespace:
    """`suite` is the list of statements that `node` stands in."""

    def __init__(
        self,
        source: Source,
        node: Scope | ast.Module,
        parent: Namespace | None = None,
        suite: Sequence[Clause] = (),
    ):
        self.source = source
        self.node = node
        self.parent = parent
        self.suite = suite
        self.name: str = getattr(node, "name", "<module>")
        self.is_class = isinstance(node, ast.ClassDef)
        self.module: Namespace = parent.module if parent else self
        self.private: str = self.name if self.is_class else parent.private if parent else ""
        """The class whose name is put before private names."""
        self.file: Module | None = None
        """For the module, the compiled code of its file, if that is known."""

    @lazy
    def by_node(self) -> dict[ast.AST, Namespace]:
        return {each.node: each for each in (self, *self.descendants)}

    @lazy
    def code(self) -> CodeType | None:
        """None if the compiler dropped it."""
        if not self.parent:
            codes = self.file.codes if self.file else ()
            return codes[0] if len(codes) == 1 else None
        assert not isinstance(self.node, ast.Module)
        line = min(each.lineno for each in (self.node, *self.node.decorator_list))
        return self.parent._inner_codes.get((self.name, line))

    @lazy
    def _inner_codes(self) -> dict[tuple[str, int], CodeType]:
        inner = inner_codes(self.code) if self.code else []
        inner += [
            c for code in inner if code.co_name.startswith("<generic ") for c in inner_codes(code)
        ]
        return {(code.co_name, code.co_firstlineno): code for code in inner}

    @lazy
    def suites(self) -> list[Sequence[Clause]]:
        """Its own, at any depth."""
        found: list[Sequence[Clause]] = [self.node.body]
        for suite in found:
            for node in suite:
                if not isinstance(node, Scope):
                    found += [inner for _, inner in suites(node)]
        return found

    @lazy
    def children(self) -> list[Namespace]:
        return [
            Namespace(self.source, node, self, suite)
            for suite in self.suites
            for node in suite
            if isinstance(node, Scope)
        ]

    @lazy
    def descendants(self) -> list[Namespace]:
        found = list(self.children)
        for each in found:
            found += each.children
        return found

    @lazy
    def binders(self) -> dict[str, list[Binder]]:
        """The parameters and statements that bind or delete each name. `*` is a star import."""
        found: dict[str, list[Binder]] = {}
        for each in parameters(self.node.args) if isinstance(self.node, Def) else ():
            found[each.arg] = [each]
        for suite in self.suites:
            for node in suite:
                if isinstance(node, ast.stmt):
                    for name in _bound_by(node):
                        found.setdefault(name, []).append(node)
        return found

    def owner_of(self, name: str) -> Namespace | None:
        """Where a name that is read here is bound. None for a builtin."""
        space: Namespace | None = self
        while space and not (name in space.binders and (space is self or not space.is_class)):
            space = space.parent
        return space

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.owner_of(name) is not None

    def dotted(self, node: ast.AST) -> str:
        """`os.path.join` however it was imported, `builtins.len`, or else the name as written."""
        attributes = []
        while isinstance(node, ast.Attribute):
            attributes.append(node.attr)
            node = node.value
        root = self.origin(node.id) if isinstance(node, ast.Name) else "?"
        return ".".join([root, *reversed(attributes)])

    def origin(self, name: str) -> str:
        """A relative import keeps its dots."""
        owner = self.owner_of(name)
        if not owner:
            return f"builtins.{name}"
        for binder in owner.binders[name]:
            if isinstance(binder, ast.Import | ast.ImportFrom):
                alias = next(each for each in binder.names if imported_name(each) == name)
                if isinstance(binder, ast.Import):
                    return alias.name if alias.asname else name
                return imported_from(binder) + alias.name
        return name


@remembered
def module_of(source: Source) -> Namespace:
    assert isinstance(source.tree, ast.Module)
    return Namespace(source, source.tree)


def module_around(function: Function) -> Namespace:
    """The module of a function that has source, with the code of the file."""
    assert function.source
    module = module_of(function.source)
    module.file = module.file or function.module
    return module


def namespace_of(function: Function) -> Namespace | None:
    """None for a lambda, and if there is no source."""
    if not function.outline:
        return None
    module = module_around(function)
    return module.by_node[function.outline.node]


def imported_from(node: ast.ImportFrom) -> str:
    """What comes before each name, with the last dot."""
    return "." * node.level + (f"{node.module}." if node.module else "")


def last_name(node: ast.AST) -> str:
    """`c` for `a.b.c`, `a.c[T]` or `c(x)`."""
    while isinstance(node, ast.Call | ast.Subscript):
        node = node.func if isinstance(node, ast.Call) else node.value
    return getattr(node, "attr", None) or getattr(node, "id", "")


def first_line(node: Clause, source: Source) -> int:
    """That of the first `@`, if there is one."""
    if isinstance(node, ast.match_case):
        return node.pattern.lineno
    if not (isinstance(node, Scope) and node.decorator_list):
        return node.lineno
    line = node.decorator_list[0].lineno
    while not source.line(line).lstrip().startswith("@"):
        line -= 1
    return line


def span_of(node: ast.expr | ast.stmt) -> Span:
    return node.lineno, node.end_lineno or 0, node.col_offset, node.end_col_offset or 0


def _bound_by(node: ast.stmt) -> Iterator[str]:
    targets: list[ast.expr | None] = []
    if isinstance(node, Scope):
        yield node.name
    elif isinstance(node, ast.Import | ast.ImportFrom):
        yield from map(imported_name, node.names)
    elif isinstance(node, ast.Assign | ast.Delete):
        targets += node.targets
    elif isinstance(node, ast.AnnAssign | ast.AugAssign | ast.For | ast.AsyncFor):
        targets.append(node.target)
    elif isinstance(node, ast.With | ast.AsyncWith):
        targets += [item.optional_vars for item in node.items]
    for target in targets:
        if isinstance(target, ast.Name):
            yield target.id
        elif isinstance(target, ast.Tuple | ast.List):
            targets += target.elts
        elif isinstance(target, ast.Starred):
            targets.append(target.value)
