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
from .statements import Mark, StatementInfo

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


def container_class(statement: StatementInfo, body: Body) -> str:
    """`list` for the statement `rows = []`. Empty if it makes no empty container."""
    match statement.node:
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
def unfilled_containers(body: Body) -> list[tuple[StatementInfo, StatementInfo]]:
    """Each `rows = []` that introduces a variable, with the next statement that mentions it.

    The type of the items is inferred from that statement, if both are in one function.
    """
    return _unfilled(body, body.statements, body.given) if is_checked(body) else []


def needing_annotations(plan: Plan) -> Iterator[StatementInfo]:
    """The empty containers of the caller whose type a checker could no longer infer."""
    body, inside = plan.body, plan.run.numbers
    if not is_checked(body):
        return
    inferred = dict(unfilled_containers(body))
    yield from (
        statement
        for statement, filler in inferred.items()
        if statement.number not in inside and filler.number in inside
    )
    # Once the run has gone, a later statement may be the one that introduces a variable.
    rest = body.statements[: inside.start] + body.statements[inside.stop :]
    for statement, _ in _unfilled(body, rest, body.given | plan.outputs):
        if statement not in inferred:
            yield statement


def declarations_to_move(plan: Plan) -> list[StatementInfo]:
    """Statements such as `rows: list[str]`, of variables that only the run has."""
    body, run = plan.body, plan.run
    if not (variables := run.binds & body.locals & ~plan.parameters & ~plan.outputs):
        return []
    found, others = [], 0
    for statement in body.statements[: run.numbers.start] + body.statements[run.numbers.stop :]:
        is_bare = isinstance(statement.node, ast.AnnAssign) and not statement.node.value
        is_alone = can_begin(statement) and can_end(statement) and not statement.suite.owner
        if (
            is_bare
            and is_alone
            and statement.first == statement.last
            and statement.mentions == statement.binds
        ):
            found.append(statement)
        else:
            others |= body.own_names(statement)[0]
    return [statement for statement in found if statement.binds & variables & ~others]


def _unfilled(
    body: Body, statements: list[StatementInfo], seen: int
) -> list[tuple[StatementInfo, StatementInfo]]:
    found, waiting = [], dict[int, StatementInfo]()
    for statement in statements:
        mentions, binds = body.own_names(statement)
        for variable in [each for each in waiting if each & mentions]:
            found.append((waiting.pop(variable), statement))
        if binds & body.locals & ~seen and container_class(statement, body):
            waiting[binds] = statement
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
    inside, later = (
        body.statements[run.numbers.start : run.numbers.stop],
        body.statements[run.numbers.stop :],
    )
    read = references_read(later)
    read.update(e.name for statement in later for e in statement.events if e.kind is Kind.READ)
    read.difference_update(body.spelled(run.binds & body.locals))
    tests = Cause.NONE_TEST | Cause.CLASS_TEST
    causes = [pair for statement in inside for pair in causes_of(statement).items()]
    for subject in dict.fromkeys(subject for subject, cause in causes if cause & tests):
        if (
            subject in read
            and Narrowing(body, subject).through(run.statements, UNDECLARED) != UNDECLARED
        ):
            yield subject.replace(".[", "[")
