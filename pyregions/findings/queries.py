"""One function's questions about the rest of its file, with a record of the answers.

The rules learn of the file in no other way but by its callees. So an editor can keep the findings
of an unchanged function for as long as the answers stand.
"""

from __future__ import annotations

import ast
from typing import TYPE_CHECKING, TypeVar

from ..core.lazy import lazy, remembered
from .namespace import namespace_of

if TYPE_CHECKING:
    from ..analysis.function import Function
    from ..analysis.scopes.sights import Sight

T = TypeVar("T")
Answers = dict[tuple[str, str], object]
"""For a question and a name, what was said."""


class Queries:
    """Each question is explained at the method of `Namespace` that has its name."""

    def __init__(self, function: Function):
        self._function = function
        self.answers: Answers = {}

    def assigns(self, name: str) -> bool:
        return self._noted("assigns", name, namespace_of(self._function).assigns(name))

    def is_used_inside(self, name: str) -> bool:
        answer = namespace_of(self._function).is_used_inside(name)
        return self._noted("is_used_inside", name, answer)

    def may_supply(self, name: str) -> bool:
        answer = namespace_of(self._function).may_supply(name, self._function)
        return self._noted("may_supply", name, answer)

    def changers(self, name: str) -> set[str]:
        return self._noted("changers", name, namespace_of(self._function).changers(name))

    def is_nonlocal(self, name: str) -> bool:
        return self._noted("is_nonlocal", name, namespace_of(self._function).is_nonlocal(name))

    def defines(self, name: str) -> bool:
        return self._noted("defines", name, namespace_of(self._function).defines(name))

    def origin(self, name: str) -> str:
        """The dotted name of what a name surely stands for, if it is imported or a builtin."""
        callees = self._function.callees
        origins = callees.origins(self._function.code, name) if callees else None
        return self._noted("origin", name, min(origins) if origins and len(origins) == 1 else "")

    def is_seen_by_a_call(self, name: str) -> bool:
        """Whether a call in the function can read a variable that it is not given."""
        return self._noted("is_seen_by_a_call", name, any(s.reads(name) for s in self._sights))

    @lazy
    def _sights(self) -> list[Sight]:
        from ..analysis.scopes.scope import function_scope
        from ..analysis.scopes.sights import sights_in

        scope = function_scope(self._function)
        return [sight for _, sight in sights_in(scope)] if scope else []

    def constant(self, name: str) -> ast.expr | None:
        assert self._function.source
        value = namespace_of(self._function).constant(name, self._function.source)
        if ("constant", name) not in self.answers:
            self._noted("constant", name, value and ast.dump(value))
        return value

    def _noted(self, question: str, name: str, answer: T) -> T:
        self.answers[question, name] = answer
        return answer

    def agrees_with(self, earlier: Answers) -> bool:
        for question, name in earlier:
            getattr(self, question)(name)
        return self.answers == earlier


@remembered
def queries_of(function: Function) -> Queries:
    return Queries(function)
