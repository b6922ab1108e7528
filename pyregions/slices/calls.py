"""What a call does. Unless its callee is known, it may do anything with all that it is given.

Known are those with a role in the library table, and the file's own functions and classes. Their
bodies are walked with the arguments of each call, up to a depth and an allowance.
"""

from __future__ import annotations

import ast
from typing import Final

from ..analysis.callees import library
from ..analysis.syntax import (
    Def,
    parameters,
)
from . import roles
from .heap import PLAIN, Trait, union
from .hooks import ATTRIBUTE
from .machine import Task, each
from .roles import Arguments
from .variables import Closure, Program

_DEEPEST_CALL: Final = 5
_EMPTY_BASES: Final = library.EXCEPTIONS | {"builtins.object"}
_REWRITING: Final = {"__code__", "__defaults__", "__kwdefaults__"}


def call(m: Program, callee: int, given: Arguments) -> Task:
    if callee in m.closures:
        return (yield from _own_function(m, callee, given))
    if callee in m.bound:
        return (yield from call_method(m, *m.bound[callee], given))
    if callee in m.classes and (made := (yield from _own_class(m, callee, given))):
        return made
    name = m.dotted.get(callee)
    if name is None or not m.patched.isdisjoint(name.split(".")):
        seen = m.variables() if callee & m.seers else PLAIN
        return _unknown(m, callee, given.all | seen)
    if roles.is_covered(name, given):
        return (yield from roles.function(m, name, given, call))
    return _outside(m, name, given)


def _unknown(m: Program, callee: int, given: int) -> int:
    result = m.run(callee | given, ("__call__",))
    if m.finalizing and m.heap.reach(callee) & m.finalizing:
        m.mortal |= result
    return result


def _outside(m: Program, name: str, given: Arguments) -> int:
    is_bare = not given.positional and given.spread is None
    facts = library.documented(name)
    if m.outside(name) & m.seers and (is_bare or facts.sees != "variables"):
        return m.run(given.all | m.variables() | m.state(name))
    if name == "builtins.super" and is_bare:
        method = m.frame.host.node
        own = parameters(method.args) if isinstance(method, Def) else []
        return m.part(m.lookup(own[0].arg), "super()") if own else m.run(m.variables())
    result = m.run(given.all, (), m.state(name))
    m.heap.hold(m.state(name), given.all)
    if facts.watches:
        m.mortal |= given.all | result
    return result


def call_method(m: Program, receiver: int, name: str, given: Arguments) -> Task:
    facts = library.method(name)
    if m.is_scalar(receiver) and facts.on_plain and "inplace" not in given.named:
        return (yield from roles.plain_method(m, receiver, name, given, call))
    if receiver and m.is_known(receiver) and facts.on_container:
        return (yield from roles.container_method(m, receiver, name, given, call))
    if receiver in m.instances:
        method = _member(m, m.instances[receiver], name)
        if method and method in m.closures:
            return (yield call(m, method, _with_self(receiver, given)))
    return m.run(receiver | given.all, (name, *ATTRIBUTE))


def _with_self(receiver: int, given: Arguments) -> Arguments:
    return given._replace(positional=[receiver, *given.positional], literal=None)


def _member(m: Program, owner: int, name: str) -> int | None:
    """What a class has under a name: PLAIN if it has nothing, None if that cannot be told."""
    if name in m.file.occurring.stored or m.file.is_dynamic:
        return None
    for _ in m.classes:
        frame, bases = m.classes[owner]
        if name in frame.ever:
            return frame.ever[name] or None
        if not bases or m.dotted.get(union(bases)) in _EMPTY_BASES:
            return PLAIN
        if (owner := union(bases)) not in m.classes:
            break
    return None


def _own_class(m: Program, owner: int, given: Arguments) -> Task:
    """An instance, or PLAIN if it is not known how the class makes one."""
    initializer, *others = (_member(m, owner, f"__{name}__") for name in ("init", "new", "del"))
    if others != [PLAIN, PLAIN] or (initializer != PLAIN and initializer not in m.closures):
        return PLAIN
    made = m.heap.new((m.site, owner), holding=owner)
    m.instances[made] = owner
    if initializer:
        yield call(m, initializer, _with_self(made, given))
    m.heap.hold(made, given.all)  # an exception keeps its arguments in any case
    return made


def _own_function(m: Program, callee: int, given: Arguments) -> Task:
    closure = m.closures[callee]
    node, names = closure.node, m.file.of(closure.node)
    if names.suspends:  # nothing runs yet
        made = m.new(holding=callee | given.all)
        if names.cleans_up:
            m.mortal |= made
        return made
    is_followed = node not in m.calls and len(m.calls) < _DEEPEST_CALL
    if not is_followed or names.size > m.allowance or _REWRITING & m.file.occurring.stored:
        return _unknown(m, callee, given.all)
    m.allowance -= names.size
    m.calls.append(node)
    with m.inside(node, closure.frame) as frame:
        for name, value in _parameters(m, closure, given).items():
            m.bind(name, value)
        if isinstance(node, ast.Lambda):
            frame.returned |= yield node.body
        else:
            yield from each(node.body)
    m.calls.pop()
    return frame.returned


def _parameters(m: Program, closure: Closure, given: Arguments) -> dict[str, int]:
    signature = closure.node.args
    ordered = [parameter.arg for parameter in (*signature.posonlyargs, *signature.args)]
    found = dict(zip(ordered, given.positional, strict=False))
    spread = given.spread or PLAIN
    for name in (*ordered[len(found) :], *(parameter.arg for parameter in signature.kwonlyargs)):
        found[name] = closure.defaults.get(name, PLAIN) | given.named.get(name, PLAIN) | spread
    extras = union(given.positional[len(ordered) :]), union(given.named.values())
    for parameter, value in zip((signature.vararg, signature.kwarg), extras, strict=True):
        if parameter:
            found[parameter.arg] = m.heap.new((m.frame, parameter), Trait.CONTAINER, value | spread)
    return found
