"""The text report: the source itself, with the facts beside it."""

from __future__ import annotations

from collections import Counter

from ..frontend.variables import signature
from .excerpt import brackets, dedented, own_lines
from .facts import Region
from .function import Function
from .layout import Page, Row, counted, width_of, wrap
from .phrases import Phrases, definitions_phrase

_KIND_STYLES = {"loop": "magenta", "cyclic": "magenta", "branch": "blue", "dag": "blue"}
_FACTS_WIDTH = 22
_QUIET_RUN = 8


def title(function: Function) -> str:
    parameters = f"({signature(function.code)})" if function.scope == "function" else ""
    return f"{function.path}:{function.line}  {function.name}{parameters}"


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
    """The title and the counts in one row: first the parameters go, then the folders."""
    room = page.width - len(counts) - 2
    name = page.user(title(function))
    if width_of(name) > room:
        name = page.user(f"{function.path}:{function.line}  {function.name}")
    if width_of(name) > room:
        name = page.own("…") + name[-(room - 3) :]
    return [(name, ""), ("  ", ""), (counts, "dim")]


class _Table:
    def __init__(self, function: Function, page: Page, weak: bool):
        self.page = page
        phrases = Phrases(function)
        self.conditions: dict[int, str] = dict.fromkeys(function.unreachable, "unreachable")
        for region in function.control_regions(weak):
            self.conditions.update(
                dict.fromkeys(region.lines, page.own(phrases.condition(region.conditions)))
            )
        self.notes = _data_notes(function, page)
        self.lines = own_lines(function)
        self.brackets = brackets(function.regions, self.lines)
        self.gutters = [self._gutter(row) for row in self.brackets]
        self.continued = function.flow.statement_starts
        self.elide = function.scope != "function"
        self.number_width = len(str(self.lines[-1] if self.lines else 0)) + 1
        self.gutter_width = max(
            (sum(len(text) for text, _ in row) for row in self.gutters), default=0
        )
        self.room = page.width - self.number_width - 1 - self.gutter_width

        self.texts = [page.user(text) for text in dedented(function, self.lines)]
        if max(map(width_of, self.texts), default=0) > self.room - _FACTS_WIDTH:
            self.texts = [text[(len(text) - len(text.lstrip(" "))) // 2 :] for text in self.texts]
        self.code_width = min(
            max(map(width_of, self.texts), default=0) + 2, self.room - _FACTS_WIDTH
        )
        short = [width_of(text) for text in self.conditions.values() if len(text) <= _FACTS_WIDTH]
        self.condition_width = max(short, default=0) + 2

    def _gutter(self, row: dict[int, tuple[str, Region]], through: bool = False) -> Row:
        """The brackets of a line or, with `through`, of a row that continues it."""
        pieces: Row = []
        opened = None
        for column in range(max(row, default=-1) + 1):
            glyph, region = row.get(column, (" ", None))
            if through:
                glyph = "│" if glyph in "┌├│" else " "
            pieces.append((self.page.own(glyph) + " ", _KIND_STYLES[region.kind] if region else ""))
            opened = region if glyph in "┌├─" else opened
        if opened:
            pieces.append((f"{opened.kind} ", _KIND_STYLES[opened.kind]))
        return pieces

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
        line, text = self.lines[at], self.texts[at]
        pieces = wrap(text, self.room, len(text) - len(text.lstrip()) + 4)
        used = width_of(pieces[-1])
        column = max(self.code_width, used + 2)
        if not changed and (
            line in self.continued
            or column + width_of(condition) > self.room
            or column > self.code_width
        ):
            condition = ""
        style = "red" if condition == "unreachable" else "green" if changed else "dim"
        facts = [(condition, style)] * bool(condition) + self.notes.get(line, [])
        bodies: list[Row] = [[(piece, "code")] for piece in pieces]
        for fact, style in facts:
            if (
                not fact == condition
                and condition
                and column <= self.code_width + self.condition_width
            ):
                aligned = self.code_width + self.condition_width
                column = aligned if aligned + width_of(fact) <= self.room else column
            for part in wrap(fact, self.room - 4, 2):
                if column + width_of(part) > self.room:
                    bodies.append([])
                    used, column = 0, min(self.code_width, self.room - width_of(part))
                bodies[-1] += [(" " * (column - used), ""), (part, style)]
                used = column + width_of(part)
                column = used + 2
        return [[*self._margin(at, not row), *body] for row, body in enumerate(bodies)]


def _data_notes(function: Function, page: Page) -> dict[int, Row]:
    """Every join, and the uses that have more to say than one definition or their line's join."""
    notes: dict[int, Row] = {}
    said = set()
    for join in function.joins:
        phrase = definitions_phrase(join)
        said.add((join.line, phrase))
        notes.setdefault(join.line, []).append((page.own(f"φ {phrase}"), "yellow"))
    for use in function.uses:
        if use.maybe_unbound or use.shared or len(use.to_dict()["definitions"]) > 1:
            phrase = definitions_phrase(use)
            if (use.line, phrase) not in said:
                notes.setdefault(use.line, []).append(
                    (page.own(phrase), "red" if use.maybe_unbound else "cyan")
                )
    return notes


def _needs_rows(function: Function, page: Page) -> list[Row]:
    """What each region that is drawn takes in and gives out."""
    rows: list[Row] = []
    for region in function.regions:
        first, last = region.lines[0], region.lines[-1]
        if region.kind in _KIND_STYLES and first < last:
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
    from .instructions import graph_entry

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
