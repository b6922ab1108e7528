"""What a type checker infers from one statement for another, and would lose across a call."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from functools import reduce
from operator import or_

from ..analysis.scopes.events import Kind
from ..analysis.scopes.scope import Scope
from ..analysis.syntax import Def, parameters
from ..core.lazy import remembered
from .body import Body
from .imports import leads_to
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
        return True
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
    rest = body.around(inside)
    for statement, _ in _unfilled(body, rest, body.given | plan.outputs):
        if statement not in inferred:
            yield statement


def declarations_to_move(plan: Plan) -> list[StatementInfo]:
    """Statements such as `rows: list[str]` or `best = None`, of variables that only the run uses.

    Since these are no inputs, nothing reads such a first value.
    """
    body, run = plan.body, plan.run
    variables = run.binds & body.locals & ~plan.parameters & ~plan.outputs
    if not variables or body.is_looked_at:
        return []
    found, others = [], 0
    for statement in body.around(run.numbers):
        if _is_declaration(statement) and leads_to(statement, run):
            found.append(statement)
        else:
            others |= body.own_names(statement)[0]
    return [statement for statement in found if statement.binds & variables & ~others]


def _is_declaration(statement: StatementInfo) -> bool:
    match statement.node:
        case ast.AnnAssign(target=ast.Name(), value=value) | ast.Assign([ast.Name()], value):
            is_inert = value is None or isinstance(value, ast.Constant) or is_empty_display(value)
            has_own_line = can_begin(statement) and can_end(statement)
            is_short = statement.first == statement.last
            return is_inert and has_own_line and is_short and statement.mentions == statement.binds
    return False


def is_empty_display(value: ast.expr | None) -> bool:
    match value:
        case ast.List(elts=[]) | ast.Dict(keys=[]):
            return True
    return False


def _unfilled(
    body: Body, statements: list[StatementInfo], seen: int
) -> list[tuple[StatementInfo, StatementInfo]]:
    found, waiting = [], dict[int, StatementInfo]()
    for statement in statements:
        mentions, binds = body.own_names(statement)
        for variable in [each for each in waiting if each & mentions]:
            found.append((waiting.pop(variable), statement))
        if binds & body.own & ~seen and container_class(statement, body):
            waiting[binds] = statement
        seen |= binds
    return found


def complaints(plan: Plan) -> Iterator[str]:
    """What a type checker or a linter may say of the edit, where no way of writing it helps."""
    body, run = plan.body, plan.run
    if Mark.RERAISE in run.marks and run.suite.handling:
        line = run.marks[Mark.RERAISE]
        yield f"a linter may report the bare `raise` from line {line}, which leaves its handler"
    for name in body.spelled(_left_unread(plan)):
        yield f"a linter may report `{name}` as unused: one half assigns it, and never reads it"
    if not is_checked(body):
        return
    for subject in _narrowed_for_later(plan):
        yield f"a type checker will not see that the range narrows `{subject}` for later lines"
    if not body.scope.parent:
        mentioned, assigned = body.outside(run.first, run.last)
        for name in body.spelled(plan.declared & mentioned & ~assigned & ~plan.outputs):
            yield f"a type checker will not see that the new function defines `{name}`"
    elif ends_in_exit(plan) and not no_return_name(body.scope):
        yield "a type checker will not see that the new function never returns"


def ends_in_exit(plan: Plan) -> bool:
    """Whether the run ends in a call that never returns, and the caller has lines after it."""
    return plan.run.last.exits and not plan.returns and not plan.is_last


def no_return_name(scope: Scope) -> str:
    """How the file can write `typing.NoReturn`, if it can."""
    for name in scope.module.binders:
        if scope.origin(name) == "typing.NoReturn":
            return name
        if scope.origin(name) == "typing":
            return f"{name}.NoReturn"
    return ""


def _left_unread(plan: Plan) -> int:
    """A store that is dead stands out once the other uses of its variable have gone."""
    body, run = plan.body, plan.run
    if not (variables := run.mentions & body.locals & ~plan.imports & ~plan.outputs):
        return 0
    inside, outside = (
        body.statements[run.numbers.start : run.numbers.stop],
        body.around(run.numbers),
    )
    moved = declarations_to_move(plan)
    outside = [statement for statement in outside if statement not in moved]
    read_inside, read_outside = body.read_by(inside), body.read_by(outside)
    in_helper = _assigned_by(inside, body) & read_outside & ~read_inside & ~plan.inputs
    in_caller = (
        _assigned_by(outside, body) & read_inside & ~read_outside & ~plan.inputs & ~body.given
    )
    return variables & (in_helper | in_caller)


def _assigned_by(statements: list[StatementInfo], body: Body) -> int:
    """A linter does not mind an unused target of a loop."""
    plain = (each for each in statements if not isinstance(each.node, ast.For | ast.AsyncFor))
    return reduce(or_, (body.own_names(statement)[1] for statement in plain), 0)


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
