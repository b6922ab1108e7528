"""What facts know of callees. A line marked `# ends` or `# passes` is known, and no other is."""

import dis
import importlib.util
import json
import py_compile
import re
import sys
import textwrap

import pytest

import pyregions
from pyregions.analysis.callees.library import PASSES, behaviours
from pyregions.analysis.function import Function, Module
from pyregions.analysis.loading import load_functions
from pyregions.frontend.listing import Listing
from pyregions.frontend.scopes import inner_codes


def known_lines(functions):
    found = set()
    for function in functions:
        listing = Listing(function.code, raw=False)
        if known := function.callees.learn(listing):
            found |= {(listing.spans[i][0], "ends") for i in known.never_return}
            found |= {(listing.spans[i][0], "passes") for i in known.never_swallow}
    return found


def marked_lines(text):
    marks = enumerate((re.search(r"# (ends|passes)$", line) for line in text.splitlines()), 1)
    return {(number, mark[1]) for number, mark in marks if mark}


PROGRAMS = {
    "imports under any name": """
        import os.path, sys as system, typing
        from sys import exit as leave
        from concurrent import futures
        import concurrent.futures as pools
        bye = leave
        def f(a):
            if a == 1: os._exit(1)  # ends
            if a == 2: system.exit()  # ends
            if a == 3: leave(*a, **a)  # ends
            if a == 4: typing.assert_never(a or 1)  # ends
            if a == 5: bye(code=1 if a else [b for b in a])  # ends
            if a == 6: quit()  # ends
            with futures.ThreadPoolExecutor(): pass  # passes
            with pools.ThreadPoolExecutor(): pass  # passes
            print(leave, leave.__name__(), leave[0](), a.exit(), a(leave))
        """,
    "local imports": """
        def f(a):
            import sys
            from os import abort as stop
            if a: stop()  # ends
            def g():
                sys.exit()  # ends
        def h():
            sys.exit()
            stop()
        """,
    "either of two": """
        import sys
        try:
            from typing import assert_never
        except ImportError:
            from typing_extensions import assert_never
        try:
            from os import abort
        except ImportError:
            from elsewhere import abort
        def f(a):
            abort()
            (a or sys).exit()
            (sys.exit if a else print)()
            with a if a else open(a): pass
            if a: assert_never(a)  # ends
            return (print if a else exit)()
        def g(a):
            return exit(1 if a else 2)  # ends
        """,
    "parameters and locals": """
        import sys
        def f(sys, *exit, **open):
            sys.exit()
            exit()
            with open(): pass
            return lambda: sys.exit()
        def g(a):
            import sys
            def swap():
                nonlocal sys
                sys = a
            sys.exit()
        def h(a):
            for exit in a: exit()
            with a as open:
                with open(): pass
            [quit() for quit in a]
        class C:
            exit = print
            exit()
            def m(self):
                exit()  # ends
        """,
    "globals set anywhere": """
        import os, sys, typing, builtins
        def swap(a):
            global sys
            sys = a
            os.abort = builtins.quit = a
            globals()["exit"] = a
            setattr(typing, "assert_never", a)
        def open(path): pass
        def f(a):
            sys.exit()
            os.abort()
            quit()
            exit()
            typing.assert_never(a)
            with open(a): pass
            a._exit = 1
            os._exit(1)  # ends
        """,
    "star imports": """
        import os
        from elsewhere import *
        import sys
        def f(a):
            os.abort()
            exit()
            with open(a): pass
            sys.exit()  # ends
        """,
    "a star import that is called before the name is set again": """
        from elsewhere import *
        fail()
        def fail(): raise E
        """,
    "a star import from the library": """
        from os import *
        def f(a):
            with open(a): pass
            _exit(1)  # ends
        """,
    "own functions": """
        import sys
        def first(a):
            second(a)  # ends
        def second(a):
            if a:
                raise ValueError
            try:
                third()  # ends
            finally:
                print()
        def third():
            with open("log") as log:  # passes
                raise E
        def serve():
            while True: print()
        def caught():
            try:
                sys.exit()  # ends
            except SystemExit:
                pass
        def swallowed(a):
            with a: raise E
        def sometimes(a):
            assert a
            if a: raise E
        def generator():
            raise E
            yield
        def ping(): pong()
        def pong(): ping()
        def f(a):
            def inner(): raise E
            caught(), swallowed(a), sometimes(a), generator(), ping()
            if a: inner()  # ends
            if a: serve()  # ends
            first(a)  # ends
        """,
    "decorated and redefined": """
        @retry
        def decorated(): raise E
        def again(): raise E
        def again(): pass
        def wrapped(): raise E
        wrapped = retry(wrapped)
        def help(): raise E
        if X:
            def both(): raise E
        else:
            def both(): raise F
        def f():
            decorated(), again(), wrapped(), help()
            both()  # ends
        """,
    "methods": """
        import argparse
        class C:
            def fail(self): raise E
            def m(self): self.fail()
        class D:
            @staticmethod
            def stop(): raise E
        class Lenient(argparse.ArgumentParser):
            def exit(self): pass
        def f(a):
            parser = argparse.ArgumentParser()
            Lenient().error("no")
            if a: D.stop()  # ends
            parser.error("no")  # ends
        """,
    "coroutines": """
        import asyncio, sys
        async def fail(): raise E
        async def f(a):
            fail()
            async with asyncio.Lock(): pass  # passes
            if a: sys.exit(await a)  # ends
            await fail()  # ends
        """,
    "managers of the library": """
        import contextlib, pathlib, threading
        LOCK = threading.Lock()
        def f(a, self):
            with LOCK: pass  # passes
            with pathlib.Path(a).open(): pass  # passes
            file = None
            file = open(a)
            with file: pass  # passes
            with contextlib.suppress(E): pass
            with contextlib.ExitStack(): pass
            with self.lock: pass
            with open(a).other(): pass
            with open(a or a.b, "r" if a and self else "w", x=[b for b in a if b]): pass  # passes
            with (named := open(a)): pass  # passes
            with (open(a) if a else a if self else open(a)): pass
            with (a or open)(a): pass
        """,
    "own classes": """
        class Plain:
            def __exit__(self, *a):
                if a: return False
        class Child(Plain): pass
        class Quiet(Plain):
            def __exit__(self, *a): return a[0] is KeyError
        class Foreign(Plain, Base): pass
        class Maker(Plain):
            def __new__(cls): return Quiet()
        @wrap
        class Wrapped(Plain): pass
        class Both:
            def __exit__(self, *a): return True
            async def __aexit__(self, *a): pass
        async def f():
            with Plain(): pass  # passes
            with Child(): pass  # passes
            with Quiet(): pass
            with Foreign(): pass
            with Maker(): pass
            with Wrapped(): pass
            with Both(): pass
            async with Both(): pass  # passes
        """,
    "own generators": """
        import contextlib, sys
        from contextlib import contextmanager as manager
        @manager
        def tidy():
            try: print()
            except E: pass
            try: yield
            finally:
                try: print()
                except E: pass
        @manager
        def converting():
            try:
                with tidy():  # passes
                    yield
            except E: raise F
            except F: sys.exit()  # ends
        @manager
        def quiet():
            try: yield
            except E: print()
        @manager
        def within(a):
            with a: yield
        @manager
        def delegating(a): yield from a
        @manager
        def returning():
            try: yield
            finally: return
        @wrap
        @manager
        def wrapped(): yield
        @contextlib.asynccontextmanager
        async def session(a):
            try: await a
            except E: pass
            yield
        async def f(a):
            with tidy(): pass  # passes
            with converting(): pass  # passes
            async with session(a): pass  # passes
            with quiet(): pass
            with within(a): pass
            with delegating(a): pass
            with returning(): pass
            with wrapped(): pass
            with tidy()(a)(): pass
        """,
}
if sys.version_info >= (3, 12):
    PROGRAMS["type parameters"] = """
        def fail[T](a: T = 1): raise E
        def f():
            fail()  # ends
        """


@pytest.mark.parametrize("name", PROGRAMS)
def test_what_is_known(name):
    text = textwrap.dedent(PROGRAMS[name])
    assert known_lines(load_functions("a.py", text, "caught", False)) == marked_lines(text)


def test_a_long_chain_of_callers_and_many_names():
    text = "".join(f"def f{n}():\n    f{n + 1}()  # ends\n" for n in range(1200))
    text += "def f1200():\n    raise E\n"
    assert known_lines(load_functions("a.py", text, "caught", False)) == marked_lines(text)


def test_names_that_mean_each_other():
    text = (
        "a = exit\nb = a\na = b\nc = c.exit\ndef f():\n    a()\n    c()\nclass A(A.exit): A.exit()"
    )
    assert known_lines(load_functions("a.py", text, "caught", False)) == set()


def test_code_that_cannot_be_read_proves_nothing_and_spoils_nothing_else():
    text = "import os, sys\ndef bad():\n    global os\n    os = exit()\n"
    top = compile(text + "def f():\n    bad(), os.abort()\n    sys.exit()", "a.py", "exec")
    bad, f = inner_codes(top)
    unknown = bytes([dis.opmap["JUMP_FORWARD"], 200])
    broken = bad.replace(co_code=unknown + bad.co_code[2:])
    module = Module(
        [top.replace(co_consts=tuple(broken if c is bad else c for c in top.co_consts))]
    )
    assert known_lines([Function(f, "a.py", None, "caught", False, module)]) == {(7, "ends")}


def test_cells_share_their_names():
    def known(*cells):
        cells = [{"cell_type": "code", "source": cell} for cell in cells]
        book = json.dumps({"nbformat": 4, "metadata": {}, "cells": cells})
        return known_lines(load_functions("a.ipynb", book.encode(), "caught", False))

    assert known("import sys", "sys.exit()") == {(1, "ends")}
    assert known("import sys", "sys.exit()", "sys = 1") == set()
    assert known("exit()") == set()


SCRIPT = """\
import sys
def fail(): sys.exit(1)
def f(a):
    if a:
        with open(a) as file:
            text = file.read()
    else:
        fail()
    return text
"""


def test_the_same_facts_from_a_file_a_pyc_and_a_live_function(tmp_path):
    path = tmp_path / "script.py"
    path.write_text(SCRIPT)
    compiled = py_compile.compile(str(path), str(tmp_path / "script.pyc"))
    spec = importlib.util.spec_from_file_location("script", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def may_be_unbound(analysis):
        return any(use.maybe_unbound for use in analysis.uses)

    assert not may_be_unbound(pyregions.analyze_file(path)[2])
    assert not may_be_unbound(pyregions.analyze_file(compiled)[2])
    assert not may_be_unbound(pyregions.analyze(module.f))
    assert may_be_unbound(pyregions.analyze_file(path, raw=True)[2])
    path.unlink()
    assert may_be_unbound(pyregions.analyze(module.f))


def test_questions_about_a_name():
    text = "import os.path as p\ndef g(): pass\ndef f(len):\n    return len, p, g, range"
    _, g, f = load_functions("a.py", text, "caught", False)
    assert f.callees.is_builtin(f.code, "range") and not f.callees.is_builtin(f.code, "len")
    assert f.callees.origins(f.code, "p") == {"os.path"}
    assert f.callees.origins(f.code, "g") is None
    assert f.callees.own_function(f.code, "g") is g.code
    assert f.callees.own_function(f.code, "p") is None


@pytest.mark.skipif(sys.platform == "emscripten", reason="Pyodide lacks some modules")
def test_the_table_names_things_that_exist():
    from pkgutil import resolve_name

    for dotted, effect in behaviours(trusting=False).items():
        if not dotted.startswith("typing_extensions"):
            found = resolve_name(dotted.removesuffix("()"))
            assert callable(found), dotted
            if effect == PASSES and isinstance(found, type):
                assert hasattr(found, "__exit__") or hasattr(found, "__aexit__"), dotted
