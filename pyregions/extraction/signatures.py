"""The annotations of the helper. None of them may fail, or do anything, where it is defined.

A parameter's annotation was evaluated at the same place, and is copied. A local variable's never
was, so it is quoted unless it is plainly safe.
"""

from __future__ import annotations

import ast
import builtins

from ..analysis.scopes.events import Def, mangled, parameters, type_parameters
from ..analysis.scopes.namespaces import Namespace, last_name, span_of
from ..core.lazy import lazy
from .effects import NORMAL
from .placement import home_of
from .plans import Plan
from .steps import Mark

_GENERIC = ("dict", "frozenset", "list", "set", "tuple", "type")
_ACTIVE = (ast.Await, ast.Lambda, ast.NamedExpr, ast.Starred, ast.Yield, ast.YieldFrom)


class Signature:
    def __init__(self, plan: Plan, inputs: int):
        self._plan = plan
        self._body = body = plan.body
        self._space = body.space
        self._inputs = inputs
        self._types = set(type_parameters(body.space.node))
        self._is_generic = False

    def parts(self) -> tuple[str, list[str], str]:
        """The type parameters with their brackets, the parameters, and the return annotation."""
        body, listed = self._body, []
        for name in body.names_in(self._inputs):
            annotation = self._annotation(name)
            listed.append(body.spellings[name] + (f": {annotation}" if annotation else ""))
        result = self._result()
        types = map(ast.unparse, getattr(self._space.node, "type_params", ()))
        return f"[{', '.join(types)}]" if self._is_generic else "", listed, result

    def _result(self) -> str:
        plan, node = self._plan, self._space.node
        if not isinstance(node, Def) or not node.returns or Mark.YIELD in plan.run.marks:
            return ""
        if Mark.RETURN in plan.run.marks:
            return "" if self._body.is_generator else self._text(node.returns, was_evaluated=True)
        annotations = [self._annotation(name) for name in self._body.names_in(plan.outputs)]
        if len(annotations) > 1:
            is_known = all(annotations) and "tuple" not in self._space
            return f"tuple[{', '.join(annotations)}]" if is_known else ""
        return annotations[0] if annotations else "None" if plan.run.effect.can(NORMAL) else ""

    def _annotation(self, name: str) -> str:
        node = self._space.node
        if not isinstance(node, Def):
            return ""
        for each in parameters(node.args):
            if mangled(each.arg, self._space.private) == name and each.annotation:
                text = self._text(each.annotation, was_evaluated=True)
                if each is not node.args.vararg and each is not node.args.kwarg:
                    return text
                form = "tuple[{}, ...]" if each is node.args.vararg else "dict[str, {}]"
                is_whole = last_name(each.annotation) in ("args", "kwargs", "Unpack")
                is_hidden = form.partition("[")[0] in self._owner or "str" in self._owner
                return form.format(text) if text and not is_whole and not is_hidden else ""
        declared = self._declared.get(name)
        if not declared or last_name(declared) in ("Final", "TypeAlias"):
            return ""
        return self._text(declared, was_evaluated=False)

    @lazy
    def _owner(self) -> Namespace:
        return home_of(self._body).space

    @lazy
    def _declared(self) -> dict[str, ast.expr]:
        return {
            mangled(node.target.id, self._space.private): node.annotation
            for node in (step.node for step in reversed(self._body.steps))
            if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name)
        }

    def _text(self, annotation: ast.expr, was_evaluated: bool) -> str:
        parts = list(ast.walk(annotation))
        names = {part.id for part in parts if isinstance(part, ast.Name)}
        if any(isinstance(part, _ACTIVE) for part in parts):
            return ""
        if not was_evaluated and self._body.mask(names - self._types):
            return ""
        if names & self._types:
            if self._inputs & self._body.mask(self._types):
                return ""
            self._is_generic = True
        text = self._space.source.around(span_of(annotation))[1]
        text = ast.unparse(annotation) if "\n" in text or type(annotation) is ast.Tuple else text
        if isinstance(annotation, ast.Constant) or self._is_postponed:
            return text
        if was_evaluated and self._owner is self._space.parent:
            is_safe = self._space.name not in names and ast.Call not in map(type, parts)
        else:
            is_safe = all(map(self._is_plain, parts))
        return text if is_safe else repr(text) if '"' in text or "\\" in text else f'"{text}"'

    @lazy
    def _is_postponed(self) -> bool:
        return self._space.module.origin("annotations") == "__future__.annotations"

    def _is_plain(self, part: ast.AST) -> bool:
        """Builtin types, as in `list[int] | None`."""
        if isinstance(part, ast.Name):
            return part.id not in self._owner and isinstance(getattr(builtins, part.id, 0), type)
        if isinstance(part, ast.Subscript):
            return getattr(part.value, "id", "") in _GENERIC
        if isinstance(part, ast.BinOp):
            sides = [side for side in (part.left, part.right) if not isinstance(side, ast.Constant)]
            others = [getattr(side, "value", None) for side in (part.left, part.right)]
            return bool(sides) and ... not in others and ast.Tuple not in map(type, sides)
        if isinstance(part, ast.Constant):
            return part.value is None or part.value is ...
        return isinstance(part, ast.Tuple | ast.Load | ast.BitOr)
