"""The code cells of a Jupyter notebook, as Python.

Each cell is compiled by itself, as Jupyter does. A magic or a `!` line becomes a call, since it
can raise, with the line itself as a comment. No line moves.
"""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from keyword import iskeyword
from types import CodeType
from typing import Any

from .inputs import InputError, compile_file
from .source import Source

_CELL_MAGIC = re.compile(r"(?:\s*#.*\n)*\s*%%(\w*)")
_PYTHON_BODIES = ("capture", "debug", "prun", "python", "python3", "time", "timeit")
_TIMED = re.compile(r"(\s*)%time\s+([^-\s].*)")
_MAGIC = re.compile(r"(\s*)((?:[\w.,*()\[\] \t]+=\s*)?)([%!](?!=).*|\?.*|[\w.*%]+\?\??\s*)")
_WITHOUT_PERCENT = re.compile(
    r"\s*(?:cat|cd|conda|cp|env|load|load_ext|ls|matplotlib|mkdir|mv|pip|rm|run|time|timeit) .*\s*"
)
_EXPANDED = re.compile(r"[{$]([A-Za-z_]\w*)")
_STRING = "|".join(
    rf"{q}(?:\\.|[^\\])*?{q}" if len(q) == 3 else rf"{q}(?:\\.|[^\\\n])*?{q}"
    for q in ('"""', "'''", '"', "'")
)
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|\\\n|[][(){{}}\n]", re.DOTALL)
_COMMAND_LINE = re.compile(r"(?:.*\\\n)*.*\n?")


def code_cells(path: str, content: str | bytes) -> list[tuple[int, str]]:
    """The text of each code cell, with its number among all the cells, from 1."""
    try:
        notebook = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(path, f"is not a notebook: its JSON is damaged: {error}") from None
    try:
        if "worksheets" in notebook:
            raise InputError(path, "is a notebook of format 3; save it again with Jupyter")
        language = _language(notebook.get("metadata") or {})
        if not _is_python(language):
            raise InputError(path, f"is a notebook in {language}, not Python")
        return [
            (number, Source("".join(cell["source"])).text)
            for number, cell in enumerate(notebook["cells"], 1)
            if cell["cell_type"] == "code"
        ]
    except (AttributeError, KeyError, TypeError):
        raise InputError(path, "is not a notebook: it has no list of cells with source") from None


def is_foreign(content: bytes) -> bool:
    """Whether a notebook is in another language, such as R. A damaged one is not."""
    try:
        return not _is_python(_language(json.loads(content).get("metadata") or {}))
    except (ValueError, RecursionError, AttributeError):
        return False


def _is_python(language: str) -> bool:
    return language.lower().startswith(("python", "ipython"))


def _language(metadata: Any) -> Any:
    named = metadata.get("language_info", {}).get("name")
    return named or metadata.get("kernelspec", {}).get("language") or "python"


def load_cell(path: str, text: str) -> tuple[CodeType, Source] | None:
    """None for a cell that is empty, or in another language by a magic such as `%%bash`."""
    magic = _CELL_MAGIC.match(text)
    if not text.strip() or (magic and magic[1] not in _PYTHON_BODIES):
        return None
    with suppress(InputError):
        return compile_file(path, text, ast.PyCF_ALLOW_TOP_LEVEL_AWAIT), Source(text)
    # IPython takes off the indentation of a whole cell, and needs no % in a cell of one line.
    margin = re.match(r"(?:\s*\n)?([ \t]*)", text)
    text = re.sub(f"(?m)^{margin[1]}", "", text) if margin and margin[1] else text
    text = "".join(_as_python(f"%{text.strip()}" if _WITHOUT_PERCENT.fullmatch(text) else text))
    return compile_file(path, text, ast.PyCF_ALLOW_TOP_LEVEL_AWAIT), Source(text)


def _as_python(text: str) -> Iterator[str]:
    """Statement by statement: a `%` in a string, or at the start of a later line, is no magic."""
    start = 0
    while start < len(text):
        command = _COMMAND_LINE.match(text, start)
        assert command, "it matches anything"
        line, end = command[0].partition("\n")[0], command.end()
        if timed := _TIMED.fullmatch(line):
            end = _statement_end(text, start)
            yield timed[1] + text[start + timed.start(2) : end]
        elif magic := _MAGIC.fullmatch(line):
            names = [name for name in _EXPANDED.findall(command[0]) if not iskeyword(name)]
            call = f"{magic[1]}{magic[2]}get_ipython({', '.join(names)})  # {magic[3]}"
            yield call + "\n" * command[0].count("\n")
        else:
            end = _statement_end(text, start)
            yield text[start:end]
        start = end


def _statement_end(text: str, start: int) -> int:
    depth = 0
    for token in _TOKEN.finditer(text, start):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == "\n" and depth <= 0:
            return token.end()
    return len(text)
