"""One file as `check` sees it: its functions with the trusting knowledge, and its comments."""

from __future__ import annotations

import marshal
from collections.abc import Collection, Hashable
from functools import partial

from ..analysis.callees.context import Context
from ..analysis.callees.summary import summarise
from ..analysis.callees.trust import TrustingCallees
from ..analysis.function import Function, Module
from ..analysis.loading import ModuleMaker, chosen, failure, load_file
from ..analysis.places import innermost
from ..frontend.scopes import functions
from ..sources.inputs import InputError
from ..sources.source import Source
from ..sources.suppressions import suppressions
from ..sources.targets import File
from . import DEFAULT_RULES, Finding
from .checking import run_rules  # now, so that no forked worker has to import it
from .comments import UNUSED_IGNORE, Comment
from .verdict import Job, Judged, Verdict


class Examination:
    """`error` says what kept the file, or some cells of a notebook, from being compiled."""

    def __init__(self, file: File, rules: Collection[str], context: Context, compiled: bytes = b""):
        self.file = file
        self.rules = rules
        knowledge = partial(TrustingCallees, context=context)
        make_module = partial(Module, knowledge=knowledge, parses_apart=True)
        self.functions, self.error = _load(file, compiled, make_module)
        if self.functions and self.functions[0].source is None:
            self.functions, self.error = [], "has no source, which `check` needs"
        elif self.functions and self.functions[0].note:  # the graphs would be raw, and mislead
            self.functions, self.error = [], "cannot be checked under PYTHONNODEBUGRANGES"
        if UNUSED_IGNORE in rules and self.comments():
            self.rules = DEFAULT_RULES  # only they can tell whether a comment is needed

    @property
    def callees(self) -> TrustingCallees:
        """There are none if the file did not compile."""
        callees = self.functions[0].callees
        assert isinstance(callees, TrustingCallees)
        return callees

    def findings_in(self, function: Function) -> list[Finding]:
        """Silenced or not."""
        return run_rules(function, self.rules)

    def fingerprint(self, function: Function) -> Hashable:
        """Changes when anything does that the rules ask about the function's callees."""
        return self.callees.fingerprint(function.code)

    def comments(self) -> list[Comment]:
        """Those that are meant to silence findings."""
        found = []
        for cell, source in {each.cell: each.source for each in self.functions}.items():
            assert source, "or there would be no functions"
            for suppression in suppressions(source):
                in_cell = [each for each in self.functions if each.cell == cell]
                function = innermost(in_cell, suppression.line)
                found.append(
                    Comment(suppression, function.name, cell, source.line(suppression.line))
                )
        return found


def _load(
    file: File, compiled: bytes, make_module: ModuleMaker
) -> tuple[list[Function], str | None]:
    """Not compiling a file again saves a tenth of the run on a package such as pytest."""
    if not compiled:
        return load_file(file, "caught", False, make_module)
    top = marshal.loads(compiled)
    source, module = Source(file.content), make_module([top], False)
    return [Function(c, file.path, source, "caught", False, module) for c in functions(top)], None


def _marshalled(top: Function) -> bytes:
    """Empty for a notebook, and for code that is nested too deeply for `marshal`."""
    try:
        return b"" if top.cell else marshal.dumps(top.code)
    except ValueError:
        return b""


def examine(job: Job) -> Verdict:
    """A function whose analysis fails costs no other its findings.

    The second time, the rules run only on the functions whose callees have turned out otherwise.
    """
    file, rules, context, first = job
    try:
        examination = Examination(file, rules, context, first.compiled if first else b"")
        if not examination.functions:
            return Verdict([], None, examination.error)
        summary = summarise(examination.callees)
    except Exception as error:
        return Verdict([], None, failure(error))
    try:
        named = chosen(examination.functions, file)
    except InputError as error:
        return Verdict([], summary, error.cause)
    errors = [examination.error, None if named else f"no function is named {file.selector}"]
    is_second = first is not None and not first.error
    earlier = {each.number: each for each in first.functions} if first else {}
    results = []
    for number, function in enumerate(named):
        try:
            marks, result = examination.callees.marks(function.code), earlier.get(number)
            if not is_second or marks != (result.marks if result else ()):
                found = examination.findings_in(function)
                result = Judged(number, marks, found) if marks or found else None
            if result:
                results.append(result)
        except Exception as error:
            errors.append(failure(error, function))
    compiled = b"" if first else _marshalled(examination.functions[0])
    places = {(function.cell, function.name) for function in named}
    comments = [each for each in examination.comments() if (each.cell, each.function) in places]
    return Verdict(results, summary, "; ".join(filter(None, errors)) or None, compiled, comments)
