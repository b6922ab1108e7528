"""What each form of expression does, and which objects it may give."""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any, Final

from ..analysis.callees import library
from ..analysis.syntax import (
    Comprehension,
    DefOrLambda,
    defaults,
    parameters,
)
from .calls import call, call_method
from .heap import PLAIN, Trait, union
from .hooks import EQUALITY, ITEM, ITERATION, STORE, TEXT, TRUTH, Hooks
from .machine import Task, each
from .roles import Arguments, look_up
from .variables import Closure, Program

_EAGER: Final = ("consumes", "sums", "collects", "maps")
"""The roles that run a generator to its end, or drop it, before they return."""


def test(m: Program, node: ast.expr) -> Task:
    m.glance((yield node), TRUTH)
    return PLAIN


# Names, attributes and items.


def assign(m: Program, target: ast.expr, value: int) -> Task:
    """With a plain value, this is also `del`."""
    if isinstance(target, ast.Name):
        m.bind(target.id, value)
    elif isinstance(target, ast.Starred):
        yield assign(m, target.value, m.heap.new((m.frame, target), Trait.CONTAINER, value))
    elif isinstance(target, ast.Tuple | ast.List):
        for part, item in zip(target.elts, m.unpack(value, len(target.elts)), strict=True):
            yield assign(m, part, item)
    elif isinstance(target, ast.Attribute):
        holder = yield _path(m, target.value)
        if dotted := m.dotted.get(holder):
            m.patched.add(target.attr)
            m.put(m.contents(dotted), value)
            holder = m.attribute(holder, target.attr)
        else:
            m.effects.stores |= m.part(holder, target.attr)
        _store(m, holder, value, (target.attr, *STORE))
    elif isinstance(target, ast.Subscript):
        holder, key = (yield _path(m, target.value)), (yield target.slice)
        look_up(m, holder, key)
        if _may_be_slice(m, target.slice):
            value |= m.iterate(value)
        _store(m, holder, key | value, STORE)


def _store(m: Program, holder: int, value: int, hooks: Hooks) -> None:
    m.glance(holder)
    m.put(holder, value)
    if dotted := m.dotted.get(holder):
        m.heap.hold(m.state(dotted), value)
    elif not m.is_known(holder) and not m.file.hooks.isdisjoint(hooks):
        m.run(holder | value, hooks)


def _may_be_slice(m: Program, key: ast.expr) -> bool:
    is_named = "slice" in m.file.occurring.names and not isinstance(key, ast.Constant)
    return is_named or isinstance(key, ast.Slice)


def _whole(m: Program, node: ast.Name | ast.Attribute | ast.Subscript) -> Task:
    value = yield from _path(m, node)
    m.use(value)
    return value


def _path(m: Program, node: ast.expr) -> Task:
    """An expression of which only an attribute or an item may be wanted."""
    if isinstance(node, ast.Name):
        return m.lookup(node.id)
    if not isinstance(node, ast.Attribute | ast.Subscript):
        return (yield node)
    holder = yield _path(m, node.value)
    m.site = m.frame, node
    if isinstance(node, ast.Attribute):
        found = m.attribute(holder, node.attr)
        m.effects.loads |= found
        return found
    key = yield node.slice
    m.effects.loads |= holder
    containers = m.containers(holder)
    found = m.part(holder & ~containers)
    look_up(m, holder, key)
    if m.glance(holder, ITEM):  # the file's own `__getitem__` is given the key
        found |= m.read(holder | key, ITEM)
    if containers and _may_be_slice(m, node.slice):
        found |= m.new(Trait.CONTAINER, m.items(containers))
    return found if isinstance(node.slice, ast.Slice) else found | m.items(containers)


def _walrus(m: Program, node: ast.NamedExpr) -> Task:
    value = yield node.value
    m.bind(node.target.id, value, surely=False)
    return value


# Displays and operators.


def _text(m: Program, node: ast.JoinedStr | ast.FormattedValue) -> Task:
    m.read(union((yield from each(ast.iter_child_nodes(node)))), TEXT)
    return PLAIN


def _slice(m: Program, node: ast.Slice) -> Task:
    m.read(union((yield from each(ast.iter_child_nodes(node)))), ("__index__",))
    return PLAIN


def _display(m: Program, node: ast.List | ast.Tuple | ast.Set) -> Task:
    items = yield from each(node.elts)
    if isinstance(node, ast.Set):
        m.read(union(items), EQUALITY)
    elif isinstance(node, ast.Tuple) and ast.Starred not in map(type, node.elts):
        return m.row(items)
    return m.new(Trait.CONTAINER, union(items))


def _dictionary(m: Program, node: ast.Dict) -> Task:
    items = PLAIN
    for key, value in zip(node.keys, node.values, strict=True):
        if key:
            found = yield key
            m.read(found, EQUALITY)
            items |= found | (yield value)
        else:
            items |= m.values_of((yield value))
    return m.new(Trait.CONTAINER, items)


def _starred(m: Program, node: ast.Starred) -> Task:
    return m.iterate((yield node.value))


def _either(m: Program, node: ast.BoolOp) -> Task:
    found = PLAIN
    for part in node.values:
        value = yield part
        if part is not node.values[-1]:
            m.glance(value, TRUTH)
        found |= value
    return found


def _choice(m: Program, node: ast.IfExp) -> Task:
    yield test(m, node.test)
    return (yield node.body) | (yield node.orelse)


def _unary(m: Program, node: ast.UnaryOp) -> Task:
    if isinstance(node.op, ast.Not):
        return (yield test(m, node.operand))
    return m.compute((yield node.operand), PLAIN, ast.Mult)


def _binary(m: Program, node: ast.BinOp) -> Task:
    left, right = (yield node.left), (yield node.right)
    found = m.compute(left, right, type(node.op))
    is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str | bytes)
    return PLAIN if is_text and isinstance(node.op, ast.Mod) and m.is_scalar(found) else found


def _comparison(m: Program, node: ast.Compare) -> Task:
    found, left = PLAIN, (yield node.left)
    for operator, operand in zip(node.ops, node.comparators, strict=True):
        right = yield operand
        if isinstance(operator, ast.In | ast.NotIn):
            m.read(left | m.iterate(right), EQUALITY)
            if "__contains__" in m.file.hooks and not m.is_known(right):
                m.run(left | right, ("__contains__",))
        elif not isinstance(operator, ast.Is | ast.IsNot):
            found |= m.read(left | right, EQUALITY)
            if not m.is_known(left | right):  # arrays are compared item by item
                found |= m.scalar()
        left = right
    return found


# Calls, and code that runs later.


def _call(m: Program, node: ast.Call) -> Task:
    result = yield from _plain_call(m, node)
    if seen := m.seen_by(node):
        m.site = m.frame, node, "sight"
        result |= m.run(seen | result)
    return result


def _plain_call(m: Program, node: ast.Call) -> Task:
    if not isinstance(node.func, ast.Attribute):
        callee = yield _path(m, node.func)
    elif (receiver := (yield _path(m, node.func.value))) in m.dotted:
        callee = m.attribute(receiver, node.func.attr)
    else:
        m.use(receiver)
        name = node.func.attr
        takes_items = library.method(name).on_container == "adds-items" or name == "join"
        given = yield from _arguments(m, node, m.is_known(receiver) and takes_items)
        return (yield from call_method(m, receiver, name, given))
    role = library.documented(m.dotted.get(callee, "")).role
    is_eager = role in _EAGER or (role == "picks" and not _is_choice(m, callee, node))
    return (yield from call(m, callee, (yield from _arguments(m, node, is_eager))))


def _is_choice(m: Program, callee: int, node: ast.Call) -> bool:
    return len(node.args) > 1 and m.dotted[callee] != "builtins.next"


def _arguments(m: Program, node: ast.Call, is_eager: bool) -> Task:
    """With `is_eager`, the callee is done with its first argument when it returns."""
    positional: list[int] = []
    named: dict[str, int] = {}
    spread: int | None = None
    for argument in node.args:
        if is_eager and isinstance(argument, ast.GeneratorExp) and argument is node.args[0]:
            value = yield _comprehension(m, argument)
        else:
            value = yield argument
        if spread is not None or isinstance(argument, ast.Starred):
            spread = value | (spread or PLAIN)
        else:
            positional.append(value)
    for keyword in node.keywords:
        value = yield keyword.value
        if keyword.arg is None:
            value = m.values_of(value) | named.get("**", PLAIN)
            spread = value | (spread or PLAIN)
        named[keyword.arg or "**"] = value
    second = node.args[1] if len(positional) > 1 else None
    literal = second.value if isinstance(second, ast.Constant) else None
    return Arguments(positional, named, spread, literal if isinstance(literal, str) else None)


def function(m: Program, node: DefOrLambda) -> Task:
    values = {}
    for name, default in defaults(node.args).items():
        values[name] = yield default
    holding = m.captured(node) | union(values.values())
    annotations = [parameter.annotation for parameter in parameters(node.args)]
    for annotation in filter(None, (*annotations, getattr(node, "returns", None))):
        holding |= yield annotated(m, annotation)
    return m.define(Closure(node, m.frame, values), holding)


def annotated(m: Program, annotation: ast.expr) -> Task:
    """Unless an annotation calls something, it is taken only to look up its names."""
    parts = list(ast.walk(annotation))
    if any(isinstance(part, ast.Call | ast.NamedExpr) for part in parts):
        return (yield annotation)
    for part in parts:
        if isinstance(part, ast.Attribute):
            yield _path(m, part)
        elif isinstance(part, ast.Name):
            m.lookup(part.id)
    return PLAIN


def _comprehension(m: Program, node: Comprehension) -> Task:
    m.site = m.frame, node
    source = yield node.generators[0].iter

    def one_round() -> Task:
        for clause in node.generators:
            iterable = source if clause is node.generators[0] else (yield clause.iter)
            items = m.suspend(iterable) if clause.is_async else m.iterate(iterable)
            yield assign(m, clause.target, items)
            for condition in clause.ifs:
                yield test(m, condition)
        first = yield node.key if isinstance(node, ast.DictComp) else node.elt
        if isinstance(node, ast.DictComp | ast.SetComp):
            m.read(first, EQUALITY)
        return first | ((yield node.value) if isinstance(node, ast.DictComp) else PLAIN)

    with m.inside(node, m.frame):
        items = yield m.repeat(one_round)
    return m.new(Trait.CONTAINER, items)


def _generator(m: Program, node: ast.GeneratorExp) -> Task:
    source = yield node.generators[0].iter
    return (yield call(m, m.outside("builtins.map"), Arguments([m.captured(node), source], {})))


def _await(m: Program, node: ast.Await) -> Task:
    return m.suspend((yield node.value))


def _yield(m: Program, node: ast.Yield | ast.YieldFrom) -> Task:
    """The consumer may change what it is given, now or at a later `yield`, and send anything."""
    value = (yield node.value) if node.value else PLAIN
    m.let_others_run()
    return m.run(value | m.consumer, ITERATION if isinstance(node, ast.YieldFrom) else ())


EXPRESSIONS: Final[dict[type[ast.AST], Callable[[Program, Any], Task]]] = {
    **dict.fromkeys((ast.Name, ast.Attribute, ast.Subscript), _whole),
    **dict.fromkeys((ast.JoinedStr, ast.FormattedValue), _text),
    **dict.fromkeys((ast.List, ast.Tuple, ast.Set), _display),
    **dict.fromkeys((ast.ListComp, ast.SetComp, ast.DictComp), _comprehension),
    **dict.fromkeys((ast.Yield, ast.YieldFrom), _yield),
    ast.GeneratorExp: _generator,
    ast.Slice: _slice,
    ast.Dict: _dictionary,
    ast.Starred: _starred,
    ast.BoolOp: _either,
    ast.IfExp: _choice,
    ast.UnaryOp: _unary,
    ast.BinOp: _binary,
    ast.Compare: _comparison,
    ast.NamedExpr: _walrus,
    ast.Lambda: function,
    ast.Call: _call,
    ast.Await: _await,
}
