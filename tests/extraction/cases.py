"""Programs with a marked range: `#<` ends its first line, `#>` its last, and `#<>` is both."""

import re
import textwrap
import warnings
from pathlib import Path

import pytest

import pyregions


def marked(program):
    """The text, and the first and last line of its range."""
    text = textwrap.dedent(program).lstrip("\n") if program[0] == "\n" else program
    lines = list(enumerate(re.split(r"\r\n|\r|\n", text), 1))
    first = next(n for n, line in lines if "#<" in line)
    return text, first, next(n for n, line in lines if "#>" in line or "#<>" in line)


def extracted(program, name="helper"):
    text, first, last = marked(program)
    return pyregions.analyze_source(text)[0].extract(first, last, name)


def refusal(program, name="helper"):
    try:
        edit = extracted(program, name)
    except pyregions.Refusal as refused:
        return refused
    raise AssertionError(f"not refused:\n{edit}")


def finish(coroutine):
    """Run a coroutine that never really waits."""
    try:
        while True:
            coroutine.send(None)
    except StopIteration as stop:
        return stop.value


def result(text):
    scope = {"__name__": "program", "finish": finish}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        exec(compile(text, "<program>", "exec", dont_inherit=True), scope)
    return scope["result"]


def cases(name):
    """From a file, each program after a line `--- title`, and its lines that begin with `=> `."""
    text = Path(__file__).with_name(name).read_text(encoding="utf-8")
    parts = re.split(r"^--- (.*)\n", text, flags=re.M)[1:]
    return [
        pytest.param(
            body.partition("\n=> ")[0] + "\n", re.findall("^=> (.*)", body, re.M), id=title
        )
        for title, body in zip(parts[::2], parts[1::2], strict=True)
    ]
