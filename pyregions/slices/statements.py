"""What each form of statement does. No test is decided: every suite is walked in turn.

A statement gives the value that a reader would call its own, if it has one.
"""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from typing import Any, Final

from ..analysis.outline import Clause
from ..analysis.syntax import (
    DefOrClass,
    captured_name,
    imported_name,
)
from .calls import call
from .expressions import annotated, assign, function, test
from .heap import PLAIN, Trait, union
from .hooks import CONTEXT, ITERATION, MATCHING
from .machine import Task, each
from .roles import Arguments
from .variables import Class, Program


def _suite(m: Program, statements: Sequence[Clause]) -> Task:
    with m.suite():
        yield from each(statements)


def _nothing(m: Program, node: ast.stmt) -> Task:
    yield from ()


def _expression(m: Program, node: ast.Expr) -> Task:
    scope = m.frame.node
    if isinstance(scope, ast.Module | ast.ClassDef) and node is scope.body[0]:
        m.effects.changes |= m.cell(m.frame, "__doc__")
    return (yield node.value)


def _assignment(m: Program, node: ast.Assign) -> Task:
    value = yield node.value
    for target in node.targets:
        yield assign(m, target, value)
    return value


def _annotation(m: Program, node: ast.AnnAssign) -> Task:
    value = (yield node.value) if node.value else PLAIN
    if node.value:
        yield assign(m, node.target, value)
    elif not isinstance(node.target, ast.Name):
        yield node.target
    if isinstance(m.frame.node, ast.Module | ast.ClassDef):
        yield annotated(m, node.annotation)
        m.effects.changes |= m.cell(m.frame, "__annotations__")
    return value


def _augmented(m: Program, node: ast.AugAssign) -> Task:
    old, value, operator = (yield node.target), (yield node.value), type(node.op)
    new = m.compute(old, value, operator)
    if m.is_scalar(old):
        m.effects.changes |= old  # only if it is an array, which a thin slice does not guess
    else:  # it may be changed in place, as by `extend` or `update`
        items = m.iterate(value) if operator in (ast.Add, ast.BitOr) else m.part(value)
        if operator is ast.BitOr:
            items |= m.items(m.containers(items))
        m.put(old, items)
        if m.is_known(old) and operator is ast.Add:
            new = m.new(Trait.CONTAINER, m.items(old) | items)
    yield assign(m, node.target, old | new)
    return old | new


def _deletion(m: Program, node: ast.Delete) -> Task:
    targets = node.targets[:]
    for target in targets:
        if isinstance(target, ast.Tuple | ast.List):
            targets += target.elts
        elif isinstance(target, ast.Name):
            m.lookup(target.id)
            m.bind(target.id, PLAIN, surely=False)
        else:
            yield assign(m, target, PLAIN)


def _return(m: Program, node: ast.Return) -> Task:
    value = (yield node.value) if node.value else PLAIN
    m.frame.returned |= value
    return value


def _raise(m: Program, node: ast.Raise) -> Task:
    found = PLAIN
    for value in (yield from each(ast.iter_child_nodes(node))):
        is_builtin = m.dotted.get(value, "").startswith("builtins.")
        if not is_builtin and not isinstance(node.exc, ast.Call):
            value |= yield call(m, value, Arguments([], {}))  # it may be a class
        found |= value
    if node.cause:
        m.put(found, found)
    m.raised |= found
    m.touched |= found
    return found


def _assertion(m: Program, node: ast.Assert) -> Task:
    yield test(m, node.test)
    message = (yield node.msg) if node.msg else PLAIN
    m.touched |= message


def _import(m: Program, node: ast.Import | ast.ImportFrom) -> Task:
    yield from ()
    m.effects.reads |= m.state("sys")  # `sys.path` decides what a name means
    for alias in node.names:
        if isinstance(node, ast.Import):
            module = alias.name
            dotted = module if alias.asname else module.partition(".")[0]
        else:
            package = "<package>" if node.level else None
            module = ".".join(filter(None, [package, node.module]))
            dotted = f"{module}.{alias.name}"
        if m.patched:
            m.effects.reads |= m.contents(module)
        if "." in module or isinstance(node, ast.ImportFrom):
            m.effects.changes |= m.contents(module)  # `import a.b` gives every `a` a `b`
        if alias.name == "*":
            m.import_all(module)
        else:
            m.bind(imported_name(alias), m.outside(dotted))


def _if(m: Program, node: ast.If) -> Task:
    yield test(m, node.test)
    yield _suite(m, node.body)
    yield _suite(m, node.orelse)


def _while(m: Program, node: ast.While) -> Task:
    def one_round() -> Task:
        yield test(m, node.test)
        yield _suite(m, node.body)

    yield m.repeat(one_round)
    yield _suite(m, node.orelse)


def _for(m: Program, node: ast.For | ast.AsyncFor) -> Task:
    source = yield node.iter

    def one_round() -> Task:
        items = m.iterate(source) if isinstance(node, ast.For) else m.suspend(source)
        yield assign(m, node.target, items)
        yield _suite(m, node.body)

    yield m.repeat(one_round)
    yield _suite(m, node.orelse)


def _with(m: Program, node: ast.With | ast.AsyncWith) -> Task:
    def hand_over(value: int) -> int:
        result = m.run(value, CONTEXT)
        return result if isinstance(node, ast.With) else m.suspend(result)

    managers = PLAIN
    with m.suite():  # a manager may swallow an exception of the next item
        for item in node.items:
            manager = yield item.context_expr
            m.site = m.frame, item
            entered = hand_over(manager)
            managers |= entered
            if item.optional_vars:
                yield assign(m, item.optional_vars, entered)
        before, m.raised = m.raised, PLAIN
        yield _suite(m, node.body)
    m.record((node, "exit"))
    hand_over(managers | m.raised)
    m.raised |= before


def _try(m: Program, node: ast.Try | ast.TryStar) -> Task:
    before, m.touched = m.touched, PLAIN
    yield _suite(m, node.body)
    m.subjects |= dict.fromkeys(node.handlers, m.touched)
    for suite in node.handlers, node.orelse, node.finalbody:
        yield _suite(m, suite)
    m.touched |= before


def _handler(m: Program, node: ast.ExceptHandler) -> Task:
    if node.type:
        yield node.type
    with m.suite():
        if node.name:
            m.bind(node.name, m.new(Trait.PART, m.subjects[node]))
        yield from each(node.body)


def _match(m: Program, node: ast.Match) -> Task:
    m.subjects |= dict.fromkeys(node.cases, (yield node.subject))
    yield _suite(m, node.cases)


def _case(m: Program, node: ast.match_case) -> Task:
    subject, parts = m.subjects[node], list(ast.walk(node.pattern))
    patterns = (part for part in parts if isinstance(part, ast.pattern))
    operands = (child for pattern in patterns for child in ast.iter_child_nodes(pattern))
    values = yield from each(operand for operand in operands if isinstance(operand, ast.expr))
    inside = m.part(subject) | m.read(subject | union(values), MATCHING + m.file.getters)
    if any(isinstance(part, ast.MatchSequence | ast.MatchMapping) for part in parts):
        is_own = not m.methods.keys().isdisjoint(("__iter__", "get", "keys"))
        if is_own and not m.is_known(m.heap.reach(subject)):
            inside |= m.run(subject, ("get", "keys", *ITERATION))
    for part in parts:
        if name := captured_name(part):
            is_rest = isinstance(part, ast.MatchStar | ast.MatchMapping)
            value = subject if part is node.pattern and not is_rest else inside
            m.bind(name, m.new(Trait.CONTAINER, value) if is_rest else value, surely=False)
    if node.guard:
        yield test(m, node.guard)
    yield _suite(m, node.body)
    return subject


def _definition(m: Program, node: DefOrClass) -> Task:
    decorators = yield from each(node.decorator_list)
    made = yield _class(m, node) if isinstance(node, ast.ClassDef) else function(m, node)
    for position, decorator in reversed(list(enumerate(decorators))):
        m.site = m.frame, node, position
        made = yield call(m, decorator, Arguments([made], {}))
    m.bind(node.name, made)


def _class(m: Program, node: ast.ClassDef) -> Task:
    bases = yield from each((*node.bases, *(keyword.value for keyword in node.keywords)))
    if not m.calls:
        m.definitions[node] = m.frame, {}
    holding = union(bases) | m.captured(node)
    with m.inside(node, m.frame) as frame:
        yield from each(node.body)
    members = union(frame.ever.values())
    made = m.code(node, holding | members)
    if "__del__" in frame.ever:
        m.finalizing |= made
    is_simple = all(b in m.classes or m.dotted.get(b, "").startswith("builtins.") for b in bases)
    is_watched = "__set_name__" in m.file.hooks or (bases and "__init_subclass__" in m.file.hooks)
    if node.keywords or is_watched or not is_simple:
        return made | m.run(made)  # a metaclass or a base may do anything with it
    m.classes[made] = Class(frame, bases)
    if "__subclasses__" in m.file.occurring.attributes:
        m.put(union(bases), made)
    return made


STATEMENTS: Final[dict[type[ast.AST], Callable[[Program, Any], Task]]] = {
    **dict.fromkeys((ast.Pass, ast.Break, ast.Continue, ast.Global, ast.Nonlocal), _nothing),
    **dict.fromkeys((ast.Import, ast.ImportFrom), _import),
    **dict.fromkeys((ast.For, ast.AsyncFor), _for),
    **dict.fromkeys((ast.With, ast.AsyncWith), _with),
    **dict.fromkeys((ast.Try, ast.TryStar), _try),
    **dict.fromkeys((ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef), _definition),
    ast.Expr: _expression,
    ast.Assign: _assignment,
    ast.AnnAssign: _annotation,
    ast.AugAssign: _augmented,
    ast.Delete: _deletion,
    ast.Return: _return,
    ast.Raise: _raise,
    ast.Assert: _assertion,
    ast.If: _if,
    ast.While: _while,
    ast.ExceptHandler: _handler,
    ast.Match: _match,
    ast.match_case: _case,
}
