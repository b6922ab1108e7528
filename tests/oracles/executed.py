"""Run CPython's own test suites: no line that they execute may be one that we call unreachable."""

import contextlib
import importlib
import io
import sys
import tempfile
import threading
import unittest
import warnings
from pathlib import Path

import pyregions

QUICK = "exception_variations except_star raise scope with"
# None of these uses the network.
SUITES = f"""{QUICK}
    abc argparse ast asyncgen augassign bool builtin call class codeop collections compare
    configparser contextlib contextlib_async copy coroutines csv dataclasses decorators descr dict
    dictcomps difflib dis enum exception_group exceptions fractions fstring funcattrs functools
    generators genexps getopt global grammar iter listcomps named_expressions opcodes optparse
    patma peepholer pprint property setcomps shlex super symtable syntax textwrap tomllib
    traceback types typing unpack unpack_ex yield_from
"""


def _dead_lines(paths):
    """For each function with any, by file, first line and name."""
    return {
        (str(path), analysis.line, analysis.name.rpartition(".")[2]): set(analysis.unreachable)
        for path in paths
        for analysis in pyregions.analyze_file(path)
        if analysis.unreachable
    }


def check(suites, library=()):
    """How many tests ran, how many functions with dead lines ran, and the dead lines that did.

    The suites' own files are watched, and those of `library`.
    """
    modules = [importlib.import_module(f"test.test_{name}") for name in suites.split()]
    dead = _dead_lines([*(Path(module.__file__) for module in modules), *library])
    entered, ran = set(), set()

    def on_call(frame, event, _):
        code = frame.f_code
        key = code.co_filename, code.co_firstlineno, code.co_name
        if key not in dead:
            return None
        entered.add(key)
        if event == "line" and frame.f_lineno in dead[key]:
            ran.add((code.co_filename, frame.f_lineno))
        return on_call

    class Result(unittest.TestResult):
        def startTest(self, test):
            super().startTest(test)
            sys.settrace(on_call)  # again each time, since some tests take it away

    result, previous = Result(), sys.gettrace()
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
        warnings.catch_warnings(),
    ):
        threading.settrace(on_call)
        try:
            for module in modules:
                unittest.defaultTestLoader.loadTestsFromModule(module).run(result)
        finally:
            threading.settrace(None)
            sys.settrace(previous)
    return result.testsRun, len(entered), sorted(ran)
