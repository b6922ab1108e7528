"""Trace real code by opcode: every step taken must be an edge of the raw graph."""

import argparse
import ast
import asyncio
import contextlib
import difflib
import dis
import fractions
import io
import json
import pprint
import re
import sys
import textwrap
import tokenize
import tomllib
import zipfile
from bisect import bisect_left
from itertools import pairwise

import pyregions

# The interpreter runs these without telling a tracer.
SILENT = {"RESUME", "END_FOR", "NOT_TAKEN"}


def workload():
    text = textwrap.dedent(textwrap.__doc__) + "\n[x]\na = [1, 2.5]\n"
    parser = argparse.ArgumentParser(exit_on_error=False)
    parser.add_argument("-n", type=int)
    parser.format_help()
    for action in (
        lambda: parser.parse_args(["-n", "x"]),
        lambda: tomllib.loads(text),
        lambda: tomllib.loads("[x]\na = [1, 2.5]\nb = {c = 'd'}\n"),
        lambda: json.dumps({1: [object()]}, indent=1),
        lambda: re.compile(r"(?P<a>x|y+?)[^\d]{2,3}(?=z)(" + "a" * (id(parser) % 5)),
        lambda: list(difflib.ndiff(text.split(), text.upper().split()[::2] + text.split())),
        lambda: ast.unparse(ast.parse("async def f(a=1):\n  with a as b: return f'{b!r}'")),
        lambda: list(tokenize.generate_tokens(io.StringIO("x = (1,\n").readline)),
        lambda: pprint.pformat({i: list(range(30)) for i in range(3)}),
        lambda: fractions.Fraction("1/0"),
        lambda: zipfile.ZipFile(io.BytesIO(b"PK")),
        _coroutines,
    ):
        with contextlib.ExitStack() as stack:
            stack.enter_context(contextlib.suppress(Exception))
            action()


def _coroutines():
    @contextlib.asynccontextmanager
    async def guard():
        with contextlib.suppress(KeyError):
            yield

    async def numbers():
        for number in range(2):
            await asyncio.sleep(0)
            yield number

    async def main():
        async with contextlib.AsyncExitStack() as stack:
            await stack.enter_async_context(guard())
            raise KeyError([number async for number in numbers()])

    coroutine = main()
    while True:
        coroutine.send(None)


def steps_taken(action):
    """For each code object that runs, the pairs of offsets that follow one another."""
    steps, last = {}, {}

    def trace(frame, event, _):
        frame.f_trace_opcodes = True
        if event == "opcode":
            if frame in last:
                steps.setdefault(frame.f_code, set()).add((last[frame], frame.f_lasti))
            last[frame] = frame.f_lasti
        return trace

    previous = sys.gettrace()
    sys._getframe().f_trace_opcodes = True  # 3.12 decides when tracing starts
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(previous)
    return steps


def misses(code, steps):
    """The steps that are not in the raw graph, as the JSON report gives it."""
    graph = pyregions.analyze(code, exceptions="all", raw=True).to_dict(bytecode=True)
    blocks = [
        [i["offset"] for i in b["instructions"] if i["offset"] is not None] for b in graph["blocks"]
    ]
    following = {}
    for number, offsets in enumerate(blocks):
        chain = [("in", number), *dict.fromkeys(offsets), ("out", number)]
        for here, there in pairwise(chain):
            following.setdefault(here, set()).add(there)
    for edge in graph["edges"]:
        following.setdefault(("out", edge["source"]), set()).add(("in", edge["target"]))
    names = {i.offset: i.opname for i in dis.get_instructions(code) if i.opname != "EXTENDED_ARG"}
    offsets = list(names)
    silent = {o for o, name in names.items() if name in SILENT}
    silent |= {b for a, b in pairwise(offsets) if names[a] == "END_FOR"}

    def is_edge(source, target):
        work = list(following.get(source, ()))
        for place in work:
            if isinstance(place, tuple) or place in silent:
                work += [p for p in following.get(place, ()) if p not in work]
        return target in work

    pairs = {tuple(offsets[bisect_left(offsets, offset)] for offset in step) for step in steps}
    return [(code, a, names[a], b, names[b]) for a, b in pairs if a != b and not is_edge(a, b)]


def check(action=workload):
    """The number of distinct steps taken, and those that the graphs lack."""
    steps = steps_taken(action)
    return sum(map(len, steps.values())), [
        m for code, taken in steps.items() for m in misses(code, taken)
    ]
