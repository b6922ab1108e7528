"""What a rule reports, as plain data."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Final, Literal, NamedTuple

from ..analysis.facts import Condition

if TYPE_CHECKING:
    from ..analysis.function import Function

Confidence = Literal["high", "medium", "low"]
CONFIDENCES: Final[tuple[Confidence, ...]] = ("high", "medium", "low")
"""How likely a finding is to be worth fixing, from most to least."""

_MOST_LISTED = 4
_QUOTATION_OR_LINES = r"`[^`]*`|\b(lines?) \d+(?:(?:,| and) \d+\b(?! more))*"


class Finding(NamedTuple):
    """A fault at a place. Columns count characters from 1, and `end_column` is one past the end.

    `witness` has the outcomes that lead there, in the order in which they happen, and `text` is
    the source line. In a notebook, lines count from the top of `cell`. `also` names the other
    variables that have the same fault for the same cause.
    """

    path: str
    function: str
    line: int
    column: int
    end_column: int
    rule: str
    variable: str | None
    message: str
    witness: tuple[Condition, ...] = ()
    text: str = ""
    cell: int | None = None
    confidence: Confidence = "high"
    also: tuple[str, ...] = ()

    def moved(self, down: int) -> Finding:
        """The same finding, in a function that has moved."""
        return self.renumbered(lambda line: line + down)

    def renumbered(self, new_line: Callable[[int], int]) -> Finding:
        """The same finding with each line that it names changed, in its message too."""

        def in_words(found: re.Match[str]) -> str:
            if not found[1]:
                return found[0]
            return re.sub(r"\d+", lambda number: str(new_line(int(number[0]))), found[0])

        return self._replace(
            line=new_line(self.line),
            message=re.sub(_QUOTATION_OR_LINES, in_words, self.message),
            witness=tuple(step._replace(line=new_line(step.line)) for step in self.witness),
        )

    def together_with(self, variables: Iterable[str]) -> Finding:
        """The same finding, for these other variables too."""
        also = tuple(dict.fromkeys(variables))
        if not also:
            return self
        names = listed([f"`{name}`" for name in also])
        return self._replace(also=also, message=f"{self.message}; the same goes for {names}")

    def to_dict(self) -> dict[str, Any]:
        entry = self._asdict()
        entry["witness"] = [step.to_dict() for step in self.witness]
        entry["also"] = list(self.also)
        del entry["text"]
        if self.cell is None:
            del entry["cell"]
        return entry


def finding_at(
    function: Function,
    node: ast.expr | ast.stmt | ast.pattern,
    rule: str,
    message: str,
    variable: str | None = None,
    witness: Iterable[Condition] = (),
    confidence: Confidence = "high",
) -> Finding:
    """A finding that marks as much of a node as lies on its first line."""
    assert function.source and node.end_lineno and node.end_col_offset is not None
    span = node.lineno, node.end_lineno, node.col_offset, node.end_col_offset
    before, marked, _ = function.source.around(span)
    column = len(before) + 1
    return Finding(
        function.path,
        function.name,
        node.lineno,
        column,
        column + len(marked.partition("\n")[0].rstrip()),
        rule,
        variable,
        message,
        tuple(witness),
        function.source.line(node.lineno),
        function.cell,
        confidence,
    )


def listed(words: list[str]) -> str:
    """For a message: "a, b and c", or "a, b, c, d and 2 more"."""
    if len(words) > _MOST_LISTED + 1:
        words = [*words[:_MOST_LISTED], f"{len(words) - _MOST_LISTED} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]
