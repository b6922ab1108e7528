"""From a range of lines and a name to an edit that has been checked, or to a refusal."""

from __future__ import annotations

import ast
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, islice
from tokenize import TokenError

from ..analysis.function import Function
from ..analysis.scopes.scope import Scope, module_scope
from ..analysis.syntax import Def, span_of
from ..sources.rewriting import Edit, Original
from ..sources.source import Source, compile_source
from .body import Body, body_of
from .choosing import is_code, nearest_plans, run_at, trimmed
from .decorators import unknown_decorators
from .explaining import explain
from .inference import complaints
from .naming import clash_of
from .plans import Plan
from .runs import Run, namespace_at
from .writing import Writer

_TRIES = 5
"""How many of the nearest ranges are written out, in case one does not compile."""


class Refusal(ValueError):
    """An edit that could change behaviour, or that cannot be made.

    `reason` is one sentence, and `line` is the line at fault. `nearest` is the first and last
    line of the nearest range that works, if there is one and the range is what was wrong.
    `advice` says what else can be done, and may be empty.
    """

    def __init__(
        self, reason: str, line: int, nearest: tuple[int, int] | None = None, advice: str = ""
    ):
        super().__init__(reason, line, nearest, advice)
        self.reason = reason
        self.line = line
        self.nearest = nearest
        self.advice = advice

    def __str__(self) -> str:
        nearest = "the nearest range that works is {}-{}".format(*self.nearest or (0, 0))
        return "; ".join(filter(None, [self.reason, self.advice, self.nearest and nearest]))


@dataclass(frozen=True)
class Extraction:
    """The statements on the lines `first` to `last`, moved into the function `name`."""

    path: str
    name: str
    first: int
    last: int
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    notes: tuple[str, ...]
    """What was assumed and could not be checked, and what a linter or type checker may say."""
    edits: tuple[Edit, ...] = field(repr=False)
    text: str = field(repr=False)
    """The whole new text, with the old one's line ends and byte-order mark."""
    old_text: str = field(repr=False)
    encoding: str = field(repr=False)


def extract(function: Function, first: int, last: int, name: str | None = None) -> Extraction:
    """`function` may be any of the file's. Without a name, one that is free is chosen."""
    source = source_to_edit(function, first)
    if not 0 < first <= last:
        raise Refusal(f"{first}-{last} is no range of lines", first)
    if last > len(source.lines):
        raise Refusal(f"there is no line {last}: the last is line {len(source.lines)}", last)
    scope = _scope_at(module_scope(function), first, last)
    if scope.is_class:
        inner = (each for each in scope.children if not each.is_class)
        bodies = (body_of(each) for each in inner if _overlaps(each, first, last))
        nearest = next((found for b in bodies if (found := _nearest(b, first, last))), None)
        reason = f"line {first} is in the body of class {scope.name}, outside any one method"
        raise Refusal(reason, first, nearest)
    body = body_of(scope)
    run = run_at(body, first, last)
    if not isinstance(run, Run):
        raise Refusal(run[1], run[0], _nearest(body, first, last))
    plan = Plan(body, run)
    if obstacle := next(plan.obstacles(), None):
        hopeful = _with_assumptions(scope, first, last)
        if hopeful is None:
            line, reason, advice = explain(plan, obstacle)
            raise Refusal(reason, line, _nearest(body, first, last), advice)
        plan, body = hopeful, hopeful.body
    plan, first, last = trimmed(plan, first, last)
    name, notes = _checked_name(name, plan, function.path, first)
    notes += (*_assumptions(plan), *complaints(plan))
    original = Original(source.content)
    edits, text = _written(plan, name, original, first, last)
    inputs, outputs = (tuple(body.spelled(each)) for each in (plan.inputs, plan.outputs))
    return Extraction(
        function.path,
        name,
        *plan.run.lines,
        inputs,
        outputs,
        notes,
        edits,
        text,
        original.text,
        original.encoding,
    )


def _with_assumptions(scope: Scope, first: int, last: int) -> Plan | None:
    """The plan if there are no obstacles once what looks like a lock is taken to be one."""
    body = Body(scope, may_assume=True)
    run = run_at(body, first, last)
    if not body.control.assumed or not isinstance(run, Run):
        return None
    plan = Plan(body, run)
    return None if any(plan.obstacles()) else plan


def _assumptions(plan: Plan) -> Iterator[str]:
    """A sentence for each thing that is customary, but that the file does not show."""
    lines: dict[str, int] = {}
    for manager in sorted(plan.body.control.assumed, key=span_of):
        lines.setdefault(ast.unparse(manager), manager.lineno)
    for manager_text, line in lines.items():
        yield f"`{manager_text}` on line {line} is taken to be a lock, which lets exceptions pass"
    for decorator in unknown_decorators(plan.body.scope):
        written = f"`@{ast.unparse(decorator)}` on line {decorator.lineno}"
        yield f"{written} is taken to run the function as Python, and not to compile it"
    for name in plan.body.spelled(plan.freed_early):
        yield f"the object in `{name}` is freed sooner, which is taken to do no harm"


def source_to_edit(function: Function, line: int) -> Source:
    if function.source is None:
        raise Refusal("there is no source to edit, only compiled code", line)
    if function.cell is not None:
        raise Refusal("a notebook cannot be edited; move the code to a module first", line)
    return function.source


def _scope_at(module: Scope, first: int, last: int) -> Scope:
    code = [line for line in range(first, last + 1) if is_code(module.source, line)] or [first]
    return namespace_at(module, code[0], code[-1])


def _overlaps(scope: Scope, first: int, last: int) -> bool:
    node = scope.node
    return isinstance(node, Def) and node.lineno <= last and first <= (node.end_lineno or 0)


def _nearest(body: Body, first: int, last: int) -> tuple[int, int] | None:
    """In this function, or else in one that it holds and that the range cuts into."""
    cut = [
        each
        for each in body.scope.descendants
        if isinstance(each.node, Def) and _overlaps(each, first, last)
        if each.node.lineno < first or last < (each.node.end_lineno or 0)
    ]
    for each in [*map(body_of, cut[:1]), body]:
        for plan in filter(works, islice(nearest_plans(each, first, last), _TRIES)):
            return plan.run.lines
    return None


def works(plan: Plan) -> bool:
    """Whether a run that has no obstacles can be written out."""
    try:
        _written(plan, "_", Original(plan.body.scope.source.content), *plan.run.lines)
    except Refusal:
        return False
    return True


def _checked_name(
    name: str | None, plan: Plan, path: str, line: int
) -> tuple[str, tuple[str, ...]]:
    for number in count(1):
        chosen = f"extracted_{number}".removesuffix("_1") if name is None else name
        chosen = unicodedata.normalize("NFKC", chosen)  # as the compiler does
        clash, unknown = clash_of(chosen, plan, path)
        if not clash:
            break
        if name is not None:
            raise Refusal(clash.sentence, clash.line or line)
    note = "the source of the base class {} was not found: check that it has no `{}`"
    return chosen, tuple(note.format(base, chosen) for base in dict.fromkeys(unknown))


def _written(
    plan: Plan, name: str, original: Original, first: int, last: int
) -> tuple[tuple[Edit, ...], str]:
    """The edits and the new text, once it has compiled and its moved statements are unchanged."""
    content = plan.body.scope.source.content
    try:
        edits = original.exact(Writer(plan, name, original, first, last).edits())
        text = original.edited(edits)
        if isinstance(content, bytes) and original.encode(original.text) != content:
            raise Refusal(f"the file would not come back unchanged from {original.encoding}", first)
        new = Source(original.encode(text) if isinstance(content, bytes) else text)
        compile_source(new.text, "<extraction>")
        helpers = (each.node for each in Scope(new).descendants if each.name == name)
        is_same = any(_holds(helper, plan) for helper in helpers)
    except UnicodeEncodeError:
        raise Refusal(
            f"the name `{name}` cannot be written in {original.encoding}", first
        ) from None
    except (SyntaxError, TokenError, RecursionError, MemoryError) as error:
        cause = getattr(error, "msg", None) or "it is too complex"
        raise Refusal(
            f"the lines from {first} would not compile once moved: {cause}", first
        ) from None
    if not is_same:
        raise Refusal(f"the lines from {first} would change their meaning when indented", first)
    return edits, text


def _holds(helper: ast.AST, plan: Plan) -> bool:
    """Whether a function ends with the run's statements, and then the `return` of the outputs."""
    old = [statement.node for statement in plan.run.statements]
    new = getattr(helper, "body", [])[: -1 if plan.outputs else None][-len(old) :]
    pairs: list[tuple[object, object]] = [(old, new)]
    for one, other in pairs:
        if type(one) is not type(other):
            return False
        if isinstance(one, ast.AST):
            pairs += [(getattr(one, n, None), getattr(other, n, None)) for n in one._fields]
        elif isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
            pairs += zip(one, other, strict=True)
        elif one != other:
            return False
    return True
