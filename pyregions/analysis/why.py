"""Why a line runs: as people say it, and as the chain of conditions from the function's entry."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ..core.dominance import dominators
from ..core.graph import trusted_graph
from .facts import Condition, Header, Skip
from .function import Function
from .places import header_lines, lines_with_code
from .statements.arms import arms_of
from .statements.circumstances import circumstances


class Step(NamedTuple):
    """A condition on the way. `after` and `again` hold indexes into the list of steps.

    Its test is reached after any one of `after`, and in later rounds of a loop after any one
    of `again`. `necessary` says that every way to the line passes it.
    """

    condition: Condition
    after: tuple[int, ...]
    again: tuple[int, ...]
    necessary: bool


@dataclass(frozen=True)
class Why:
    """The line runs just when all of `under` holds, none of `unless` is taken, and `loops` end.

    Those come from statements, so without them they are None for a line that has a condition.
    In the graph's terms, it runs after any one of the steps in `after`. Step 0 is the entry.
    """

    _function: Function = field(repr=False, compare=False)
    line: int
    note: str | None
    steps: tuple[Step, ...] = ()
    after: tuple[int, ...] = ()
    again: tuple[int, ...] = ()
    runs_with: tuple[int, ...] = ()
    _matches: frozenset[Condition] = field(default=frozenset(), repr=False)
    """The conditions whose test is a pattern or an `except` clause."""
    under: tuple[Header, ...] | None = ()
    unless: tuple[Skip, ...] | None = ()
    loops: tuple[Skip, ...] | None = ()
    _endless: frozenset[int] = field(default=frozenset(), repr=False)


def explain(function: Function, line: int, weak: bool) -> Why:
    lines, note = lines_with_code(function, line)
    if not lines and line not in header_lines(function):
        return Why(function, line, note)
    conditions, control = function.conditions(weak), function.control
    tree, edges = dominators(control.graph), control.graph.edges
    rank = {control.node_of[node]: position for position, node in enumerate(function.flow.order)}
    entry = control.graph.out_edges[0][0]
    # The edges that each step stands for: one for each copy of a `finally` body.
    found = {conditions.condition(entry): [entry]}
    work = [*found]

    def requirements(nodes: list[int], at: int) -> tuple[set[Condition], set[Condition]]:
        after: set[Condition] = set()
        again: set[Condition] = set()
        # Past a `finally`, it matters how the copy that leads on was entered.
        at = at if conditions.is_in_finally_with(at, line) else 0
        for edge in sorted(conditions.of_nodes(nodes, at)):
            condition = conditions.condition(edge)
            if condition not in found:
                found[condition] = []
                work.append(condition)
            found[condition].append(edge)
            comes_later = any(tree.dominates(node, edges[edge][0]) for node in nodes)
            (again if comes_later else after).add(condition)
        return after, again

    goal = (
        requirements(conditions.first_nodes[lines[0]], lines[0])
        if lines
        else ({*work}, set[Condition]())
    )
    needs: dict[Condition, tuple[set[Condition], set[Condition]]] = {work[0]: (set(), set())}
    for condition in work:
        if condition not in needs:
            sources = sorted({edges[edge][0] for edge in found[condition]})
            first, later = requirements(sources, condition.line)
            needs[condition] = first - {condition} or {work[0]}, later

    work.sort(key=lambda c: (rank[edges[found[c][0]][0]], found[c][0]))
    number = {condition: i for i, condition in enumerate(work)}

    def numbered(members: set[Condition]) -> tuple[int, ...]:
        return tuple(sorted(map(number.__getitem__, members)))

    matches = frozenset(
        c for c in work[1:] if control.labels[found[c][0]][0].kind in ("pattern", "except")
    )
    after, again = map(numbered, goal)
    afters = [numbered(needs[condition][0]) for condition in work]
    necessary = _on_every_way([*afters, after])
    steps = tuple(
        Step(c, afters[i], numbered(needs[c][1]), i in necessary) for i, c in enumerate(work)
    )
    regions = function.control_regions(weak)
    alike = (r for r in regions if (lines[0] in r.lines if lines else r.conditions == (work[0],)))
    together = next((region.lines for region in alike), ())
    runs_with = tuple(n for n in together if n != line)
    answer = Why(function, line, note, steps, after, again, runs_with, matches)
    said = circumstances(function, lines[0], weak) if lines else None
    if said is None:
        return replace(answer, under=None, unless=None, loops=None) if len(steps) > 1 else answer
    if _is_in_comprehension(function, lines[0]):  # to the graph, that is one instruction
        answer = replace(answer, runs_with=())
    return replace(
        answer, under=said.under, unless=said.unless, loops=said.loops, _endless=said.endless
    )


def _is_in_comprehension(function: Function, line: int) -> bool:
    arms = arms_of(function)
    statement = arms.outline.at(line) if arms else None
    guard = arms.guards(statement).get(line) if arms and statement else None
    while guard and guard.keyword != "for":
        guard = guard.outer
    return guard is not None


def _on_every_way(afters: list[tuple[int, ...]]) -> set[int]:
    """The dominators of the last step, in the graph where each step follows its `after`."""
    goal = len(afters) - 1
    ways = [(before, step) for step, befores in enumerate(afters) for before in befores]
    # Steps are in flow order, so one that follows only later ones is in an irreducible loop.
    ways += [(0, step) for step in range(1, goal) if min(afters[step]) > step]
    parent = dominators(trusted_graph(goal + 1, ways or [(0, goal)], 0, goal)).parent
    found, step = set(), parent[goal]
    while step is not None:
        found.add(step)
        step = parent[step]
    return found
