"""Whether a name is free for the helper.

A method's name must be new to the whole family of its class. Base classes from other files are
read, never imported; one that cannot be found is reported as a doubt.
"""

from __future__ import annotations

import ast
import builtins
import keyword
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from typing import NamedTuple

from ..analysis.scopes.events import events_of
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import imported_from, last_name, mangled
from ..sources.inputs import read_file
from ..sources.modules import find_module
from ..sources.source import Source
from .body import Body
from .families import family
from .plans import Plan

_MOST_CLASSES = 200


class Clash(NamedTuple):
    """`line` is 0 if no line of the file is at fault."""

    line: int
    sentence: str


def clash_of(name: str, plan: Plan, path: str) -> tuple[Clash | None, list[str]]:
    """Why the name cannot be used, if it cannot; and the base classes that were not found."""
    body, placement = plan.body, plan.placement
    if not name.isidentifier() or keyword.iskeyword(name):
        return Clash(0, f"{name!r} cannot be the name of a function"), []
    if name.startswith("__") and name.endswith("__"):
        return Clash(0, f"the name `{name}` is of the kind that Python reserves"), []
    if not placement.receiver:
        return _function_clash(name, body, placement.scope), []
    for each in family(placement.scope):
        if line := _line_in_class(name, each):
            return _taken(name, line), []
    if line := _assigned_attribute(name, placement.scope.module):
        return _taken(name, line), []
    unknown: list[str] = []
    if base := _base_with(name, placement.scope, path, unknown):
        return Clash(0, f"the name `{name}` is taken by the base class {base}"), []
    return None, unknown


def _taken(name: str, line: int) -> Clash:
    return Clash(line, f"the name `{name}` is taken on line {line}")


def _function_clash(name: str, body: Body, around: Scope) -> Clash | None:
    if mangled(name, body.scope.private) != mangled(name, around.private):
        return Clash(0, f"the name `{name}` would be mangled inside the class")
    compiled = mangled(name, around.private)
    if compiled in body.bits or name in around.source.text or not name.isascii():
        for scope in (body.scope, around):
            lines = [binder.lineno for binder in scope.binders.get(name, ())]
            events = events_of(scope.node.body, scope.private)
            lines += [event.line for event in events if event.name == compiled]
            lines += [
                node.lineno
                for suite in scope.suites
                for node in suite
                if isinstance(node, ast.Global | ast.Nonlocal) and name in node.names
            ]
            if lines or compiled in body.bits:
                return _taken(name, min(lines, default=getattr(scope.node, "lineno", 1)))
    if hasattr(builtins, name):
        return Clash(0, f"the name `{name}` is taken by a builtin")
    return None


def _line_in_class(name: str, scope: Scope) -> int:
    """Where a class binds the name, asks its objects for it, or has it in a string."""
    if name in scope.binders:
        return scope.binders[name][0].lineno
    names = (name, mangled(name, scope.private))
    if name not in scope.source.text:
        return 0
    for node in ast.walk(scope.node):
        if isinstance(node, ast.Constant) and node.value in names:
            return node.lineno
        is_named = isinstance(node, ast.Attribute) and node.attr in names
        if is_named and isinstance(node, ast.Attribute):
            receivers = ("self", "cls", "super", "type", "__class__", scope.name)
            if last_name(node.value) in receivers or not isinstance(node.ctx, ast.Load):
                return node.lineno
    return 0


def _assigned_attribute(name: str, module: Scope) -> int:
    """`job.name = ...` anywhere in the file may hide the method."""
    if name not in module.source.text:
        return 0
    for node in ast.walk(module.node):
        if isinstance(node, ast.Attribute) and node.attr == name and type(node.ctx) is ast.Store:
            owner = last_name(node.value)
            if owner not in ("self", "cls"):
                return node.lineno
    return 0


def _base_with(name: str, owner: Scope, path: str, unknown: list[str]) -> str | None:
    work = [(each, path) for each in family(owner)]
    seen = {each for each, _ in work}
    for scope, file in work:
        assert isinstance(scope.node, ast.ClassDef) and scope.parent
        if len(work) >= _MOST_CLASSES + len(family(owner)):
            continue
        for base in scope.node.bases:
            while isinstance(base, ast.Subscript):
                base = base.value
            dotted = scope.parent.dotted(base)
            found = list(_classes(dotted, scope.module, file))
            if not found:
                unknown.append(ast.unparse(base))
            for other, other_file in found:
                if isinstance(other, type):
                    if hasattr(other, name) or name in vars(other):
                        return other.__name__
                elif other not in seen:
                    seen.add(other)
                    work.append((other, other_file))
                    if _line_in_class(name, other):
                        return other.name
    return None


def _classes(dotted: str, module: Scope, path: str) -> Iterator[tuple[Scope | type, str]]:
    """What a dotted name may be, following imports from file to file."""
    work, seen = [(dotted, module, path)], set[tuple[str, str]]()
    for dotted, module, path in work:
        if (dotted, path) in seen or len(seen) > _MOST_CLASSES:
            continue
        seen.add((dotted, path))
        root, _, rest = dotted.partition(".")
        if root == "builtins":
            stars = [
                each for each in module.binders.get("*", ()) if isinstance(each, ast.ImportFrom)
            ]
            work += [(imported_from(star) + rest, module, path) for star in stars]
        if root in sys.builtin_module_names:  # nothing can stand in for these, and nothing is run
            found = getattr(import_module(root), rest, None)
            yield from [(found, path)] if isinstance(found, type) else ()
        elif own := [e for e in module.descendants if e.is_class and e.name == root]:
            names = dotted.split(".")
            inner = [e for each in own for e in (each, *each.descendants) if e.name == names[-1]]
            yield from ((each, path) for each in inner if each.is_class)
        elif place := _module_file(dotted, path):
            file, attribute = place
            with suppress(ValueError, SyntaxError, RecursionError):
                other = _scope_of_file(read_file(file))
                head, dot, tail = attribute.partition(".")
                work.append((other.origin(head) + dot + tail, other, file))


@lru_cache(16)
def _scope_of_file(content: bytes) -> Scope:
    return Scope(Source(content))


def _module_file(dotted: str, path: str) -> tuple[str, str] | None:
    """The file that a dotted name leads into from the file `path`, and the rest of the name."""
    parts = dotted.lstrip(".").split(".")
    level, folder = len(dotted) - len(dotted.lstrip(".")), os.path.dirname(os.path.abspath(path))
    for _ in range(level - 1):
        folder = os.path.dirname(folder)
    while not level and os.path.isfile(os.path.join(folder, "__init__.py")):
        folder, inner = os.path.split(folder)
        if not inner:
            break
    for count in range(len(parts) - 1, -1 if level else 0, -1):
        stem = os.path.join(folder, *parts[:count])
        for file in (os.path.join(stem, "__init__.py"), *[f"{stem}.py"][:count]):
            if os.path.isfile(file):
                return file, ".".join(parts[count:])
    with suppress(ValueError):
        files, attribute = find_module(dotted) if not level and len(parts) > 1 else ([], None)
        if attribute:
            is_package = os.path.isdir(files[0])
            return os.path.join(files[0], "__init__.py") if is_package else files[0], attribute
    return None
