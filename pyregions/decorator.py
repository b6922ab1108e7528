"""`@annotate`. This module imports nothing of the analysis until one is used."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, overload

from .models import check_model

T = TypeVar("T")


@overload
def annotate(target: T, /) -> T: ...
@overload
def annotate(*, exceptions: str = "caught", raw: bool = False) -> Callable[[T], T]: ...
def annotate(target: Any = None, /, *, exceptions: str = "caught", raw: bool = False) -> Any:
    """Give a function, or each method of a class, its analysis as `__regions__`.

    The same object is returned, so calls cost what they did. The analysis is made on first use.
    """
    check_model(exceptions)
    if target is None:
        return functools.partial(annotate, exceptions=exceptions, raw=raw)
    if isinstance(target, type):
        for member in vars(target).values():
            for function in _functions_in(member):
                if "__regions__" not in getattr(function, "__dict__", ("__regions__",)):
                    _attach(function, exceptions, raw)
        return target
    functions = _functions_in(target)
    if not functions and not isinstance(target, functools.partial):
        raise TypeError(
            f"@annotate needs a Python function or a class, not {type(target).__name__}"
        )
    for function in functions or [target]:
        _attach(function, exceptions, raw)
    return target


def _functions_in(member: object) -> list[Any]:
    """The objects that should carry `__regions__` for a function or a descriptor."""
    if isinstance(member, property):
        return [f for f in (member.fget, member.fset, member.fdel) if f is not None]
    if isinstance(member, classmethod | staticmethod):
        return _functions_in(member.__func__)
    if isinstance(member, functools.cached_property | functools.singledispatchmethod):
        return [member, member.func]
    wraps = not isinstance(member, type) and "__wrapped__" in getattr(member, "__dict__", ())
    return [member] if isinstance(member, FunctionType) or wraps else []


def _attach(function: Any, exceptions: str, raw: bool) -> None:
    with contextlib.suppress(AttributeError):  # a property may be made of builtins
        function.__regions__ = _Pending(function, exceptions, raw)


class _Pending:
    """Stands for an `Analysis`, and makes it when anything is asked of it."""

    __slots__ = ("_analysis", "_request")

    def __init__(self, target: object, exceptions: str, raw: bool):
        self._request = (target, exceptions, raw)
        self._analysis: Any = None

    def _made(self) -> Any:
        if self._analysis is None:
            from .api.analyze import analyze

            self._analysis = analyze(*self._request)
        return self._analysis

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        from .api.analysis import Analysis

        return Analysis

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self._made(), name)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return _restore, self._request

    def __dir__(self) -> list[str]:
        return dir(self._made())

    def __str__(self) -> str:
        return str(self._made())

    def __repr__(self) -> str:
        return repr(self._made())


def _restore(target: object, exceptions: str, raw: bool) -> _Pending:
    return _Pending(target, exceptions, raw)
