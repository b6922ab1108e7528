"""The annotations of the helper: those that are true of it, and that a type checker accepts.

A variable's declared type is repeated unless it has been narrowed on the way. Then it is narrowed
too, or left out. A checker does not look into a function with no annotations at all, so that is
the form of last resort.
"""

from __future__ import annotations

import ast

from ..analysis.scopes.events import Kind
from ..analysis.syntax import (
    Def,
    last_name,
    mangled,
    parameters,
    type_parameters,
    without_subscript,
)
from ..core.lazy import lazy, remembered
from .annotations import Annotation, is_postponed
from .body import Body
from .effects import NORMAL
from .inference import (
    declarations_to_move,
    ends_in_exit,
    is_empty_display,
    no_return_name,
    unfilled_containers,
)
from .narrowing import Members, Narrowing, is_narrowed
from .plans import Plan
from .references import Cause, reference, references_read
from .statements import Mark

_NOT_FOR_PARAMETERS = ("Final", "TypeAlias", "ClassVar")
_NOT_FOR_RESULTS = ("TypeGuard", "TypeIs")


class Signature:
    """`type_parameters` has its brackets. `declarations` are rows such as `rows: list[str]`."""

    def __init__(self, plan: Plan):
        self._plan = plan
        self._body = body = plan.body
        self._scope = body.scope
        self._helper_scope = plan.placement.scope
        self._statements = body.statements[plan.run.numbers.start : plan.run.numbers.stop]
        self._types = set(type_parameters(body.scope.node))
        self._used_names: set[str] = set()
        names = body.names_in(plan.parameters)
        is_typed = isinstance(body.scope.node, Def) and self._can_be_checked()
        annotations = [self._parameter(name) if is_typed else "" for name in names]
        self.parameters = [
            f"{body.spellings[name]}: {annotation}" if annotation else body.spellings[name]
            for name, annotation in zip(names, annotations, strict=True)
        ]
        if any(body.spellings[name].startswith("__") for name in names):
            self.parameters.append("/")  # what such a name says, in the spelling that linters want
        self.result = self._result() if is_typed else ""
        self.declarations = self._declarations() if self.result or any(annotations) else []
        types = ", ".join(map(ast.unparse, getattr(self._scope.node, "type_params", ())))
        self.type_parameters = f"[{types}]" if self._used_names & self._types else ""

    @lazy
    def _narrowed_roots(self) -> set[str]:
        """The names of which the run reads an attribute that was narrowed before it."""
        first = self._plan.run.first
        return {
            subject.partition(".")[0]
            for subject in references_read(self._statements)
            if is_narrowed(self._body, subject, first)
        }

    def _can_be_checked(self) -> bool:
        """Not if it needs what only the caller knows of `self`, of a global, or of a later line."""
        body, plan = self._body, self._plan
        own = body.locals & ~body.mask([plan.placement.receiver])
        if any(not body.mask([root]) & own for root in self._narrowed_roots):
            return False
        read = {
            e.name
            for statement in self._statements
            for e in statement.events
            if e.kind is Kind.READ
        }
        for name in read:
            is_shared = not body.mask([name]) & own
            if is_shared and is_narrowed(body, name, plan.run.first):
                return False
        declared = set(_local_annotations(body)).intersection(body.names_in(plan.run.binds))
        if any(body.mask([name]) & own and not self._declared(name) for name in declared):
            return False
        return all(
            statement.number not in plan.run.numbers or filler.number in plan.run.numbers
            for statement, filler in unfilled_containers(body)
        )

    def _parameter(self, name: str) -> str:
        spelled = self._body.spellings[name]
        annotation = self._declared(name)
        if not annotation or spelled in self._narrowed_roots:
            return ""
        run = self._plan.run
        known = self._narrowing(name, annotation).before(run.first)
        may_widen = known != annotation.member_texts and run.binds & self._body.bits[name]
        if may_widen or not _narrow(annotation, known):
            return ""
        annotation.drop_implied_int()
        return self._text(annotation)

    def _output(self, name: str) -> Annotation | None:
        annotation = self._declared(name)
        if annotation:
            known = self._narrowing(name, annotation).after(self._plan.run.last)
            if _narrow(annotation, known):
                return annotation
        return None

    def _narrowing(self, name: str, annotation: Annotation) -> Narrowing:
        causes = Cause.CLASS_TEST if annotation.is_concrete else Cause.ANY
        return Narrowing(self._body, self._body.spellings[name], annotation.member_texts, causes)

    def _result(self) -> str:
        plan, node = self._plan, self._scope.node
        assert isinstance(node, Def)
        if not node.returns or Mark.YIELD in plan.run.marks:
            return ""
        if plan.never_returns or (Mark.RETURN in plan.run.marks and plan.returns_value):
            if self._body.is_generator:
                return ""
            annotation = Annotation(node.returns, self._scope.parent or self._scope, True)
            return "" if annotation.form in _NOT_FOR_RESULTS else self._result_text(annotation)
        if ends_in_exit(plan):
            name = no_return_name(self._scope)
            return name if not name or is_postponed(self._scope) else f'"{name}"'
        annotations = map(self._output, self._body.names_in(plan.outputs))
        texts = [self._result_text(each) if each else "" for each in annotations]
        if len(texts) > 1:
            return self._tuple_of(texts) if all(texts) else ""
        if texts:
            return texts[0]
        if plan.returns_value:
            return ""
        return "None" if plan.run.effect.can(NORMAL) or Mark.RETURN in plan.run.marks else ""

    def _tuple_of(self, texts: list[str]) -> str:
        is_hidden = "tuple" in self._helper_scope or "tuple" in self._scope
        return "" if is_hidden else f"tuple[{', '.join(texts)}]"

    def _result_text(self, annotation: Annotation) -> str:
        """A type variable in the result is of no use without a parameter that has it too."""
        variables = {name for name in annotation.names if self._is_type_variable(name)}
        return "" if variables - self._used_names else self._text(annotation)

    def _is_type_variable(self, name: str) -> bool:
        """One that the caller's parameters settle. Its name may be imported."""
        node = self._scope.node
        assert isinstance(node, Def)
        owner = self._scope.owner_of(name)
        binders = owner.binders.get(name) if owner else None
        value = getattr(binders[0], "value", None) if binders else None
        is_made = isinstance(value, ast.Call) and last_name(value) in ("TypeVar", "ParamSpec")
        is_named = (
            (len(name.strip("_")) == 1 and name.isupper())
            or name == "AnyStr"
            or name.endswith(("T", "_co"))
        )
        if not (name in self._types or is_made or is_named):
            return False
        annotations = (each.annotation for each in parameters(node.args))
        return any(
            name in Annotation(each, self._scope, True).names for each in annotations if each
        )

    def _declarations(self) -> list[str]:
        """For a variable that is declared outside the run, where a checker could not infer it."""
        body, plan, rows = self._body, self._plan, []
        moved = sum(statement.binds for statement in declarations_to_move(plan))
        for name in body.names_in(plan.run.binds & body.locals & ~plan.parameters & ~moved):
            spelled = body.spellings[name]
            nodes = [
                statement.node
                for statement in self._statements
                if body.own_names(statement)[1] & body.bits[name]
            ]
            if any(isinstance(node, ast.AnnAssign) for node in nodes):
                continue
            if len(nodes) == 1 and not _is_blank(getattr(nodes[0], "value", None)):
                continue
            annotation = self._declared(name)
            if annotation and self._text(annotation):
                rows.append(f"{spelled}: {annotation.unquoted_text()}")
        return rows

    def _declared(self, name: str) -> Annotation | None:
        node = self._scope.node
        assert isinstance(node, Def)
        for each in parameters(node.args):
            if mangled(each.arg, self._scope.private) == name and each.annotation:
                return self._of_parameter(each, each.annotation, node.args)
        declared = _local_annotations(self._body).get(name)
        annotation = Annotation(declared, self._scope, False) if declared else None
        if not annotation or annotation.form in _NOT_FOR_PARAMETERS:
            return None
        return None if self._body.mask(annotation.names - self._types) else annotation

    def _of_parameter(self, each: ast.arg, node: ast.expr, of: ast.arguments) -> Annotation | None:
        around = self._scope.parent or self._scope
        if each is not of.vararg and each is not of.kwarg:
            return Annotation(node, around, True)
        form = "tuple[{}, ...]" if each is of.vararg else "dict[str, {}]"
        is_hidden = form.partition("[")[0] in self._helper_scope or "str" in self._helper_scope
        if is_hidden or last_name(without_subscript(node)) in ("args", "kwargs", "Unpack"):
            return None
        return Annotation(node, around, True, form)

    def _text(self, annotation: Annotation) -> str:
        if not annotation.is_inert:
            return ""
        if annotation.names & self._types and self._plan.parameters & self._body.mask(self._types):
            return ""
        if not all(map(self._means_the_same, annotation.names)):
            return ""
        if "Self" in map(last_name, annotation.parts) and not self._plan.placement.is_bound:
            return ""
        self._used_names |= annotation.names
        return annotation.text(self._helper_scope, self._scope)

    def _means_the_same(self, name: str) -> bool:
        """A class's own names are seen by the headers of its methods, and by nothing else."""
        around = self._scope.parent
        if not around or not around.is_class:
            return True
        if self._helper_scope is not around:
            return name not in around.binders and name not in type_parameters(around.node)
        binders = around.binders.get(name, ())
        return not any(isinstance(binder, Def) for binder in binders)


def _narrow(annotation: Annotation, known: Members) -> bool:
    """False if the narrower type is not known."""
    if known:
        annotation.narrow(known)
    return bool(known)


def _is_blank(value: ast.expr | None) -> bool:
    """A value that tells nothing of its type: `None`, `[]` or `set()`."""
    if isinstance(value, ast.Constant):
        return value.value is None
    if isinstance(value, ast.Call):
        return not value.args and not value.keywords
    return is_empty_display(value)


@remembered
def _local_annotations(body: Body) -> dict[str, ast.expr]:
    """The first annotation of each local variable."""
    return {
        mangled(reference(node.target), body.scope.private): node.annotation
        for node in (statement.node for statement in reversed(body.statements))
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name)
    }
