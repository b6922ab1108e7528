"""The HTML report: one offline page that links source, flow graph and structure tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ..analysis.facts import Region
from ..analysis.function import Function
from ..analysis.instructions import Instruction, flow_blocks
from ..core.ssa import READ
from ..extras import require
from ..sources.source import Source
from .excerpt import brackets, own_lines
from .layout import printable, ranges
from .phrases import condition_phrases, definitions_phrase, one_line
from .svg import Picture, picture, require_graphviz
from .text import heading, is_straight, summary

Tokens = list[tuple[str, str]]
"""A line's pieces of text, each with its class."""

_TOKEN_CLASSES = (
    ("Token.Comment", "comment"),
    ("Token.Keyword", "keyword"),
    ("Token.Operator.Word", "keyword"),
    ("Token.Literal.String", "string"),
    ("Token.Literal.Number", "number"),
    ("Token.Name", "name"),
)
_BRACKET_CLASSES = {"┌": "top", "├": "arm", "│": "middle", "└": "bottom", "─": "only"}


class SourceRow(NamedTuple):
    number: int
    brackets: list[tuple[str, int, str] | None]
    tokens: Tokens
    condition: str
    joins: list[str]
    instructions: list[Instruction]


class View(NamedTuple):
    """What the page shows of one function. It is plain data, so that a worker can make it."""

    name: str
    place: str
    title: str
    summary: str
    note: str | None
    straight: bool
    regions: tuple[Region, ...]
    rows: list[SourceRow]
    picture: Picture
    facts: dict[str, Any]


def templates(package: str) -> Any:
    """Jinja's environment for a package's templates, with everything escaped."""
    jinja2 = require("jinja2", "html", "HTML output")
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader(package), jinja2.PackageLoader(__package__)]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(printable=printable, ranges=ranges, one_line=one_line)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def require_page() -> None:
    """Fail before any work is done if an extra is missing."""
    require("jinja2", "html", "HTML output")
    require_graphviz()
    require("pygments", "html", "HTML output")


def view(function: Function, weak: bool = False) -> View:
    return View(
        function.name,
        f"{function.where}:{function.line}",
        heading(function),
        summary(function, weak),
        function.note,
        is_straight(function),
        function.regions,
        _rows(function, weak),
        picture(function, "flow", weak, titled=False),
        _facts(function, weak),
    )


def page(
    files: Sequence[tuple[str, str | None, list[View]]], bytecode: bool = False
) -> Iterator[str]:
    """`files` has each file's path, its error, and the views of its functions."""
    seen: Counter[str] = Counter()
    anchors = {}
    for _, _, views in files:
        for each in views:
            name = each.name.replace("<locals>.", "").replace("<", "").replace(">", "")
            seen[name] += 1
            anchors[id(each)] = name if seen[name] == 1 else f"{name}~{seen[name]}"
    template = templates(__package__).get_template("report.html")
    yield from template.generate(
        files=files, anchor=lambda each: anchors[id(each)], bytecode=bytecode
    )


class PageBuilder:
    def __init__(self, weak: bool, bytecode: bool):
        require_page()
        self.view = partial(view, weak=weak)
        self.page = partial(page, bytecode=bytecode)


def _rows(function: Function, weak: bool) -> list[SourceRow]:
    lines, said = own_lines(function), condition_phrases(function, weak)
    joins: dict[int, list[str]] = {}
    for join in function.joins:
        joins.setdefault(join.line, []).append(f"φ {definitions_phrase(join)}")
    instructions: dict[int | None, list[Instruction]] = {}
    for block in flow_blocks(function).values():
        line = next((i.line for i in block if i.line), None)
        for instruction in block:
            line = instruction.line or line
            instructions.setdefault(line, []).append(instruction)
    marks = brackets(function, lines)
    depth = max((max(row) + 1 for row in marks if row), default=0)
    source = function.source
    tokens = _highlighted(source) if source else []
    first = source.line(function.line) if source else ""
    margin = len(first) - len(first.lstrip())
    return [
        SourceRow(
            line,
            [
                (_BRACKET_CLASSES[row[c][0]], row[c][1].id, row[c][1].kind) if c in row else None
                for c in range(depth)
            ],
            _dedented(tokens[line - 1], margin) if line <= len(tokens) else [],
            said.get(line, ""),
            joins.get(line, []),
            instructions.get(line, []),
        )
        for line, row in zip(lines, marks, strict=True)
    ]


def _facts(function: Function, weak: bool) -> dict[str, Any]:
    """What the script needs to light things up. Blocks are nodes of the control graph."""
    control, values, conditions = (
        function.control,
        function.values,
        function.conditions(weak),
    )
    variables: dict[str, dict[str, set[int]]] = {}
    for node in range(len(values.accesses)):
        for line, kind, variable in values.steps_by_line(node):
            if kind is not None and line:
                entry = variables.setdefault(
                    values.names[variable],
                    {"reads": set(), "writes": set(), "blocks": set(), "writers": set()},
                )
                entry["reads" if kind == READ else "writes"].add(line)
                entry["blocks"].add(control.node_of[node])
                entry["writers"].update([control.node_of[node]] * (kind != READ))
    deciding: dict[Any, list[int]] = {}
    for edge in control.labels:
        deciding.setdefault(conditions.condition(edge), []).append(control.graph.edges[edge][0])
    return {
        "blocks": [
            {
                "lines": sorted(lines),
                "conditions": [
                    c.to_dict() for c in conditions.quoted(conditions.of_nodes([node], lines[0]))
                ]
                if lines
                else [],
            }
            for node, lines in enumerate(control.lines)
        ],
        "deciding": [
            {**condition.to_dict(), "blocks": nodes} for condition, nodes in deciding.items()
        ],
        "regions": [
            {**region.to_dict(), "blocks": sorted(part.nodes)}
            for region, part in zip(function.regions, function.parts, strict=True)
        ],
        "control": [region.to_dict() for region in function.control_regions(weak)],
        "uses": [use.to_dict() for use in function.uses],
        "joins": [join.to_dict() for join in function.joins],
        "variables": [
            {"name": name, **{k: sorted(v) for k, v in variables[name].items()}}
            for name in sorted(variables)
        ],
        "unreachable": function.unreachable,
    }


@lru_cache(1)
def _highlighted(source: Source) -> list[Tokens]:
    from pygments.lexers.python import PythonLexer

    lines: list[Tokens] = [[]]
    for _, kind, text in PythonLexer().get_tokens_unprocessed(source.text):
        name = next((short for prefix, short in _TOKEN_CLASSES if str(kind).startswith(prefix)), "")
        for number, piece in enumerate(text.split("\n")):
            if number:
                lines.append([])
            if lines[-1] and lines[-1][-1][0] == name != "name":
                piece = lines[-1].pop()[1] + piece
            lines[-1].append((name, piece))
    return lines


def _dedented(tokens: Tokens, margin: int) -> Tokens:
    pieces = []
    for name, text in tokens:
        cut = min(margin, len(text) - len(text.lstrip()))
        margin = margin - cut if cut == len(text) else 0
        if text[cut:]:
            pieces.append((name, printable(text[cut:].replace("\t", "    "))))
    return pieces
