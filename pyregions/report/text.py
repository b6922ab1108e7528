"""The text report: the source itself, with the facts beside it."""

from __future__ import annotations

import os
from collections import Counter

from ..analysis.facts import Region
from ..analysis.function import Function
from ..frontend.variables import signature
from .excerpt import brackets, dedented, is_drawn, own_lines
from .layout import Page, Row, counted, width_of, wrap
from .phrases import condition_phrases, definitions_phrase

_KIND_STYLES = {"loop": "magenta", "cyclic": "magenta", "branch": "blue", "dag": "blue"}
_DOUBLED = str.maketrans("┌│└─", "╔║╚═")
_CONDITION_WIDTH = 16
_LONG_PATH = 32
_QUIET_RUN = 8


def heading(function: Function) -> str:
    parameters = f"({signature(function.code)})" if function.scope == "function" else ""
    return f"{function.name}{parameters}"


def title(function: Function) -> str:
    return f"{short_path(function.path)}:{function.line}  {heading(function)}"


def short_path(path: str) -> str:
    """A long path would crowd out every name, so titles have its last part only."""
    return path if len(path) <= _LONG_PATH else os.path.basename(path)


def is_straight(function: Function) -> bool:
    """Whether there is nothing to show beside the source."""
    return not function.control.labels and not function.flow.loop_heads and not function.unreachable


def summary(function: Function, weak: bool = False) -> str:
    if is_straight(function):
        return "straight line"
    kinds = Counter(region.kind for region in function.regions)
    parts = [counted(kinds[kind], kind) for kind in ("loop", "branch", "dag") if kinds[kind]]
    parts += [counted(kinds["cyclic"], "cyclic region")] * bool(kinds["cyclic"])
    parts.append(counted(len(function.control_regions(weak)), "control region"))
    parts += [counted(len(function.joins), "join")] * bool(function.joins)
    return " · ".join(parts)


def function_rows(
    function: Function,
    page: Page,
    weak: bool = False,
    bytecode: bool = False,
    in_full: bool = False,
) -> list[Row]:
    """A straight-line function takes one row, unless it is asked for `in_full`."""
    name, counts = page.user(title(function)), page.own(summary(function, weak))
    gap = page.width - width_of(name) - width_of(counts)
    if is_straight(function) and not in_full and not bytecode and not function.note:
        return [_one_row(function, page, counts)]
    if gap >= 2:
        rows: list[Row] = [[(name, "bold"), (" " * min(gap, 6), ""), (counts, "dim")]]
    else:
        rows = [
            *([(row, "bold")] for row in wrap(name, page.width, 4)),
            *page.paragraph(counts, "dim"),
        ]
    if function.note:
        rows += page.paragraph(f"note: {function.note}", "yellow")
    rows += [[], *_Table(function, page, weak).rows(), [], *_needs_rows(function, page)]
    if bytecode:
        rows += [*_bytecode_rows(function, page), []]
    return rows


def _one_row(function: Function, page: Page, counts: str) -> Row:
    """The title and the counts in one row: first the parameters go, then the start of the name."""
    room, place = page.width - len(counts) - 2, f"{short_path(function.path)}:{function.line}  "
    name = page.user(title(function))
    if width_of(name) > room:
        name = page.user(place + function.name)
    while width_of(name) > room:
        name = page.own("…") + name[-(min(len(name) - 1, room) - 3) :]
    return [(name, ""), ("  ", ""), (counts, "dim")]


class _Table:
    """On a page too narrow for it, indentation is halved and brackets lose their labels."""

    def __init__(self, function: Function, page: Page, weak: bool):
        self.page = page
        self.conditions = {
            line: page.own(phrase) for line, phrase in condition_phrases(function, weak).items()
        }
        self.notes = _data_notes(function, page)
        self.lines = own_lines(function)
        self.brackets = brackets(function, self.lines)
        self.elide = function.scope != "function"
        self.number_width = len(str(self.lines[-1] if self.lines else 0)) + 1
        self.texts = [page.user(text) for text in dedented(function, self.lines)]
        short = [
            width_of(text) for text in self.conditions.values() if len(text) <= _CONDITION_WIDTH
        ]
        self.condition_width = max(short, default=6)

        for self.tight in False, True:
            self.gutters = [self._gutter(row) for row in self.brackets]
            self.gutter_width = max(
                (sum(len(text) for text, _ in row) for row in self.gutters), default=0
            )
            self.room = page.width - self.number_width - 1 - self.gutter_width
            longest = max(map(width_of, self.texts), default=0) + 2
            if longest + self.condition_width <= self.room or self.tight:
                break
            self.texts = [text[(len(text) - len(text.lstrip(" "))) // 2 :] for text in self.texts]
        self.code_width = min(longest, self.room - self.condition_width)

    def _gutter(self, row: dict[int, tuple[str, Region]], through: bool = False) -> Row:
        """The brackets of a line or, with `through`, of a row that continues it."""
        pieces: Row = []
        opened = None
        for column in range(max(row, default=-1) + 1):
            glyph, region = row.get(column, (" ", None))
            if through:
                glyph = "│" if glyph in "┌├│" else " "
            opened = region if glyph in "┌├─" else opened
            if self.tight and region and region.kind in ("loop", "cyclic"):
                glyph = glyph.translate(_DOUBLED)
            style = _KIND_STYLES[region.kind] if region else ""
            pieces.append((self.page.own(glyph) + " " * (not self.tight), style))
        if self.tight:
            return [*pieces, (" ", "")]
        return [*pieces, (f"{opened.kind} ", _KIND_STYLES[opened.kind])] if opened else pieces

    def rows(self) -> list[Row]:
        rows: list[Row] = []
        quiet: list[list[Row]] = []
        previous = None
        for at, line in enumerate(self.lines):
            condition = self.conditions.get(line, "")
            changed = bool(condition) and condition != previous
            previous = condition or previous
            made = self._line(at, condition, changed)
            plain = all(glyph == "│" for glyph, _ in self.brackets[at].values())
            if self.elide and plain and not changed and line not in self.notes:
                quiet.append(made)
            else:
                rows += [*self._quiet(quiet, at), *made]
                quiet = []
        return rows + self._quiet(quiet, len(self.lines))

    def _quiet(self, run: list[list[Row]], end: int) -> list[Row]:
        """In a module or class, a long run of lines with nothing new to say is cut short."""
        if len(run) > _QUIET_RUN:
            gap = self.page.own(f"⋮ {counted(len(run) - 2, 'more line')}")
            run = [run[0], [[*self._margin(end - 1, first=False), (gap, "dim")]], run[-1]]
        return [row for rows in run for row in rows]

    def _margin(self, at: int, first: bool) -> Row:
        gutter = self.gutters[at] if first else self._gutter(self.brackets[at], through=True)
        number = f"{self.lines[at] if first else '':>{self.number_width}} "
        padding = self.gutter_width - sum(len(text) for text, _ in gutter)
        return [(number, "dim"), *gutter, (" " * padding, "")]

    def _line(self, at: int, condition: str, changed: bool) -> list[Row]:
        """A condition that only repeats the one above gives way to a long line."""
        text = self.texts[at]
        pieces = wrap(text, self.room, len(text) - len(text.lstrip()) + 4)
        bodies: list[Row] = [[(piece, "code")] for piece in pieces]
        used = width_of(pieces[-1])
        facts = self.notes.get(self.lines[at], [])
        if changed or (
            condition and used + 2 <= self.code_width <= self.room - width_of(condition)
        ):
            style = "red" if condition == "unreachable" else "green" if changed else "dim"
            facts = [(condition, style), *facts]
        column = self.code_width
        for fact, style in facts:
            for part in wrap(fact, self.room - 4, 2):
                latest = self.room - width_of(part)
                if used + 2 > latest:
                    bodies.append([])
                    used, column = -2, self.code_width
                start = max(min(column, latest), used + 2)
                bodies[-1] += [(" " * (start - max(used, 0)), ""), (part, style)]
                used, column = start + width_of(part), self.code_width + self.condition_width + 2
        return [[*self._margin(at, not row), *body] for row, body in enumerate(bodies)]


def _data_notes(function: Function, page: Page) -> dict[int, Row]:
    """Every join, and each use that has something new to say of its variable."""
    notes: dict[int, Row] = {}
    joined = set()
    for join in function.joins:
        phrase = definitions_phrase(join)
        joined.add((join.line, phrase))
        notes.setdefault(join.line, []).append((page.own(f"φ {phrase}"), "yellow"))
    captured = {function.values.names[variable] for variable in function.flow.listing.captured}
    last_said: dict[str, str] = {}
    for use in function.uses:
        lines = use.to_dict()["definitions"]
        # A closure may capture a variable that is assigned later, and that is no fault.
        doubtful = use.maybe_unbound and bool(lines or use.variable not in captured)
        if doubtful or use.shared or (len(lines) > 1 and use.line not in lines):
            phrase = definitions_phrase(use)
            if phrase != last_said.get(use.variable) and (use.line, phrase) not in joined:
                notes.setdefault(use.line, []).append(
                    (page.own(phrase), "red" if doubtful else "cyan")
                )
            last_said[use.variable] = phrase
    return notes


def _needs_rows(function: Function, page: Page) -> list[Row]:
    """What each region that is drawn takes in and gives out."""
    rows: list[Row] = []
    for region in function.regions:
        first, last = region.lines[0], region.lines[-1]
        if is_drawn(region) and first < last:
            parts = [
                f"{label} {', '.join(names)}"
                for label, names in (
                    ("in:", region.inputs),
                    ("out:", region.outputs),
                    ("not extractable:", region.obstacles),
                )
                if names
            ]
            rows += page.paragraph(
                f"  {region.kind} {first}-{last}  {'  '.join(parts) or 'needs nothing'}", "dim", 6
            )
    return [*rows, []] if rows else rows


def _bytecode_rows(function: Function, page: Page) -> list[Row]:
    from ..analysis.instructions import graph_entry

    entry = graph_entry(function)
    ways: dict[int, list[str]] = {}
    for edge in entry["edges"]:
        word = edge["outcome"] or (edge["kind"] if edge["kind"] != "normal" else "")
        ways.setdefault(edge["source"], []).append(f"{word} → {edge['target']}".strip())
    rows: list[Row] = []
    for block in entry["blocks"]:
        rows += page.paragraph(
            f"  block {block['id']}    {', '.join(ways.get(block['id'], ()))}", "bold"
        )
        for i in block["instructions"]:
            line, offset = ("" if value is None else value for value in (i["line"], i["offset"]))
            text = page.user(f"{line:>8} {offset:>5}  {i['name']:<26} {i['argument']}")
            rows += [[(row, "")] for row in wrap(text, page.width, 20)]
    return rows
