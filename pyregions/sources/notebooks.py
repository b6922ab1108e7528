"""The code cells of a Jupyter notebook, as Python.

Each cell is compiled by itself, as Jupyter does. `magics` turns IPython's syntax into Python.
"""

from __future__ import annotations
import __future__

import ast
import json
import re
from contextlib import suppress
from types import CodeType
from typing import Any

from .compiling import compile_file
from .inputs import InputError
from .magics import is_python, readings
from .source import Source, compile_source


def code_cells(path: str, content: str | bytes) -> list[tuple[int, str]]:
    """The text of each code cell, with its number among all the cells, from 1."""
    if not content.strip():
        raise InputError(path, "is not a notebook: it is empty")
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
            if cell["cell_type"] == "code" and _is_python(_cell_language(cell))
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
    return language.strip().lower().startswith(("python", "ipython"))


def _language(metadata: Any) -> Any:
    named = (metadata.get("language_info") or {}).get("name")
    return named or (metadata.get("kernelspec") or {}).get("language") or "python"


def _cell_language(cell: Any) -> Any:
    """VS Code lets one cell have a language of its own, such as SQL."""
    return ((cell.get("metadata") or {}).get("vscode") or {}).get("languageId") or "python"


def load_cell(path: str, text: str) -> tuple[CodeType, Source] | None:
    """None for a cell that is empty, or in another language by a magic such as `%%bash`."""
    if not text.strip() or not is_python(text):
        return None
    flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    if re.search(r"(?m)^from +__future__ +import .*\bannotations\b", text):
        flags |= __future__.annotations.compiler_flag  # a reading may leave that line out
    *plainer, last = readings(text)
    for reading in plainer:
        with suppress(SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
            return compile_source(reading, path, flags), Source(reading)
    return compile_file(path, last, flags), Source(last)
