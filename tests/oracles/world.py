"""What the programs of the wide grammar run in.

A `Value` allows every operation. The result, and whether the operation raises instead, depend
only on the operands and the seed. So two programs that compute alike behave alike, whatever else
they do, and a program can be compared with a slice or a rewriting of itself.
"""

import sys
import types
import warnings
from contextlib import suppress
from typing import NamedTuple
from zlib import crc32

_BINARY = "add sub mul truediv floordiv mod pow matmul lshift rshift and or xor"
_OTHERS = "neg pos invert lt le eq ne gt ge getitem enter"


class A(Exception):
    pass


class B(Exception):
    pass


class Behaviour(NamedTuple):
    seen: list
    """For each call of `see`, its line and a digest of its arguments."""
    ending: str
    """A digest of what was returned, or the name of what was raised."""


def digest(thing):
    """A text that is the same for equal things, on every run and every version."""
    if type(thing) is Value:
        return f"v{thing.state}"
    if isinstance(thing, dict):
        return digest(list(thing.items()))
    if isinstance(thing, list | tuple | set | frozenset):
        parts = [digest(part) for part in thing]
        parts = parts if isinstance(thing, list | tuple) else sorted(parts)
        return f"[{crc32(' '.join(parts).encode())}]"
    if isinstance(thing, NameError):
        return "NameError"
    return repr(thing) if isinstance(thing, int | float | bytes) else type(thing).__name__


class Value:
    """`state` changes when an attribute or item is assigned. `risk` is how often it raises."""

    __slots__ = ("birth", "risk", "state")
    __match_args__ = ("first",)

    def __init__(self, state, risk):
        for name, value in ("birth", state), ("state", state), ("risk", risk):
            object.__setattr__(self, name, value)

    def derive(self, *operands):
        mixed = crc32(digest((self, *operands)).encode() + repr(operands[0]).encode())
        return Value(mixed * 2654435761 >> 16 & 0xFFFFFF, self.risk)

    def apply(self, *operands):
        result = self.derive(*operands)
        if result.state % 1000 < 1000 * self.risk:
            raise (A, B)[result.state // 1000 % 2]
        return result

    def change(self, *operands):
        object.__setattr__(self, "state", self.apply("change", *operands).state)

    __setattr__ = __delattr__ = __setitem__ = __delitem__ = change

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return self.apply(name)

    def __call__(self, *arguments, **keywords):
        return self.apply("call", arguments, keywords)

    def __bool__(self):
        return self.apply("bool").state % 5 < 3

    def __contains__(self, item):
        return bool(self.apply("in", item))

    def __hash__(self):
        self.apply("hash")
        return self.birth

    def __repr__(self):
        return str(self.apply("text").state % 9 + 1)

    def __format__(self, spec):
        return repr(self)

    def keys(self):
        return ["k"][: self.apply("keys").state % 2]

    def __iter__(self):
        length = (2, 2, 2, 2, 2, 0, 1, 3)[self.apply("iter").state % 8]
        return (self.apply("next", i) for i in range(length))

    def __exit__(self, kind, *_):
        return bool(self.apply("exit", kind is None))

    def __await__(self):
        yield self
        return self.apply("await")

    async def __aenter__(self):
        return await self

    async def __aexit__(self, kind, *_):
        return bool(await self.apply("exit", kind is None))

    def __aiter__(self):
        return _Steps(iter(self))


def _operation(name):
    return lambda self, *operands: self.apply(name, *operands)


for _name in [*_OTHERS.split(), *(side + name for name in _BINARY.split() for side in ("", "r"))]:
    setattr(Value, f"__{_name}__", _operation(_name))


class _Steps:
    def __init__(self, items):
        self.items = items

    def __aiter__(self):
        return self

    async def __anext__(self):
        for item in self.items:
            return await item
        raise StopAsyncIteration


def refuse_some(name, value):
    """What a `Picky` class does before it takes a name, as `Enum` refuses a second member."""
    if type(value) is Value:
        value.apply(f"store {name}")


class _Namespace(dict):
    def __setitem__(self, name, value):
        refuse_some(name, value)
        super().__setitem__(name, value)


class Picky(type):
    @classmethod
    def __prepare__(cls, name, bases):
        return _Namespace()


def _shape(value):
    """Something for a `match` to take apart."""
    first, second = value.derive("first"), value.derive("second")
    shapes = [value, [first, second], [1, first], [], {"k": first}, {"k": 1}, 1, "k", None, True]
    return shapes[first.state % len(shapes)]


def _drive(root, thing):
    """Run a generator or coroutine of any kind to its end, throwing into it now and then."""
    if isinstance(thing, types.AsyncGeneratorType):
        with suppress(StopAsyncIteration):
            sent = None
            while True:
                sent = root = root.derive("sent", _drive(root, thing.asend(sent).__await__()))
        return root
    if type(thing) is Value or not hasattr(thing, "send"):
        return root.derive("result", thing)
    try:
        given = thing.send(None)
        while True:
            root = root.derive("given", given)
            throws = root.state % 1000 < 1000 * root.risk
            given = thing.throw(A()) if throws else thing.send(root)
    except StopIteration as stop:
        return root.derive("result", stop.value)


def names(seed, seen):
    """The globals of a program. Seeds differ in their values and in how much raises."""
    root = Value(seed, (0, 0.01, 0.04, 0.15)[seed % 4])
    return {
        "A": A,
        "B": B,
        "G": root.derive("G"),
        "Picky": Picky,
        "Value": Value,
        "drive": lambda thing: _drive(root, thing),
        "keep": lambda thing: thing,
        "mix": lambda *things: root.derive("mix", things),
        "see": lambda *things: seen.append((sys._getframe(1).f_lineno, digest(things))),
        "shape": _shape,
    }


def run(program, seed, **more):
    """Run a program's text, tree or code, and then its `f` if it has one."""
    seen = []
    scope = names(seed, seen) | more
    drive, mix = scope["drive"], scope["mix"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if not isinstance(program, types.CodeType):
            program = compile(program, "<program>", "exec")
        try:
            exec(program, scope)
            ending = digest(drive(scope["f"](mix(1), mix(2))) if "f" in scope else None)
        except Exception as error:
            ending = digest(error)
    return Behaviour(seen, ending)
