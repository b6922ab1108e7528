"""The HTML report: one offline page, put together from the views of its functions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import PurePath
from typing import NamedTuple

from ..extras import require
from .placing import require_graphviz
from .templating import templates
from .view import View, view

__all__ = ["listed_files", "page", "render", "require_page", "view"]

_MOST_RANKED = 40
_FEW = 5
"""A page of one file with more functions that branch than this opens at its index."""


class Listed(NamedTuple):
    anchor: str
    file_name: str
    view: View


class ListedFile(NamedTuple):
    """`name` is the end of the path, unless another path ends alike."""

    path: str
    name: str
    error: str | None
    listed: list[Listed]
    complexity: int


def require_page() -> None:
    """Fail before any work is done if an extra is missing."""
    require("jinja2", "html", "HTML output")
    require_graphviz()
    require("pygments", "html", "HTML output")


def page(
    rendered: Sequence[tuple[str, str | None, list[View]]], bytecode: bool = False
) -> Iterator[str]:
    """`rendered` has each file's path, its error, and the views of its functions."""
    files = listed_files(rendered)
    listed = [each for file in files for each in file.listed]
    ranked = [each for each in listed if each.view.measures.complexity]
    ranked.sort(key=lambda each: -each.view.measures.complexity)
    return render(
        "report.html",
        files=files,
        count=len(listed),
        ranked=ranked[:_MOST_RANKED],
        few=_FEW,
        bytecode=bytecode,
    )


def render(template: str, **values: object) -> Iterator[str]:
    yield from templates(__package__).get_template(template).generate(**values)


def listed_files(rendered: Sequence[tuple[str, str | None, list[View]]]) -> list[ListedFile]:
    """Give each view an anchor. Parts of one file that follow each other become one."""
    tails = Counter(map(_tail, {path for path, _, _ in rendered}))
    seen: Counter[str] = Counter()
    files = []
    for (path, error), parts in groupby(rendered, lambda each: each[:2]):  # `a.py::f a.py::g`
        name = _tail(path) if tails[_tail(path)] == 1 else path
        views = [each for part in parts for each in part[2]]
        listed = [Listed(_anchor(each.name, seen), name, each) for each in views]
        complexity = sum(each.measures.complexity for each in views)
        files.append(ListedFile(path, name, error, listed, complexity))
    return files


def _tail(path: str) -> str:
    return "/".join(PurePath(path).parts[-2:]) if len(PurePath(path).parts) > 2 else path


def _anchor(name: str, seen: Counter[str]) -> str:
    name = name.replace("<locals>.", "").replace("<", "").replace(">", "")
    seen[name] += 1
    return name if seen[name] == 1 else f"{name}~{seen[name]}"
