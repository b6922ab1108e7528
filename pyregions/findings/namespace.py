"""What the rest of a file says about a function's names."""

from __future__ import annotations

import ast
import builtins
import re
from types import CodeType
from typing import TYPE_CHECKING, Final

from ..analysis.callees import library
from ..core.lazy import lazy, remembered
from ..frontend.calls import uses_name
from ..frontend.listing import NOWHERE, Span
from ..frontend.scopes import inner_writes
from ..frontend.stores import attributes_of, imports_star, namespace_stores, outer_stores
from ..sources.source import Source, parse

if TYPE_CHECKING:
    from ..analysis.function import Function, Module

_MUTATORS: Final = library.last_names(lambda facts: facts.mutates, methods=True)
INTROSPECTION: Final = frozenset(("locals", "vars", "globals", "eval", "exec", "f_locals"))
"""With these, code can reach a variable without naming it."""

# Those that only some platforms, versions or programs have are counted too.
_BUILTINS: Final = frozenset(vars(builtins)).union(
    """_ copyright credits display exit frozendict get_ipython help ImportCycleError license
    PythonFinalizationError quit sentinel WindowsError""".split()  # noqa: SIM905
)


class Namespace:
    def __init__(self, module: Module):
        self._tops = module.codes
        self._names = module.callees.names
        self._stores = [namespace_stores(code) for code in module.codes]
        self._constants: dict[str, ast.expr | None] = {}
        self._changers: dict[str, set[str]] = {}

    def assigns(self, name: str, besides: CodeType | None = None) -> bool:
        """Whether the top level assigns a name. A notebook has one code object for each cell."""
        pairs = zip(self._tops, self._stores, strict=True)
        return any(name in stores for code, stores in pairs if code is not besides)

    def is_used_inside(self, name: str) -> bool:
        """Whether any function or class mentions the name, even as an attribute."""
        return any(self._names.parents[id(code)] for code in self._names.users.get(name, ()))

    @lazy
    def is_open(self) -> bool:
        """Whether the module can get names that it does not spell out."""
        return (
            any(imports_star(top) or INTROSPECTION.intersection(top.co_names) for top in self._tops)
            or self.is_used_inside("globals")
            or any("__name__" in c.co_names for c in self._names.codes if _is_meddling(c))
        )

    def may_supply(self, name: str, function: Function) -> bool:
        """Whether a module or class body can find this name without assigning it."""
        return (
            name in _BUILTINS
            or name.startswith("__")
            or self.assigns(name, besides=function.code)
            or _is_submodule(name, function)
            or self._is_set_inside(name)
            or self.is_open
        )

    def _is_set_inside(self, name: str) -> bool:
        return any(
            uses_name(user, "STORE_GLOBAL", name) for user in self._names.users.get(name, ())
        )

    def changers(self, name: str) -> set[str]:
        """The file's functions that may assign or mutate an attribute or global, or call one."""
        if name not in self._changers:
            found = [
                code.co_name
                for code in self._names.users.get(name, ())
                if name in outer_stores(code) or not _MUTATORS.isdisjoint(attributes_of(code, name))
            ]
            known = self._changers[name] = set(found)
            for callee in found:
                if callee != "__init__":
                    callers = {code.co_name for code in self._names.users.get(callee, ())} - known
                    found += callers
                    known |= callers
        return self._changers[name]

    def is_nonlocal(self, name: str) -> bool:
        """Whether any inner function assigns a variable of this name in a function around it."""
        owners = (code for code in self._names.codes if name in code.co_cellvars)
        return any(name in inner_writes(code) for code in owners)

    def defines(self, name: str) -> bool:
        return name in self._defined

    @lazy
    def _defined(self) -> set[str]:
        return {code.co_name for code in self._names.codes}

    def constant(self, name: str, source: Source) -> ast.expr | None:
        """The value of a name that the module assigns once, and no function does."""
        if name not in self._constants:
            units = self._stores[0].get(name, ())
            is_fixed = len(self._tops) == len(units) == 1 and not self._is_set_inside(name)
            self._constants[name] = self._value(name, min(units), source) if is_fixed else None
        return self._constants[name]

    @lazy
    def _places(self) -> list[Span]:
        return [tuple([n or 0 for n in place]) for place in self._tops[0].co_positions()]

    def _value(self, name: str, store: int, source: Source) -> ast.expr | None:
        """What is stored at a unit, if the statement is `name = value`."""
        earlier = reversed(self._places[max(store - 3, 0) : store])
        span = next((place for place in earlier if place != self._places[store]), NOWHERE)
        before, text, _ = source.around(span)
        if not re.fullmatch(rf"\s*{name}\s*(:[^=]*)?=\s*", before):
            return None
        try:
            tree = parse(f"({text}\n)", "eval")
        except SyntaxError:
            return None
        return tree.body if isinstance(tree, ast.Expression) else None


def _is_submodule(name: str, function: Function) -> bool:
    """In a package, `from .a import b` binds `a` too."""
    assert function.source
    return name in _submodules(function.source)


@remembered
def _submodules(source: Source) -> set[str]:
    paths = re.findall(r"^\s*(?:from|import) +\w*\.([\w.]+)", source.text, re.MULTILINE)
    return {part for path in paths for part in path.split(".")}


def _is_meddling(code: CodeType) -> bool:
    """Whether code may add to `sys.modules[__name__]`, or have `enum` do it."""
    return not {"modules", "_convert_", "global_enum"}.isdisjoint(code.co_names)


@remembered
def _of_module(module: Module) -> Namespace:
    return Namespace(module)


def namespace_of(function: Function) -> Namespace:
    assert function.module
    return _of_module(function.module)
