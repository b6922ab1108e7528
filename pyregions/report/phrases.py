"""Conditions and definitions in a few words."""

from __future__ import annotations

import ast
import re
from collections.abc import Sequence

from ..analysis.facts import Condition, Reached, Use
from ..analysis.function import Function
from ..core.lazy import lazy
from .layout import ranges

VERBS = {
    "true": "is true",
    "false": "is false",
    "next": "has next",
    "done": "is done",
    "completed": "completed",
    "raised": "raised",
}
_NOISE = re.compile(r"[\s()]+")
_LISTED = 12
Operand = ast.expr | ast.pattern
Decision = tuple[int, str, frozenset[tuple[int, str, str]]]
"""A header's line, its outcome in words, and the outcomes of operands that each decide it so."""


def one_line(text: str, limit: int) -> str:
    text = " ".join(text[: 20 * limit].split())
    return text if len(text) <= limit else text[: limit - 1] + "…"


def listed(lines: Sequence[int], most: int) -> str:
    """Ascending lines as ranges, with only the last of those past the first few."""
    parts = ranges(lines).split(", ")
    return ", ".join(parts if len(parts) <= most else [*parts[: most - 2], "…", parts[-1]])


def definitions_phrase(record: Reached) -> str:
    entry = record.to_dict()
    lines = entry["definitions"]
    parts = [ranges(lines[:_LISTED])] if lines else []
    parts += ["…"] * (len(lines) > _LISTED)
    parts += ["unbound"] * (isinstance(record, Use) and record.maybe_unbound)
    return f"{record.variable} ← {', '.join(parts)}" + " (shared)" * record.shared


def condition_phrases(function: Function, weak: bool) -> dict[int, str]:
    """What to say beside each line. The later lines of a header's test get nothing."""
    said, phrases = dict.fromkeys(function.unreachable, "unreachable"), _Phrases(function)
    for region in function.control_regions(weak):
        said.update(dict.fromkeys(region.lines, phrases.condition(region.conditions)))
    for statement in function.outline.statements if function.outline else ():
        lines = [n for n in range(statement.first, statement.last + 1) if n in said]
        for line in lines[1:]:
            if statement.last < statement.end or said[line] == said[lines[0]]:
                del said[line]
    return said


class _Phrases:
    """Says `4 is true` where that is so of line 4's whole test, and else quotes the part."""

    def __init__(self, function: Function):
        self._function = function

    @lazy
    def _decisions(self) -> dict[tuple[int, str, str], Decision]:
        outline, source = self._function.outline, self._function.source
        decisions: dict[tuple[int, str, str], Decision] = {}
        for statement in outline.statements if outline and source else ():
            for verb, deciders in _ways_to_decide(statement.node):
                keys = frozenset(
                    _key(node.lineno, source.around(_span(node))[1], str(value).lower())
                    for node, value in deciders
                    if source
                )
                decisions.update(dict.fromkeys(keys, (statement.first, verb, keys)))
        return decisions

    def condition(self, conditions: Sequence[Condition]) -> str:
        keys = {
            _key(c.line, c.test or "", c.outcome): c for c in conditions if c.outcome != "entry"
        }
        whole: dict[str, set[int]] = {}
        partial = []
        complete: dict[int, bool] = {}
        for key, (line, test, outcome) in keys.items():
            decision = self._decisions.get(key)
            if decision and id(decision) not in complete:
                complete[id(decision)] = decision[2] <= keys.keys()
            if decision and complete[id(decision)]:
                whole.setdefault(decision[1], set()).add(decision[0])
            elif outcome not in ("true", "false"):
                whole.setdefault(VERBS[outcome], set()).add(line)
            elif re.match(r"except\b", test or ""):
                whole.setdefault("matches" if outcome == "true" else "does not match", set()).add(
                    line
                )
            else:
                partial.append(f"{line}: {one_line(test or '', 24)} {VERBS[outcome]}")
        ways = [_either(sorted(lines), verb) for verb, lines in whole.items()] + partial
        text = " or ".join(ways[:_LISTED]) + " or …" * (len(ways) > _LISTED)
        if len(keys) < len(conditions) and any(c.outcome == "entry" for c in conditions):
            return f"always, again if {text}" if text else "always"
        return text


def _either(lines: list[int], verb: str) -> str:
    listed = ranges(lines).split(", ")
    return ", ".join(listed[:_LISTED]) + ", …" * (len(listed) > _LISTED) + f" {verb}"


def _key(line: int, text: str, outcome: str) -> tuple[int, str, str]:
    """A condition with any leading `not` moved into its outcome."""
    while outcome in ("true", "false") and (found := re.match(r"[\s(]*not\b", text)):
        text, outcome = text[found.end() :], "true" if outcome == "false" else "false"
    return line, _NOISE.sub("", text), outcome


def _span(node: Operand) -> tuple[int, int, int, int]:
    return node.lineno, node.end_lineno or 0, node.col_offset, node.end_col_offset or 0


def _deciders(test: ast.expr, outcome: bool) -> list[tuple[ast.expr, bool]]:
    """The operands, with their outcomes, each of which gives a whole test this outcome."""
    found, work = [], [(test, outcome)]
    for node, value in work:
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            work.append((node.operand, not value))
        elif isinstance(node, ast.BoolOp):
            any_decides = isinstance(node.op, ast.Or) == value
            work += [(v, value) for v in (node.values if any_decides else node.values[-1:])]
        else:
            found.append((node, value))
    return found


def _ways_to_decide(node: ast.AST) -> list[tuple[str, Sequence[tuple[Operand, bool]]]]:
    if isinstance(node, ast.If | ast.While | ast.Assert):
        return [("is true", _deciders(node.test, True)), ("is false", _deciders(node.test, False))]
    if not isinstance(node, ast.match_case):
        return []
    pattern = node.pattern
    while isinstance(pattern, ast.MatchAs) and pattern.pattern:
        pattern = pattern.pattern
    choices = pattern.patterns if isinstance(pattern, ast.MatchOr) else [pattern]
    refutable = [choice for choice in choices if not isinstance(choice, ast.MatchAs)]
    yes: Sequence[tuple[Operand, bool]] = [(choice, True) for choice in refutable]
    no: Sequence[tuple[Operand, bool]] = [(choices[-1], False)] * (refutable == choices)
    if node.guard:
        yes, no = _deciders(node.guard, True), [*no, *_deciders(node.guard, False)]
    return [("matches", yes), ("does not match", no)]
