"""The ways to get an analysis from Python."""

from __future__ import annotations

import os
from functools import lru_cache
from types import CodeType

from ..analysis.function import Function, Module
from ..analysis.loading import load_functions
from ..sources.inputs import read_file
from ..sources.objects import code_of, origin_of
from .analysis import Analysis


def analyze(target: object, exceptions: str = "caught", raw: bool = False) -> Analysis:
    """Analyse a function, method, property, partial, generator, code object or `Bytecode`.

    Raises TypeError for something that has no Python bytecode.
    """
    code = code_of(target)
    source, top = origin_of(code)
    module = _module(top) if top else None
    return Analysis(Function(code, code.co_filename, source, exceptions, raw, module))


@lru_cache(8)
def _module(top: CodeType) -> Module:
    return Module([top])


def analyze_file(
    path: str | os.PathLike[str], exceptions: str = "caught", raw: bool = False
) -> list[Analysis]:
    """Analyse a .py or .pyc file without running it: the module first, then its functions.

    Raises InputError if it cannot be read or compiled.
    """
    path = os.fspath(path)
    return list(map(Analysis, load_functions(path, read_file(path), exceptions, raw)))


def analyze_source(
    text: str | bytes, exceptions: str = "caught", raw: bool = False, *, path: str = "<string>"
) -> list[Analysis]:
    """As `analyze_file`, for source text."""
    return list(map(Analysis, load_functions(path, text, exceptions, raw)))
