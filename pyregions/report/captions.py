"""The words in a picture: the rows of each node, and the label of each box."""

from __future__ import annotations

from typing import NamedTuple

from ..analysis.charts.chart import Box, Caption, Node
from .gutter import MARKS
from .layout import counted, printable, wrap
from .phrases import one_line

_WIDTH, _TEST_WIDTH, _TREE_WIDTH, _ROWS = 36, 40, 60, 6
_FAMILIES = {
    **dict.fromkeys(("for", "while", "loop", "cyclic"), "loop"),
    **dict.fromkeys(("if", "match", "branch", "dag"), "branch"),
    **dict.fromkeys(("try", "with"), "guard"),
    **dict.fromkeys(("raise", "exception"), "raise"),
    **dict.fromkeys(("break", "continue"), "jump"),
    "return": "return",
}


class Row(NamedTuple):
    """A line number, which may be empty, and text. The `style` is empty, `exit` or `note`."""

    number: str
    text: str
    style: str = ""


def family(kind: str) -> str:
    """Statements and exits of one family have one colour."""
    return _FAMILIES.get(kind, "plain")


def extent(first: int, last: int) -> str:
    return f"{first}-{last}" if last > first else str(first)


def shortened(text: str, width: int) -> str:
    """A `raise` is known by what it raises, so its message goes first."""
    raised, bracket, _ = text.partition("(")
    if bracket and len(text) > width and text.startswith("raise "):
        text = f"{raised}(…)"
    return printable(one_line(text, width))


def box_label(box: Box) -> str:
    return "" if box.kind == "body" else f"{box.kind} {extent(box.first, box.last)}"


def node_rows(node: Node) -> list[Row]:
    if node.role in ("start", "end"):
        return [Row("", node.role)]
    if node.role == "region":
        first, last, text, _ = node.captions[0]
        return [Row("", f"{shortened(text, _TREE_WIDTH)}  {extent(first, last)}")]
    if node.role == "test" and len(node.captions) == 1:  # worth reading to its end
        number, text, _ = _row(node.captions[0], 3 * _TEST_WIDTH)
        return [Row("" if n else number, row) for n, row in enumerate(wrap(text, _TEST_WIDTH, 2))]
    rows = [_row(each, _WIDTH) for each in node.captions]
    if len(rows) > _ROWS:
        rows[_ROWS - 3 : -2] = [
            Row("", f"… {counted(len(rows) - _ROWS + 1, 'more statement')}", "note")
        ]
    if node.role == "exit":
        number, text, _ = rows[-1]
        destination = f" to {node.to}" if node.to else ""
        rows[-1] = Row(number, f"{MARKS[node.kind]} {text}{destination}", "exit")
    if node.through:
        rows.append(Row("", f"after the finally at {node.through}", "note"))
    return rows


def _row(caption: Caption, width: int) -> Row:
    text = shortened(caption.text, width)
    if caption.form == "assignment":
        return Row(extent(caption.first, caption.last), f"{text} = …" if text else "…")
    if not text:
        return Row("", f"line {caption.first}")
    return Row(str(caption.first or ""), f"{text}?" if caption.form == "test" else text)
