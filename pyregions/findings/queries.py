"""One function's questions about the rest of its file, with a record of the answers.

The answers come from the model's resolver. The rules learn of the file in no other way but by its
callees, so an editor can keep the findings of an unchanged function while the answers stand.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from functools import wraps
from types import CodeType
from typing import TYPE_CHECKING, Final, TypeVar

from ..analysis.callees import library
from ..analysis.callees.names import BUILTINS, Names
from ..analysis.callees.sight_screen import may_see_variables
from ..core.lazy import lazy, remembered
from ..frontend.calls import uses_name
from ..frontend.scopes import inner_writes
from ..frontend.stores import attributes_of, has_raise, outer_stores
from ..frontend.symbols import IMPORTED

if TYPE_CHECKING:
    from ..analysis.function import Function
    from ..analysis.scopes.sights import Sight

T = TypeVar("T")
Answers = dict[tuple[str, str], object]
"""For a question and a name, what was said."""

_MUTATORS: Final = library.last_names(lambda facts: facts.mutates, methods=True)
_INTROSPECTING: Final = library.last_names(
    lambda facts: facts.sees in ("variables", "code", "globals")
) - {"dir"}
"""With these, code can set a variable without naming it."""
_MEDDLING: Final = frozenset(("modules", "_convert_", "global_enum"))
"""With these and `__name__`, code can add to its own module, or have `enum` do it."""
_SOMETIMES_BUILT_IN: Final = frozenset(
    """_ copyright credits display exit frozendict get_ipython help ImportCycleError license
    PythonFinalizationError quit sentinel WindowsError""".split()  # noqa: SIM905
)
"""Only some platforms, versions or programs have them."""


def _recorded(question: Callable[[Queries, str], T]) -> Callable[[Queries, str], T]:
    @wraps(question)
    def ask(queries: Queries, name: str) -> T:
        answer = question(queries, name)
        comparable = ast.dump(answer) if isinstance(answer, ast.AST) else answer
        queries.answers[question.__name__, name] = comparable
        return answer

    return ask


class Queries:
    def __init__(self, function: Function):
        assert function.callees
        self._function = function
        self._callees = function.callees
        self._names = function.callees.names
        self.answers: Answers = {}

    def agrees_with(self, earlier: Answers) -> bool:
        for question, name in earlier:
            getattr(self, question)(name)
        return self.answers == earlier

    @_recorded
    def assigns(self, name: str) -> bool:
        """Whether the top level assigns a name."""
        return any(self._is_top(code) for code in self._storing(name))

    @_recorded
    def is_used_inside(self, name: str) -> bool:
        """Whether any function or class mentions the name, even as an attribute."""
        return not all(map(self._is_top, self._names.users.get(name, ())))

    @_recorded
    def may_supply(self, name: str) -> bool:
        """Whether a module or class body can find this name without assigning it."""
        if name in BUILTINS or name in _SOMETIMES_BUILT_IN or name.startswith("__"):
            return True
        if self._function.module and name in self._function.module.given:
            return True
        for code in self._storing(name):
            if code is not self._function.code or uses_name(code, "STORE_GLOBAL", name):
                return True
        return _is_open(self._names) or name in _submodules(self._names)

    @_recorded
    def is_nonlocal(self, name: str) -> bool:
        """Whether any inner function assigns a variable of this name in a function around it."""
        return name in _assigned_cells(self._names)

    @_recorded
    def defines(self, name: str) -> bool:
        """Whether the file has a function, method or class of this name."""
        return name in _defined(self._names)

    @_recorded
    def has_raise(self, name: str) -> bool:
        """Whether a function or method of this name in the file has a `raise` statement."""
        return any(map(has_raise, _defined(self._names).get(name, ())))

    @_recorded
    def changers(self, name: str) -> set[str]:
        """The file's functions that may assign or mutate an attribute or global, or call one."""
        known = _changers_by_name(self._names)
        if name not in known:
            known[name] = _changers(self._names, name)
        return known[name]

    @_recorded
    def origin(self, name: str) -> str:
        """The dotted name of what a name surely stands for, if it is imported or a builtin."""
        origins = self._callees.origins(self._function.code, name)
        return min(origins) if origins and len(origins) == 1 else ""

    @_recorded
    def constant(self, name: str) -> ast.expr | None:
        """The value of a name that the module assigns once, and no function does."""
        from ..analysis.scopes.scope import module_scope

        tops = list(self._names.roots)
        if len(tops) > 1 or self._storing(name) != tops:
            return None
        match module_scope(self._function).binders.get(name):
            case [ast.Assign(targets=[ast.Name()]) | ast.AnnAssign() as assignment]:
                return assignment.value
        return None

    @_recorded
    def is_seen_by_a_call(self, name: str) -> bool:
        """Whether a call in the function can read a variable that it is not given."""
        return any(sight.reads(name) for sight in self._sights)

    @lazy
    def _sights(self) -> list[Sight]:
        if not may_see_variables(self._names, self._function.code):  # the Scope parses the file
            return []
        from ..analysis.scopes.scope import function_scope
        from ..analysis.scopes.sights import sights_in

        scope = function_scope(self._function)
        return [sight for _, sight in sights_in(scope)] if scope else []

    def _is_top(self, code: CodeType) -> bool:
        """A notebook has a top level for each cell."""
        return not self._names.parents[id(code)]

    def _storing(self, name: str) -> list[CodeType]:
        """The code objects that assign a global."""
        return [
            code
            for code in self._names.users.get(name, ())
            if uses_name(code, "STORE_GLOBAL", name)
            or (self._is_top(code) and uses_name(code, "STORE_NAME", name))
        ]


@remembered
def queries_of(function: Function) -> Queries:
    return Queries(function)


@remembered
def _is_open(names: Names) -> bool:
    """Whether the module can get names that it does not spell out."""
    return (
        any(not _INTROSPECTING.isdisjoint(top.co_names) for top in names.roots)
        or "globals" in names.mentioned
        or any(not _MEDDLING.isdisjoint(code.co_names) for code in names.users.get("__name__", ()))
        or bool(names.stars)
    )


@remembered
def _submodules(names: Names) -> set[str]:
    """In a package, `from .a import b` binds `a` too."""
    found: set[str] = set()
    for top in names.roots:
        scan = names.scan(top)
        paths = [value for values in scan.stores.values() for value in values]
        modules = [path[1] for path in paths if type(path) is tuple and path[0] == IMPORTED]
        found.update(part for module in modules for part in module.split(".")[1:])
    return found


@remembered
def _assigned_cells(names: Names) -> set[str]:
    return {name for code in names.codes if code.co_cellvars for name in inner_writes(code)}


@remembered
def _defined(names: Names) -> dict[str, list[CodeType]]:
    found: dict[str, list[CodeType]] = {}
    for code in names.codes:
        found.setdefault(code.co_name, []).append(code)
    return found


@remembered
def _changers_by_name(names: Names) -> dict[str, set[str]]:
    return {}


def _changers(names: Names, name: str) -> set[str]:
    found = [
        code.co_name
        for code in names.users.get(name, ())
        if name in outer_stores(code) or not _MUTATORS.isdisjoint(attributes_of(code, name))
    ]
    known = set(found)
    for callee in found:
        if callee != "__init__":
            callers = {code.co_name for code in names.users.get(callee, ())} - known
            found += callers
            known |= callers
    return known
