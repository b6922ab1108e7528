"""What findings take on trust. A line marked `# ends` or `# swallows` is so, and no other is."""

import re
import textwrap

import pytest

from pyregions.analysis.callees.project import Project
from pyregions.api.check import Linter
from pyregions.frontend.known import with_entries
from pyregions.frontend.listing import Listing

PROJECTS = {
    "patched": {
        "lib.py": """
        import sys
        def die():
            sys.exit(1)  # ends
        """,
        "by_string.py": """
        import os, sys, lib, pytest
        def own():
            raise SystemExit
        @mock.patch("sys.exit")
        @mock.patch(__name__ + ".own")
        def f(monkeypatch, parser):
            monkeypatch.setattr(parser, "error", print)
            with mock.patch.object(os, "abort"), mock.patch.multiple(os, execv=print):
                os.abort()
                os.execv()
            sys.exit()
            own()
            lib.die()
            parser.error()
            pytest.fail()  # ends
        """,
        "by_assignment.py": """
        import sys, lib
        def f():
            sys.exit = print
            sys.exit()
            lib.die()
        """,
        "other_patches.py": """
        import lib
        def f():
            with mock.patch("os.getcwd"):
                lib.die()  # ends
        """,
    },
    "a long chain of imports": {
        "m0.py": "def die(): raise SystemExit",
        **{f"m{n}.py": f"from m{n - 1} import {'*' if n % 2 else 'die'}" for n in range(1, 40)},
        "user.py": "from m39 import die\ndie()  # ends",
    },
    "annotations": {
        "a.py": """
        import typing as t
        from typing import NoReturn as Bottom, overload
        def a() -> t.NoReturn: ...
        @logged
        def b(x: int = 1, *, y=2) -> Bottom: ...
        def c() -> "t.Never": ...
        async def d() -> t.Never: ...
        def e() -> t.List[t.Never]: ...
        def generator() -> t.NoReturn: yield
        @overload
        def g(x: int) -> t.NoReturn: ...
        def g(x): ...
        async def f(x):
            def inner() -> t.NoReturn: x()
            a()  # ends
            b()  # ends
            c()  # ends
            await d()  # ends
            inner()  # ends
            d(), e(), g(), generator()
        """,
        "b.py": """
        from __future__ import annotations
        def a(x: int) -> NoReturn: ...
        def b(x: NoReturn):
            def inner() -> NoReturn: ...
            if x: inner()  # ends
        b()
        a()  # ends
        """,
    },
    "methods": {
        "a.py": """
        import abc, argparse, sys
        class Base:
            def fail(self): raise E
            def __stop(self): sys.exit()  # ends
            def replaced(self): raise E
            def hook(self): raise NotImplementedError
            @abc.abstractmethod
            def must(self): raise E
            @property
            def value(self): raise E
            def assigned(self): raise E
            @classmethod
            def give_up(cls): raise E
            def m(self, other):
                self.assigned = print
                self.replaced(), self.hook(), self.must(), self.value(), self.assigned()
                other.fail()
                if other: self.__stop()  # ends
                if other: Base().replaced()  # ends
                return lambda: self.fail()  # ends
            @classmethod
            def n(cls):
                cls.give_up()  # ends
            @staticmethod
            def s(self):
                self.fail()
        class Child(Base[int]):
            def replaced(self): pass
            def fail(self):
                super().fail()  # ends
        class Parser(argparse.ArgumentParser):
            def m(self):
                self.error("no")  # ends
        """
    },
    "imports": {
        "pkg/__init__.py": """
        from .errors import fail as die
        from .stop import stop
        from .more import *
        """,
        "pkg/errors.py": """
        from sys import exit as leave
        def fail(): raise E
        def warn(): pass
        async def close(): raise E
        class Log:
            def fatal(self): leave()  # ends
        log = Log()
        """,
        "pkg/stop.py": "from . import errors\ndef stop():\n    errors.fail()  # ends",
        "pkg/more.py": "def starred(): raise E",
        "pkg/sub/__init__.py": "from ..stop import stop\nstop()  # ends",
        "main.py": """
        import pkg.errors, pkg as p
        from pkg import stop, starred
        from pkg.errors import leave, log, warn, close
        from elsewhere import fail
        async def f():
            from pkg.stop import stop as halt
            warn(), fail(), close(), pkg.errors.warn()
            pkg.errors.fail()  # ends
            p.die()  # ends
            stop()  # ends
            halt()  # ends
            starred()  # ends
            leave()  # ends
            log.fatal()  # ends
            await close()  # ends
        """,
        "star.py": """
        from pkg.errors import *
        from os import *
        class Mine(Log):
            def m(self):
                warn()
                fail()  # ends
                _exit(1)  # ends
                self.fatal()  # ends
        """,
    },
    "two modules of one name": {
        "one/util.py": "def fail(): raise E",
        "one/main.py": "import util\nutil.fail()  # ends",
        "two/util.py": "def fail(): pass",
        "two/main.py": "import util\nutil.fail()",
        "three/main.py": """
        import util, json, space.inner
        util.fail(), json.fail()
        space.inner.fail()  # ends
        """,
        "one/json.py": "def fail(): raise E",
        "src/space/inner.py": "def fail(): raise E",
    },
    "imports in a circle": {
        "a.py": "from b import *\nfrom b import x\nclass A(B): pass\nx(), y(), A().m()",
        "b.py": "from a import *\nfrom a import x, A\nclass B(A): pass\nx()",
    },
    "overrides in other files": {
        "base.py": """
        class Base:
            def fail(self): raise E
            def error(self): raise E
            def mixed(self): raise E
            def m(self):
                self.error(), self.mixed()
                self.fail()  # ends
        """,
        "child.py": """
        from base import Base
        class Mixin:
            def mixed(self): pass
        class Lenient(Mixin, Base):
            def error(self): pass
            def n(self):
                self.error(), self.mixed()
                self.fail()  # ends
        class Strict(Base):
            def n(self):
                self.error()  # ends
        """,
    },
    "managers": {
        "tools.py": """
        import contextlib
        from contextlib import suppress
        @contextlib.contextmanager
        def logged():
            try: yield
            except Exception: print()
        @contextlib.contextmanager
        def locked(lock):
            with lock: yield
        class Quiet:
            def __exit__(self, kind, *a): return issubclass(kind, E)
        class Wrapper:
            def __exit__(self, *a): return self.inner.__exit__(*a)
        quietly = suppress(E)
        def lenient(): return suppress(E)
        def unsure(manager):
            with manager: raise E
        def sure():
            with open("log"), locked(1): raise E
        """,
        "a.py": """
        import contextlib, pytest, tools
        from django.test import SimpleTestCase
        class Quieter(tools.Quiet): pass
        class T(SimpleTestCase):
            def test(self, other):
                with self.lock, other(), tools.locked(1), tools.Wrapper(): pass
                with contextlib.ExitStack(): pass
                with contextlib.suppress(E): pass  # swallows
                with pytest.raises(E): pass  # swallows
                with self.assertRaises(E): pass  # swallows
                with tools.logged(): pass  # swallows
                with tools.suppress(E): pass  # swallows
                with tools.Quiet(): pass  # swallows
                with tools.quietly: pass  # swallows
                with Quieter(): pass  # swallows
                with tools.lenient(): pass  # swallows
                tools.unsure(other)
                tools.sure()  # ends
                other.parser.error()  # ends
                self.fail()  # ends
        """,
    },
    "settings": {
        "pyproject.toml": """
        [tool.pyregions]
        never-returning = ["web.abort", "pkg.util.bail", "self.log.fatal", "pkg.gone.stop"]
        swallowing = ["retry.attempt", "pkg.util.Guard", "self.shield"]
        """,
        "pkg/__init__.py": "from web import abort",
        "pkg/util.py": "def bail(): pass\nclass Guard: pass\nbail()  # ends",
        "pkg/a.py": """
        from retry import attempt as again
        from . import util, abort
        from .gone import stop
        def f(self):
            with again(): pass  # swallows
            with util.Guard(): pass  # swallows
            with self.shield: pass  # swallows
            self.fatal()
            abort()  # ends
            util.bail()  # ends
            stop()  # ends
            self.log.fatal()  # ends
        """,
    },
}


def trusted_lines(examination):
    found = set()
    for function in examination.functions:
        listing = Listing(function.code, raw=False)
        if known := function.callees.learn(listing):
            found |= {(listing.spans[i][0], "ends") for i in known.never_return}
            swallowing = set(with_entries(listing)).difference(known.never_swallow)
            found |= {(listing.spans[i][0], "swallows") for i in swallowing}
    return found


@pytest.mark.parametrize("name", PROJECTS)
def test_what_is_trusted(name, tmp_path):
    texts = {tmp_path / path: textwrap.dedent(text) for path, text in PROJECTS[name].items()}
    for path, text in texts.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    linter = Linter(select=[], jobs=1, cache=False)
    assert linter.check([str(tmp_path)]).failures == []
    survey = linter.survey([str(tmp_path)])
    project = Project(survey.summaries, survey.table)
    for path, text in texts.items():
        marks = enumerate((re.search(r"# (ends|swallows)$", n) for n in text.splitlines()), 1)
        if path.suffix == ".py":
            found = trusted_lines(linter.examine_text(str(path), text, project.told(str(path))))
            assert found == {(number, mark[1]) for number, mark in marks if mark}, path


def test_a_fingerprint_changes_with_the_callees_and_not_with_the_lines():
    def fingerprint(head):
        text = f"{head}\ndef f():\n    fail(range(3))\n"
        examination = Linter(cache=False).examine_text("a.py", text)
        return examination.fingerprint(examination.functions[-1])

    assert fingerprint("def fail(a): raise E") == fingerprint("\n\ndef fail(b): raise F")
    assert fingerprint("def fail(a): raise E") != fingerprint("def fail(a): pass")
    assert fingerprint("") != fingerprint("range = 1")
