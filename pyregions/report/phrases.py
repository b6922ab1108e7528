"""The few words and short forms that all the reports share."""

from __future__ import annotations

from collections.abc import Sequence

from ..analysis.quoting import on_one_line
from .layout import ranges

VERBS = {
    "true": "is true",
    "false": "is false",
    "next": "has a next item",
    "done": "is done",
    "completed": "completed",
    "raised": "raised",
}
MATCH_VERBS = {"true": "matches", "false": "does not match"}


def one_line(text: str, limit: int) -> str:
    """Code on one line, cut short if it is longer than `limit`."""
    text = on_one_line(text[: 20 * limit]).strip()
    return text if len(text) <= limit else text[: limit - 1] + "…"


def listed(lines: Sequence[int], most: int) -> str:
    """Ascending lines as ranges, with only the last of those past the first few."""
    parts = ranges(lines).split(", ")
    return ", ".join(parts if len(parts) <= most else [*parts[: most - 2], "…", parts[-1]])


def takes_and_gives(inputs: Sequence[str], outputs: Sequence[str], returns: bool) -> str:
    """Of some lines, as a function. If they `return`, their outputs are of no more use."""
    gives = "the function's result" if returns else ", ".join(outputs)
    return f"takes {', '.join(inputs) or 'nothing'}; gives {gives or 'nothing'}"
