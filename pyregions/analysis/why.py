"""Why a line runs: the chain of conditions from the function's entry to it."""

from __future__ import annotations

import sys
from typing import Any, NamedTuple

from ..core.dominance import dominators
from ..core.graph import trusted_graph
from ..report.json import SCHEMA
from ..report.layout import Page, Row, ranges
from ..report.phrases import VERBS, one_line
from .facts import Condition
from .function import Function
from .places import header_lines, lines_with_code

_MATCHES = {"true": "matches", "false": "does not match"}


class Step(NamedTuple):
    """A condition on the way. `after` and `again` hold indexes into the list of steps.

    Its test is reached after any one of `after`, and in later rounds of a loop after any one
    of `again`. `necessary` says that every way to the line passes it.
    """

    condition: Condition
    after: tuple[int, ...]
    again: tuple[int, ...]
    necessary: bool


class Why:
    """The line runs after any one of the steps in `after`. Step 0 is the function's entry."""

    def __init__(self, function: Function, line: int, note: str | None):
        self._function = function
        self.line = line
        self.note = note
        self.steps: tuple[Step, ...] = ()
        self.after: tuple[int, ...] = ()
        self.again: tuple[int, ...] = ()
        self.runs_with: tuple[int, ...] = ()
        self._matches: set[Condition] = set()

    def to_dict(self) -> dict[str, Any]:
        return {
            "schema": SCHEMA,
            "path": self._function.path,
            "function": self._function.name,
            "line": self.line,
            "note": self.note,
            "steps": [
                {
                    "id": number,
                    **step.condition.to_dict(),
                    "after": list(step.after),
                    "again": list(step.again),
                    "necessary": step.necessary,
                }
                for number, step in enumerate(self.steps)
            ],
            "after": list(self.after),
            "again": list(self.again),
            "runs_with": list(self.runs_with),
        }

    def rows(self, page: Page) -> list[Row]:
        function = self._function
        rows = page.paragraph(f"{function.path}:{self.line}  in {function.name}", "bold")
        if function.source and function.source.line(self.line).strip():
            rows += page.paragraph(f"    {function.source.line(self.line).strip()}", "code", 8)
        if self.note:
            rows += [[], *page.paragraph(self.note, "yellow")]
        if self.steps:
            rows.append([])
            for text, style in _Telling(self).sentences():
                rows += page.paragraph(text, style, 8)
            others = ranges(self.runs_with)
            rows += [[], *page.paragraph(f"always runs with: {others or 'no other line'}", "dim")]
        return rows

    def __str__(self) -> str:
        page = Page.fitting(sys.stdout)
        return page.plain(self.rows(page)).rstrip("\n")


def explain(function: Function, line: int, weak: bool) -> Why:
    lines, note = lines_with_code(function, line)
    why = Why(function, line, note)
    if not lines and line not in header_lines(function):
        return why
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
            after, again = requirements(sources, condition.line)
            needs[condition] = after - {condition} or {work[0]}, again

    work.sort(key=lambda c: (rank[edges[found[c][0]][0]], found[c][0]))
    number = {condition: i for i, condition in enumerate(work)}

    def numbered(members: set[Condition]) -> tuple[int, ...]:
        return tuple(sorted(map(number.__getitem__, members)))

    why._matches = {
        c for c in work[1:] if control.labels[found[c][0]][0].kind in ("pattern", "except")
    }
    why.after, why.again = map(numbered, goal)
    afters = [numbered(needs[condition][0]) for condition in work]
    necessary = _on_every_way([*afters, why.after])
    why.steps = tuple(
        Step(c, afters[i], numbered(needs[c][1]), i in necessary) for i, c in enumerate(work)
    )
    regions = function.control_regions(weak)
    alike = (r for r in regions if (lines[0] in r.lines if lines else r.conditions == (work[0],)))
    together = next((region.lines for region in alike), ())
    why.runs_with = tuple(n for n in together if n != line)
    return why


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


class _Telling:
    """The steps as an indented list. Each is spelled out once, so the text stays linear."""

    def __init__(self, why: Why):
        self.why = why
        self.told = {i for i, step in enumerate(why.steps) if step.necessary}

    def _says(self, i: int, limit: int = 200) -> str:
        line, test, outcome = self.why.steps[i].condition
        if outcome == "entry":
            return "the entry"
        verb = (
            _MATCHES[outcome]
            if self.why.steps[i].condition in self.why._matches
            else VERBS[outcome]
        )
        return f"line {line}: `{one_line(test or '', limit)}` {verb}"

    def _needs_reason(self, i: int) -> bool:
        steps = self.why.steps
        return len(steps[i].after) > 1 or not all(steps[j].necessary for j in steps[i].after)

    def _with_reason(self, i: int) -> str:
        after = self.why.steps[i].after
        if not self._needs_reason(i):
            return self._says(i)
        return f"{self._says(i)}, after " + " or ".join(self._says(j, 40) for j in after)

    def _alternatives(self, heading: str, ways: tuple[int, ...]) -> list[tuple[str, str]]:
        told = [(f"  {heading}", "")]
        told += [
            (f"    {'or' if n else '  '} {self._with_reason(i)}", "green")
            for n, i in enumerate(ways)
        ]
        self.told.update(ways)
        behind = list(ways)
        for i in behind:
            fresh = [j for j in self.why.steps[i].after if j not in self.told]
            self.told.update(fresh)
            behind += fresh
        for i in sorted(behind[len(ways) :], reverse=True):
            if self._needs_reason(i):
                told.append((f"       with {self._with_reason(i)}", "dim"))
        return told

    def sentences(self) -> list[tuple[str, str]]:
        why = self.why
        chain = [i for i, step in enumerate(why.steps) if step.necessary and i]
        always = not chain and why.after == (0,)
        told = [("runs always" if always else "runs when", "bold")]
        known, repeats = 0, list(why.again)
        for i in [*chain, None]:
            after = why.after if i is None else why.steps[i].after
            word = "and" if len(told) > 1 else "   "
            if after != (known,):
                told += self._alternatives(f"{word} one of these holds", after)
                word = "and"
            if i is not None:
                told.append((f"  {word} {self._says(i)}", "green"))
                repeats += why.steps[i].again
                known = i
        repeats = [
            i for i in dict.fromkeys(repeats) if not why.steps[i].necessary or i in why.again
        ]
        if repeats:
            told += self._alternatives("a loop on the way goes round again when", tuple(repeats))
        return told
