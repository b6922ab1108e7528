"""What a type checker infers from one statement for another, and would lose across a call."""

from __future__ import annotations

import ast
from collections.abc import Iterator

from ..analysis.scopes.events import Kind
from ..analysis.syntax import Def, parameters
from ..core.lazy import remembered
from .body import Body
from .narrowing import UNDECLARED, Narrowing
from .plans import Plan
from .references import Cause, causes_of, references_read
from .runs import can_begin, can_end
from .statements import Mark, Step

_EMPTY_MAKERS = (
    *("builtins.dict", "builtins.list", "builtins.set"),
    *("collections.OrderedDict", "collections.defaultdict", "collections.deque"),
)


def is_checked(body: Body) -> bool:
    """A checker skips a function that has no annotation."""
    node = body.scope.node
    if not isinstance(node, Def):
        return False
    return bool(node.returns) or any(each.annotation for each in parameters(node.args))


def container_class(step: Step, body: Body) -> str:
    """`list` for the statement `rows = []`. Empty if it makes no empty container."""
    match step.node:
        case ast.Assign(targets=[ast.Name()], value=ast.List(elts=[])):
            return "list"
        case ast.Assign(targets=[ast.Name()], value=ast.Dict(keys=[])):
            return "dict"
        case ast.Assign(targets=[ast.Name()], value=ast.Call(func, args, keywords=[])):
            maker = body.scope.dotted(func)
            if maker in _EMPTY_MAKERS and len(args) == (maker == "collections.defaultdict"):
                return ast.unparse(func)
    return ""


@remembered
def unfilled_containers(body: Body) -> list[tuple[Step, Step]]:
    """Each `rows = []` that introduces a variable, with the next statement that mentions it.

    The type of the items is inferred from that statement, if both are in one function.
    """
    return _unfilled(body, body.steps, body.given) if is_checked(body) else []


def needing_annotations(plan: Plan) -> Iterator[Step]:
    """The empty containers of the caller whose type a checker could no longer infer."""
    body, inside = plan.body, plan.run.numbers
    if not is_checked(body):
        return
    inferred = dict(unfilled_containers(body))
    yield from (
        step
        for step, filler in inferred.items()
        if step.number not in inside and filler.number in inside
    )
    # Once the run has gone, a later statement may be the one that introduces a variable.
    rest = body.steps[: inside.start] + body.steps[inside.stop :]
    for step, _ in _unfilled(body, rest, body.given | plan.outputs):
        if step not in inferred:
            yield step


def declarations_to_move(plan: Plan) -> list[Step]:
    """Statements such as `rows: list[str]`, of variables that only the run has."""
    body, run = plan.body, plan.run
    if not (variables := run.binds & body.locals & ~plan.parameters & ~plan.outputs):
        return []
    found, others = [], 0
    for step in body.steps[: run.numbers.start] + body.steps[run.numbers.stop :]:
        is_bare = isinstance(step.node, ast.AnnAssign) and not step.node.value
        is_alone = can_begin(step) and can_end(step) and not step.suite.owner
        if is_bare and is_alone and step.first == step.last and step.mentions == step.binds:
            found.append(step)
        else:
            others |= body.own_names(step)[0]
    return [step for step in found if step.binds & variables & ~others]


def _unfilled(body: Body, steps: list[Step], seen: int) -> list[tuple[Step, Step]]:
    found, waiting = [], dict[int, Step]()
    for step in steps:
        mentions, binds = body.own_names(step)
        for variable in [each for each in waiting if each & mentions]:
            found.append((waiting.pop(variable), step))
        if binds & body.locals & ~seen and container_class(step, body):
            waiting[binds] = step
        seen |= binds
    return found


def complaints(plan: Plan) -> Iterator[str]:
    """What a type checker or a linter may say of the edit, where no way of writing it helps."""
    run = plan.run
    if Mark.RERAISE in run.marks and run.suite.handling:
        line = run.marks[Mark.RERAISE]
        yield f"a linter may report the bare `raise` from line {line}, which leaves its handler"
    for subject in _narrowed_for_later(plan) if is_checked(plan.body) else ():
        yield f"a type checker will not see that the range narrows `{subject}` for later lines"


def _narrowed_for_later(plan: Plan) -> Iterator[str]:
    """An output is left out: it comes back with its narrower type, or with none."""
    body, run = plan.body, plan.run
    if plan.returns:
        return
    inside, later = body.steps[run.numbers.start : run.numbers.stop], body.steps[run.numbers.stop :]
    read = references_read(later)
    read.update(e.name for step in later for e in step.events if e.kind is Kind.READ)
    read.difference_update(body.spelled(run.binds & body.locals))
    tests = Cause.NONE_TEST | Cause.CLASS_TEST
    causes = [pair for step in inside for pair in causes_of(step).items()]
    for subject in dict.fromkeys(subject for subject, cause in causes if cause & tests):
        if (
            subject in read
            and Narrowing(body, subject).through(run.steps, UNDECLARED) != UNDECLARED
        ):
            yield subject.replace(".[", "[")
