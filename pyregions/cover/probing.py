"""The recorder for CPython 3.11: probes, put into the code of a file just before it runs.

Code gets to run in three ways, and each is met in its own place:

    an import, or `-m`           `SourceFileLoader.get_code` gives the code with probes
    runpy, pytest, coverage.py   their modules get an `exec` that adds the probes
    `python script.py`           an audit hook runs the script with probes, and then exits

The audit hook also sees any other `exec` of a measured file. That file is then left out.
"""

from __future__ import annotations

import gc
import marshal
import os
import sys
from binascii import a2b_base64, b2a_base64
from collections.abc import Callable, Collection
from functools import partial
from importlib.machinery import SourceFileLoader
from types import CodeType, FunctionType
from typing import Any, NoReturn

from ..frontend.conditional import PLAIN_MARSHAL, has_conditional_jumps
from ..frontend.probes import with_probes
from .caching import cover_cache, key_of
from .journal import Journal, code_entry, entry, file_entry
from .selection import Selection

_RUNNERS = ("runpy", "_pytest.assertion.rewrite", "coverage.execfile")
"""Modules that compile a file and `exec` it themselves."""


class _Spent(bytes):
    """A probe that has fired, and whose truth takes no Python code to find.

    As bytes, it lets the code that holds it be hashed, marshalled and pickled.
    """

    journal: Journal

    def __reduce__(self) -> tuple[type[bytes], tuple[bytes]]:
        return bytes, (b"probe",)


class _Probe(_Spent):
    """An entry of the journal, which writes itself the first time that it is tested."""

    def __bool__(self) -> bool:
        try:
            self.journal.add(self)
        except RecursionError:  # the program is near its limit: try again the next time
            return True
        self.__class__ = _Spent  # type: ignore[assignment]
        return True


class Prober:
    def __init__(self, journal: Journal, selection: Selection, early: Collection[str]):
        """`early` are the paths of the measured modules that are imported already."""
        self._journal = journal
        self._selection = selection
        self._early = early
        self._probed: dict[int, CodeType] = {}
        """The code of whole files, with probes, by its id."""
        self._cache = cover_cache()
        self._is_on = False
        self._get_code = SourceFileLoader.get_code

    def start(self) -> None:
        self._is_on = True
        if self._early:
            self._probe_existing_functions()
        self._meet_runners()

        def get_code(loader: SourceFileLoader, fullname: str) -> CodeType | None:
            try:
                code = self._get_code(loader, fullname)
            except BaseException as error:
                _leave_traceback(error)
                raise
            return code and self._file_with_probes(code)

        def audit(event: str, arguments: tuple[Any, ...]) -> None:
            if event == "exec" and self._is_on:
                try:
                    self._on_exec(arguments[0], is_outermost=sys._getframe().f_back is None)
                except BaseException as error:
                    _leave_traceback(error)
                    raise

        SourceFileLoader.get_code = get_code  # type: ignore[method-assign,assignment]
        sys.addaudithook(audit)

    def stop(self) -> None:
        """An audit hook cannot be removed, and probes stay where they are."""
        self._is_on = False
        SourceFileLoader.get_code = self._get_code  # type: ignore[method-assign]
        for name in _RUNNERS:
            if name in sys.modules and vars(sys.modules[name]).get("exec") == self._exec:
                del vars(sys.modules[name])["exec"]

    def _meet_runners(self) -> None:
        for name in _RUNNERS:
            if name in sys.modules:
                vars(sys.modules[name]).setdefault("exec", self._exec)

    def _exec(self, code: CodeType, namespace: dict[str, Any]) -> None:
        __tracebackhide__ = True
        try:
            exec(self._file_with_probes(code), namespace)
        except BaseException as error:
            _leave_traceback(error)
            raise

    def _on_exec(self, code: object, is_outermost: bool) -> None:
        self._meet_runners()
        if not isinstance(code, CodeType):
            return
        if id(code) in self._probed:
            path = self._selection.path_of(code.co_filename)
            self._journal.add(file_entry(path) if path else b"")
        elif (path := self._selection.path_of(code.co_filename)) is None:
            return
        elif is_outermost:
            self._run_script(code)
        elif any(map(has_conditional_jumps, _nested(code))):
            self._journal.add(entry("unseen", path))

    def _run_script(self, code: CodeType) -> NoReturn:
        """In place of the interpreter, which is about to. Tracing is off inside an audit hook."""
        try:
            sys.call_tracing(exec, (self._file_with_probes(code), vars(sys.modules["__main__"])))
        except KeyboardInterrupt:
            # Python ends by SIGINT only if the exception leaves code that was given as text.
            exec("raise", {})
        raise SystemExit

    def _file_with_probes(self, code: CodeType) -> CodeType:
        if not isinstance(code, CodeType) or id(code) in self._probed:
            return code
        self._selection.forget(code.co_filename)
        path = self._selection.path_of(code.co_filename)
        if path is not None:
            code = self._with_probes(code, path)
            self._probed[id(code)] = code
        return code

    def _probe_existing_functions(self) -> None:
        for each in gc.get_objects():
            if type(each) is FunctionType:
                path = self._selection.path_of(each.__code__.co_filename)
                if path is not None:
                    each.__code__ = self._with_probes(each.__code__, path)

    def _with_probes(self, root: CodeType, path: str) -> CodeType:
        """If `bytecode` cannot rebuild it, the code runs as it is and its file is left out."""
        try:
            code_bytes = marshal.dumps(root, PLAIN_MARSHAL)
            key = key_of(f"probes {sys.flags.optimize}", os.fsencode(path), code_bytes)
            tag = bytes.fromhex(key)
            if kept := self._cache.get(key):
                tagged = marshal.loads(a2b_base64(kept))
            else:
                tagged = _rebuilt(root, partial(_with_tagged_entries, path=path, tag=tag))
                self._cache.put(key, b2a_base64(marshal.dumps(tagged)).decode())
                self._cache.trim()
            return _rebuilt(tagged, partial(self._armed, tag=tag))
        except (ValueError, RuntimeError, LookupError, AssertionError):
            self._journal.add(entry("unseen", path))
            return root

    def _armed(self, code: CodeType, tag: bytes) -> CodeType:
        constants = list(code.co_consts)
        for i, constant in enumerate(constants):
            if type(constant) is bytes and constant.startswith(tag):
                constants[i] = probe = _Probe(constant.removeprefix(tag))
                probe.journal = self._journal
        return code.replace(co_consts=tuple(constants))


def _with_tagged_entries(code: CodeType, path: str, tag: bytes) -> CodeType:
    """Each probe is plain bytes so far. The tag is a hash of the code, so is in no constant."""
    if not has_conditional_jumps(code):
        return code
    code_id, line = code_entry(path, code, sys.flags.optimize)

    def at_jump(offset: int, taken: bool) -> bytes:
        return tag + entry("jump", path, code_id, offset, taken)

    return with_probes(code, tag + line, at_jump)


def _rebuilt(root: CodeType, change: Callable[[CodeType], CodeType]) -> CodeType:
    """With the change made to a code object and to all those in it."""
    done: dict[int, CodeType] = {}
    for code in reversed(_nested(root)):
        changed = change(code)
        if CodeType in map(type, changed.co_consts):
            constants = [done.get(id(each), each) for each in changed.co_consts]
            changed = changed.replace(co_consts=tuple(constants))
        done[id(code)] = changed
    return done[id(root)]


def _nested(root: CodeType) -> list[CodeType]:
    """A code object and all those in it, each before the ones that it holds."""
    codes = [root]
    for code in codes:
        codes += [each for each in code.co_consts if type(each) is CodeType]
    return codes


def _leave_traceback(error: BaseException) -> None:
    """Take our own frames off the top. A bare `raise` does not put the current one back."""
    top = error.__traceback__
    while top is not None and top.tb_frame.f_globals is globals():
        top = top.tb_next
    error.__traceback__ = top
