"""The library table, checked by running the callees of the standard library."""

import builtins
import copy
import io
import os
import pathlib
import re
import subprocess
import sys
import warnings
import zipfile
from collections import Counter, OrderedDict, deque
from itertools import islice, product
from pkgutil import resolve_name

import pytest

from pyregions.analysis.callees import library
from pyregions.analysis.callees.library import Facts, documented, trusted

PLAIN = (str, bytes, int, float, complex, range, type(None), re.Pattern, re.Match, os.stat_result)
ONLY_READING = ("measures", "classifies", "reads", "computes", "observes", "splits")
ON_ITEMS = ("consumes", "sums", "collects", "maps", "picks", "steps", "pairs", "wraps", "defers")
IN_PYODIDE = sys.platform == "emscripten"
NOT_EVERYWHERE = ("sys._getframemodulename", "warnings.deprecated", "typing.override")


def standard(has):
    """The name, callee and facts of each row of the standard library that has a fact."""
    for dotted, facts in library.rows(True).items():
        is_standard = dotted.partition(".")[0] in sys.stdlib_module_names
        if is_standard and has(facts) and not dotted.endswith(("*", "()")):
            try:
                yield dotted, callee_of(dotted), facts
            except (ImportError, AttributeError):
                assert IN_PYODIDE or dotted in NOT_EVERYWHERE, dotted


def callee_of(dotted):
    if dotted.startswith("logging.getLogger."):
        return getattr(resolve_name("logging.getLogger")(), library.last_part(dotted))
    return resolve_name(dotted)


def calls(callee, most=2):
    """Call it with every few arguments from a pool: they, a copy from before, and the outcome."""
    pool = ["a", "YQ==", "NFC", b"YQ==", b"61", 1, 0.5, str, [[2], [1]], [], [0.5], {"a": [1]}]
    lists = [each for count in range(most + 1) for each in product(pool, repeat=count)]
    for given in [*lists, ("b",), ("b", b"a"), ("b", 1), ("a", "b", "a"), ("a", "upper")]:
        arguments = copy.deepcopy(given)
        try:
            with warnings.catch_warnings(action="ignore"):
                yield arguments, given, callee(*arguments)
        except Exception as error:
            yield arguments, given, Raised(error)


class Raised:
    def __init__(self, error):
        self.error = error


def test_each_callee_has_one_row_of_known_facts():
    names = Counter(name for names, _ in library.written_rows() for name in names)
    assert [name for name, count in names.items() if count > 1] == []
    kinds = {"flow": library.Behaviour, "sees": library.Sees, "freed": library.Freed}
    kinds |= {"decorator": library.Decorator, "role": library.Role}
    kinds |= {"on_container": library.ContainerMethod}
    for dotted, facts in library.rows(True).items():
        for field, kind in kinds.items():
            assert getattr(facts, field) in (None, *kind.__args__), dotted
        assert all(f"builtins.{name}" in library.EXCEPTIONS for name in facts.raises or ()), dotted


def test_the_two_views():
    assert documented("sys.exit()").flow == trusted("pytest.fail").flow == "ends"
    assert documented("pytest.fail").flow is None
    assert documented("os.getcwd").state == documented("os.path.unlisted").state == "files"
    assert documented("unlisted.f") == Facts()
    for trusting in False, True:
        rows = library.rows(trusting).items()
        flows = {f"{name}()": facts.flow for name, facts in rows if facts.flow and name[0] != "*"}
        assert library.behaviours(trusting) == flows


def test_every_row_names_something():
    for dotted, found, facts in standard(lambda facts: True):
        assert isinstance(found, PLAIN) if facts.constant else callable(found), dotted


def test_what_is_taken_for_a_constant_is_no_function():
    for dotted, facts in library.rows(False).items():
        if facts.constants and dotted.endswith(".*"):
            for name, value in vars(resolve_name(dotted[:-2])).items():
                assert not (library.is_constant(dotted[:-1] + name) and callable(value)), name


def test_roles_that_change_nothing_and_what_they_give(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a").write_text("")
    (tmp_path / "NFC").symlink_to("a")
    for dotted, callee, facts in standard(lambda facts: facts.role in ONLY_READING + ON_ITEMS):
        results = []
        for arguments, before, result in calls(callee, 0 if dotted in library.EXCEPTIONS else 2):
            assert arguments == before, dotted
            if not isinstance(result, Raised):
                results.append((arguments, result))
        needs_more = dotted in library.EXCEPTIONS or dotted == "builtins.next"
        assert results or needs_more, f"{dotted} was never run"
        for arguments, result in results:
            if facts.role == "splits":
                assert all(isinstance(each, PLAIN) for each in result), dotted
            elif facts.role in ("measures", "classifies", "reads", "consumes"):
                is_given_back = any(result is each for each in arguments)
                is_of_strings = all(isinstance(each, PLAIN) for each in arguments)
                assert isinstance(result, PLAIN) or (is_given_back and not is_of_strings), dotted
            elif facts.role == "observes":  # or else its default
                assert isinstance(result, PLAIN) or result is arguments[-1], dotted
    assert sorted(os.listdir()) == ["NFC", "a"]


def test_what_callees_raise(tmp_path, monkeypatch):
    """A customary row leaves out what comes of an argument of the wrong type."""
    monkeypatch.chdir(tmp_path)
    for dotted, callee, facts in standard(lambda facts: facts.role in ONLY_READING + ON_ITEMS):
        if facts.raises is not None:
            allowed = (TypeError, *(getattr(builtins, name) for name in facts.raises))
            if documented(dotted).raises is None:
                allowed += (AttributeError, LookupError)
            for arguments, _, result in calls(callee):
                if isinstance(result, Raised):
                    assert isinstance(result.error, allowed), (dotted, arguments)


def test_results_that_keep_their_items_or_have_no_end():
    for dotted, callee, _ in standard(lambda facts: facts.keeps_items):
        assert [len(list(callee(items))) for items in ([], [1])] == [0, 1], dotted
    for dotted, callee, _ in standard(lambda facts: facts.gives == "endless"):
        endless = callee() if dotted.endswith("count") else callee([1])
        assert len(list(islice(endless, 50))) == 50, dotted


def test_methods_of_plain_values():
    receivers = ["a b", b"a", 5, 1.0, range(3), re.compile("(a)(x)?"), re.match("(a)(x)?", "a")]
    for dotted, facts in library.rows(False).items():
        if not facts.on_plain:
            continue
        methods = [getattr(each, dotted[2:], None) for each in receivers]
        outcomes = [each for method in filter(callable, methods) for each in calls(method, 1)]
        assert all(arguments == before for arguments, before, _ in outcomes), dotted
        results = [result for _, _, result in outcomes if not isinstance(result, Raised)]
        assert results, f"{dotted} was never run"
        if facts.on_plain == "plain":
            assert all(isinstance(result, PLAIN) for result in results), dotted


def test_methods_of_containers():
    for dotted, facts in library.rows(True).items():
        if not facts.on_container:
            continue
        changed = False
        for first in [3, 1, "a"], [3, 1], {1, "a"}, deque([3, 1]), OrderedDict(a=1, b=2):
            for arguments in (), (1,), (2,), ("a",), ([1, 2],), (0, 2), ({"c": 1},):
                receiver = copy.copy(first)
                try:
                    getattr(receiver, dotted[2:])(*arguments)
                except (AttributeError, LookupError, TypeError, ValueError):
                    continue
                changed |= receiver != first
        assert changed == (facts.on_container in ("adds", "adds-items", "removes")), dotted


def test_calls_that_raise_to_end(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO())  # which `exit()` closes
    for dotted, callee, facts in standard(lambda facts: facts.flow == "ends" and facts.raises):
        arguments = [] if dotted == "_thread.exit" else ["x"]
        if "Parser" in dotted:
            arguments.insert(0, resolve_name(dotted.rpartition(".")[0])())
        with pytest.raises(getattr(builtins, facts.raises[0])):
            callee(*arguments)


@pytest.mark.skipif(not hasattr(os, "fork") or IN_PYODIDE, reason="it needs a process to end")
def test_calls_that_end_the_process(tmp_path):
    for dotted, _, _ in standard(lambda facts: facts.flow == "ends" and facts.state == "files"):
        name = library.last_part(dotted)
        arguments = {"_exit": "0", "abort": ""}.get(name, "'/bin/sh', ")
        if name.startswith("exec"):
            arguments += "*" * ("l" in name) + "['sh', '-c', ':']" + ", {}" * name.endswith("e")
        program = "import os, resource; resource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n"
        program += f"print('before', flush=True); {dotted}({arguments}); print('after')"
        run = subprocess.run(
            [sys.executable, "-IS", "-c", program], capture_output=True, cwd=tmp_path
        )
        assert (run.stdout, run.stderr) == (b"before\n", b""), dotted


def test_managers_let_exceptions_pass(tmp_path, monkeypatch):
    """Those that need a process, a network or a running loop are only seen to be managers."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a").write_bytes(b"")
    aloof = ("asyncio", "concurrent", "multiprocessing", "socket", "subprocess", "urllib")
    if IN_PYODIDE:  # it has no `dbm`
        aloof += ("shelve",)
    for dotted, callee, _ in standard(lambda facts: facts.flow == "passes"):
        if isinstance(callee, type):
            assert hasattr(callee, "__exit__") or hasattr(callee, "__aexit__"), dotted
        if dotted.startswith(aloof) or dotted.endswith(("popen", "aclosing", "AsyncExitStack")):
            continue
        with (
            warnings.catch_warnings(action="ignore"),
            pytest.raises(KeyError),
            made(dotted, callee),
        ):
            raise KeyError


def made(dotted, callee):
    """A result of a manager's callee, in a folder that has a file `a`."""
    special = {
        "builtins.memoryview": lambda: (b"",),
        "contextlib.chdir": lambda: (".",),
        "mmap.mmap": lambda: (-1, 1),
        "os.fdopen": lambda: (os.open("a", os.O_RDONLY),),
        "pathlib.Path.open": lambda: (pathlib.Path("a"),),
        "shelve.open": lambda: ("shelf",),
        "unittest.mock.patch": lambda: ("os.sep",),
        "unittest.mock.patch.dict": lambda: ({},),
        "unittest.mock.patch.object": lambda: (os, "sep"),
        "zipfile.ZipFile.open": lambda: (zipfile.ZipFile(io.BytesIO(), "w"), "a", "w"),
    }
    if dotted in special:
        return callee(*special[dotted]())
    if dotted.startswith(("contextlib.c", "contextlib.r", "io.Buf", "io.Text")):
        return callee(io.BytesIO())
    if dotted.startswith(("tarfile", "zipfile")):
        return callee("archive", "w")
    try:
        return callee()
    except TypeError:
        return callee("a")


def test_what_happens_when_a_result_is_freed():
    for dotted, callee, _ in standard(lambda f: f.freed == "closes-wrapped" and f.state == "none"):
        inner = io.BytesIO()
        callee(*[inner] * (2 if dotted.endswith("Pair") else 1))
        assert inner.closed, dotted
    with warnings.catch_warnings(action="ignore"):
        for dotted in "tempfile.NamedTemporaryFile", "tempfile.TemporaryDirectory":
            assert trusted(dotted).freed == "deletes"
            path = resolve_name(dotted)().name
            assert not os.path.exists(path)
    buffer = bytearray(1)
    view = memoryview(buffer)
    with pytest.raises(BufferError):
        buffer.clear()
    del view
    buffer.clear()
    assert trusted("builtins.memoryview").freed == "unlocks"


def test_harmless_decorators_give_back_what_they_were_given():
    for dotted, decorator, _ in standard(lambda facts: facts.decorator == "harmless"):
        given = type("C", (), {}) if "dataclass" in dotted else lambda: None
        result = decorator(given)
        assert getattr(result, "__func__", result) is given, dotted
