"""Small questions about the syntax tree. None of them knows what a name means."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator

from ..frontend.listing import Span
from ..frontend.symbols import CALLED, INDEXED

Def = ast.FunctionDef | ast.AsyncFunctionDef
DefOrClass = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef
DefOrLambda = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


def last_name(node: ast.AST) -> str:
    """`c` for `a.b.c` and for `a.c(x)`. Empty for anything else, such as `c[0]` or `c()()`."""
    if isinstance(node, ast.Call):
        node = node.func
    if isinstance(node, ast.Name):
        return node.id
    return node.attr if isinstance(node, ast.Attribute) else ""


def without_subscript(node: ast.AST) -> ast.AST:
    """`Generic` for the base or annotation `Generic[T]`."""
    while isinstance(node, ast.Subscript):
        node = node.value
    return node


def root_and_steps(node: ast.AST) -> tuple[ast.AST, list[str]]:
    """For `a.b(x)[0]`, the node of `a` and the steps `["b", CALLED, INDEXED]`."""
    steps = []
    while True:
        if isinstance(node, ast.Attribute):
            steps.append(node.attr)
            node = node.value
        elif isinstance(node, ast.Call):
            steps.append(CALLED)
            node = node.func
        elif isinstance(node, ast.Subscript):
            steps.append(INDEXED)
            node = node.value
        else:
            return node, steps[::-1]


def span_of(node: ast.expr | ast.stmt | ast.pattern) -> Span:
    return node.lineno, node.end_lineno or 0, node.col_offset, node.end_col_offset or 0


def parameters(arguments: ast.arguments) -> list[ast.arg]:
    """In the order in which they are written."""
    every = (*arguments.posonlyargs, *arguments.args, arguments.vararg, *arguments.kwonlyargs)
    return [each for each in (*every, arguments.kwarg) if each]


def defaults(arguments: ast.arguments) -> dict[str, ast.expr]:
    """The default of each parameter that has one."""
    positional = [*arguments.posonlyargs, *arguments.args]
    optional = positional[len(positional) - len(arguments.defaults) :]
    pairs = zip(
        [*optional, *arguments.kwonlyargs],
        [*arguments.defaults, *arguments.kw_defaults],
        strict=True,
    )
    return {parameter.arg: default for parameter, default in pairs if default}


def type_parameters(node: ast.AST) -> list[str]:
    return [each.name for each in getattr(node, "type_params", ())]


def mangled(name: str, private: str) -> str:
    """The name as it is compiled inside the class `private`."""
    if name.startswith("__") and not name.endswith("__") and private.strip("_"):
        return f"_{private.lstrip('_')}{name}"
    return name


def imported_name(alias: ast.alias) -> str:
    """The name that an import binds: `a` for `import a.b`."""
    return alias.asname or alias.name.partition(".")[0]


def imported_from(node: ast.ImportFrom) -> str:
    """What comes before each name, with the last dot."""
    return "." * node.level + (f"{node.module}." if node.module else "")


def captured_name(node: ast.AST) -> str | None:
    """The name that an `except` clause binds, or one node of a pattern."""
    if isinstance(node, ast.MatchMapping):
        return node.rest
    if isinstance(node, ast.ExceptHandler | ast.MatchAs | ast.MatchStar):
        return node.name
    return None


_WITHOUT_PLACE = frozenset(["ctx", "op", "ops"])
_LEAVES = (ast.Name, ast.Constant)
_NESTING = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)


def in_same_scope(roots: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """These nodes and all below, but for the bodies of inner scopes and comprehensions' targets."""
    work = list(roots)
    for node in work:
        yield node
        if type(node) in _LEAVES:
            continue
        if isinstance(node, _NESTING):
            inner = set(node.body) if isinstance(node.body, list) else {node.body}
            work += [child for child in children(node) if child not in inner]
        elif type(node) is ast.comprehension:
            work += [node.iter, *node.ifs]
        else:
            work += children(node)


def children(node: ast.AST) -> list[ast.AST]:
    """`ast.iter_child_nodes` without operators and contexts, in a third of the time."""
    found: list[ast.AST] = []
    for name in node._fields:
        value = None if name in _WITHOUT_PLACE else getattr(node, name, None)
        if type(value) is list:
            found += [each for each in value if isinstance(each, ast.AST)]
        elif isinstance(value, ast.AST):
            found.append(value)
    return found
