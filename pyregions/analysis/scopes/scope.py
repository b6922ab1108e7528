"""The module, classes and functions of a file, and what the names in them stand for.

A scope says where a name is bound. What the name means is asked of `callees.Names`, which reads
bytecode. Dead code has none, so there a name is first replaced by what the tree assigns to it,
until it comes to an import or to a scope that was compiled.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator, Sequence
from types import CodeType
from typing import Final, NamedTuple

from ...core.lazy import lazy, remembered
from ...frontend.scopes import inner_codes
from ...frontend.symbols import GLOBAL, IMPORTED, LOCAL, NAME, Definition, Path
from ...sources.source import Source
from ..callees import library
from ..callees.knowledge import Callees
from ..callees.library import Facts
from ..callees.names import BUILTINS, DEPTH, Meaning, Meanings, Names, union
from ..function import Function, Module
from ..outline import Clause
from ..syntax import (
    Comprehension,
    Def,
    DefOrClass,
    defaults,
    imported_from,
    imported_name,
    in_same_scope,
    mangled,
    root_and_steps,
    type_parameters,
)
from .bindings import Binder, Bindings, assigned_values, own_suites

_MOST_PATHS: Final = 64


class _Value(NamedTuple):
    """A path that the resolver can follow, and the code in which it is looked up."""

    code: CodeType
    path: Path


class Scope:
    """The scope of a module. Those inside it are its `children`.

    `file` and `top` are the compiled file, and the code of this source in it: a notebook has one
    for each cell. Without them, all is read from the tree.
    """

    def __init__(self, source: Source, file: Module | None = None, top: CodeType | None = None):
        assert isinstance(source.tree, ast.Module)
        self.source = source
        self.file = file
        self.node: DefOrClass | ast.Module = source.tree
        self.parent: Scope | None = None
        self.module: Scope = self
        self.suite: Sequence[Clause] = ()
        """The list of statements that `node` stands in."""
        self.name = "<module>"
        self.is_class = False
        self.private = ""
        """The class whose name is put before private names."""
        self._top = top

    @lazy
    def code(self) -> CodeType | None:
        """None if the compiler dropped it."""
        if self.parent is None or isinstance(self.node, ast.Module):
            return self._top
        line = min(each.lineno for each in (self.node, *self.node.decorator_list))
        code = self.parent._inner_codes.get((self.name, line))
        # A dead definition can stay among the constants of code that makes no function.
        return code if code and id(code) in self.callees.names.parents else None

    @lazy
    def _inner_codes(self) -> dict[tuple[str, int], CodeType]:
        inner = inner_codes(self.code) if self.code else []
        for code in inner:
            if code.co_name.startswith("<generic "):
                inner += inner_codes(code)
        return {(code.co_name, code.co_firstlineno): code for code in inner}

    # The tree of scopes.

    @lazy
    def suites(self) -> list[Sequence[Clause]]:
        """Its own, at any depth."""
        return own_suites(self.node)

    @lazy
    def children(self) -> list[Scope]:
        return [
            _InnerScope(self, node, suite)
            for suite in self.suites
            for node in suite
            if isinstance(node, DefOrClass)
        ]

    @lazy
    def descendants(self) -> list[Scope]:
        found = list(self.children)
        for each in found:
            found += each.children
        return found

    @lazy
    def by_node(self) -> dict[ast.AST, Scope]:
        return {each.node: each for each in (self, *self.descendants)}

    def scope_of(self, definition: Definition) -> Scope | None:
        """That of a meaning. None for a lambda, and for what another cell defines."""
        return self.module.by_code.get(id(definition.code))

    @lazy
    def by_code(self) -> dict[int, Scope]:
        return {id(each.code): each for each in self.descendants}

    # Where names are bound.

    @lazy
    def bindings(self) -> Bindings:
        return Bindings(self.node, self.module._has_walrus)

    @lazy
    def _has_walrus(self) -> bool:
        return ":=" in self.source.text

    @property
    def binders(self) -> dict[str, list[Binder]]:
        """What binds or deletes each name here, even a global one. `*` is a star import."""
        return self.bindings.binders

    def owner_of(self, name: str) -> Scope | None:
        """Whose variable a name is that is read here. None for a builtin."""
        scope: Scope = self
        while scope.parent:
            if scope is self or not scope.is_class:
                if scope.bindings.owns(name):
                    return scope
                if name in scope.bindings.globals and name in scope.binders:
                    return self.module
                if name in scope.bindings.globals:
                    break
            scope = scope.parent
        return self.module if name in self.module.binders else None

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.owner_of(name) is not None

    @lazy
    def _hidden(self) -> set[str]:
        """The names that some lambda or comprehension here binds, and the type parameters."""
        found = set(type_parameters(self.node))
        roots: list[ast.AST] = [*self.node.body]
        while roots:
            nested = [n for n in in_same_scope(roots) if isinstance(n, ast.Lambda | Comprehension)]
            found.update(name for node in nested for name in Bindings(node).binders)
            roots = [node.body for node in nested if isinstance(node, ast.Lambda)]
        return found

    # What names mean.

    def meanings(self, node: ast.AST) -> Meanings:
        """All that an expression of this scope can be, or None if that is not sure."""
        root = root_and_steps(node)[0]
        if isinstance(root, ast.Name) and root.id in self._hidden:
            return None
        names = self.callees.names
        values = self._values(node, DEPTH, surely=True)
        return union(names.meanings(*value) if value else None for value in values) or None

    def possible(self, node: ast.AST) -> frozenset[Meaning]:
        """What an expression of this scope is seen to be at times. It may be other things, too."""
        root, steps = root_and_steps(node)
        key = (root.id, *steps) if isinstance(root, ast.Name) else node
        if key not in self._possible:
            possible = self.callees.possible
            values = filter(None, self._values(node, DEPTH, surely=False))
            meanings = (each for value in values for each in possible.meanings(*value))
            self._possible[key] = frozenset(meanings)
        return self._possible[key]

    @lazy
    def _possible(self) -> dict[object, frozenset[Meaning]]:
        return {}

    def facts(self, callee: ast.AST) -> list[Facts]:
        """The trusted rows of what an expression may be, and that of its name as a method."""
        dotted = sorted(each for each in self.possible(callee) if isinstance(each, str))
        found = [library.trusted(each) for each in dotted]
        if isinstance(callee, ast.Attribute):
            found.append(library.method(callee.attr))
        return [facts for facts in found if facts is not library.UNKNOWN]

    def is_builtin(self, name: str) -> bool:
        return self.meanings(ast.Name(name, ast.Load())) == frozenset({f"builtins.{name}"})

    @lazy
    def callees(self) -> Callees:
        """The file's knowledge, with its resolver."""
        if self.parent:
            return self.module.callees
        if self.file and self._top:
            return self.file.callees
        return Callees(Names([_NO_CODE]), is_notebook=False)

    def _values(self, node: ast.AST, depth: int, surely: bool) -> list[_Value | None]:
        """An expression as paths. None stands for a value that is no path."""
        found: list[_Value | None] = []
        work: list[tuple[ast.AST, list[str]]] = [(node, [])]
        for part, later in work:
            root, steps = root_and_steps(part)
            steps = [mangled(step, self.private) for step in steps] + later
            if isinstance(root, ast.IfExp):
                work += [(root.body, steps), (root.orelse, steps)]
            elif isinstance(root, ast.BoolOp):
                work += [(operand, steps) for operand in root.values]
            elif isinstance(root, ast.NamedExpr):
                work.append((root.value, steps))
            elif isinstance(root, ast.Name) and depth:
                for value in self._variable(root.id, depth - 1, surely):
                    found.append(value and _Value(value.code, (*value.path, *steps)))
            else:
                found.append(None)
        return _few(found)

    def _variable(self, name: str, depth: int, surely: bool) -> Iterator[_Value | None]:
        owner = self.owner_of(name) or self.module
        if owner.code:
            kind = GLOBAL if not owner.parent else NAME if owner.is_class else LOCAL
            value = _Value(owner.code, (kind, mangled(name, self.private)))
            yield value
            if surely or self.callees.possible.meanings(*value):
                return
        key = (name, depth, surely)
        if key not in owner._written:
            owner._written[key] = _few(list(owner._as_written(*key)))
        yield from owner._written[key]

    @lazy
    def _written(self) -> dict[tuple[str, int, bool], list[_Value | None]]:
        return {}

    def _as_written(self, name: str, depth: int, surely: bool) -> Iterator[_Value | None]:
        """What the tree gives to one of this scope's variables."""
        if self.parent and self.is_class:  # it reads the module's, until it has its own
            yield from self.module._variable(name, depth, surely)
        elif not self.parent and not self.code:
            if name in BUILTINS:
                yield _Value(_NO_CODE, (IMPORTED, "builtins", name))
            elif name not in self.binders:
                yield None
            if "*" in self.binders:
                yield None
        for binder in self.binders.get(name, ()):
            if isinstance(binder, ast.Import | ast.ImportFrom):
                yield from (_Value(_NO_CODE, (IMPORTED, each)) for each in _imports(binder, name))
            elif values := assigned_values(binder, name):
                for value in values:
                    yield from self._values(value, depth, surely)
            else:
                yield None
        default = defaults(self.node.args).get(name) if isinstance(self.node, Def) else None
        if default and self.parent:
            yield from self.parent._values(default, depth, surely)
        if surely and self._is_assigned_inside(name):
            yield None

    def _is_assigned_inside(self, name: str) -> bool:
        return any(
            name in each.binders and not each.bindings.owns(name) for each in self.descendants
        )

    def dotted(self, node: ast.AST) -> str:
        """`os.path.join` however it was imported, `builtins.len`, or else the name as written."""
        attributes = []
        while isinstance(node, ast.Attribute):
            attributes.append(node.attr)
            node = node.value
        root = self.origin(node.id) if isinstance(node, ast.Name) else "?"
        return ".".join([root, *reversed(attributes)])

    def origin(self, name: str) -> str:
        """What a name is first imported as, or else itself. A relative import keeps its dots."""
        owner = self.owner_of(name)
        if not owner:
            return f"builtins.{name}"
        for binder in owner.binders.get(name) or self.binders.get(name, []):
            if isinstance(binder, ast.Import | ast.ImportFrom):
                return next(_imports(binder, name))
        return name


class _InnerScope(Scope):
    def __init__(self, parent: Scope, node: DefOrClass, suite: Sequence[Clause]):
        self.source = parent.source
        self.file = parent.file
        self.node = node
        self.parent = parent
        self.module = parent.module
        self.suite = suite
        self.name = node.name
        self.is_class = isinstance(node, ast.ClassDef)
        self.private = node.name if self.is_class else parent.private


_NO_CODE: Final = compile("", "<no code>", "exec")
"""An import means the same in any code."""


def _few(values: list[_Value | None]) -> list[_Value | None]:
    return values if len(values) <= _MOST_PATHS else [*values[:_MOST_PATHS], None]


def _imports(node: ast.Import | ast.ImportFrom, name: str) -> Iterator[str]:
    for alias in node.names:
        if imported_name(alias) != name:
            continue
        if isinstance(node, ast.ImportFrom):
            yield imported_from(node) + alias.name
        else:
            yield alias.name if alias.asname else name


def module_scope(function: Function) -> Scope:
    """The scope of the module, or cell, around a function that has source."""
    source, file = function.source, function.module
    assert source
    scopes = _module_scopes(source)
    if file not in scopes:
        scopes[file] = Scope(source, file, _top_code(file, function.code) if file else None)
    return scopes[file]


def function_scope(function: Function) -> Scope | None:
    """None for a lambda, and if there is no source."""
    if not function.outline:
        return None
    module = module_scope(function)
    if function.scope == "module":
        return module
    # An outline that was parsed apart has nodes of its own.
    return module.by_node.get(function.outline.node) or module.by_code.get(id(function.code))


def release_scopes(source: Source) -> None:
    """Break their cycles once a file is done, so that its tree is freed without the collector."""
    modules = _module_scopes(source)
    scopes = list(modules.values())
    modules.clear()
    for scope in scopes:
        scopes += vars(scope).get("children", ())
        vars(scope).clear()


@remembered
def _module_scopes(source: Source) -> dict[Module | None, Scope]:
    return {}


def _top_code(file: Module, code: CodeType) -> CodeType | None:
    if len(file.codes) == 1:
        return file.codes[0]
    top, parents = file.callees.own_code(code), file.callees.names.parents
    while top and parents[id(top)]:
        top = parents[id(top)]
    return top
