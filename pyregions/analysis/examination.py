"""One file as `check` sees it: with the trusting knowledge, and without what comments silence."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable

from ..sources.inputs import InputError
from ..sources.suppressions import is_silenced
from ..sources.targets import File
from .callees.context import Context
from .callees.summary import summarise
from .callees.trust import TrustingCallees
from .findings import Finding, findings_of
from .function import Function
from .loading import chosen, failure, load_file
from .verdict import Job, Verdict


class Examination:
    """`error` says what kept the file, or some cells of a notebook, from being compiled."""

    def __init__(self, file: File, rules: Collection[str], context: Context):
        self.rules = rules
        self.functions, self.error = load_file(file, "caught", False)
        if self.functions and self.functions[0].source is None:
            self.functions, self.error = [], "has no source, which `check` needs"
        if self.functions and (module := self.functions[0].module):
            self.callees = module.callees = TrustingCallees(
                module.codes, module.is_notebook, context
            )

    def findings_in(self, function: Function) -> list[Finding]:
        """Silenced or not. They depend on the function's text, and on its `fingerprint`."""
        return findings_of(function, self.rules)

    def fingerprint(self, function: Function) -> Hashable:
        """Changes when anything does that the rules ask about the function's callees."""
        return self.callees.fingerprint(function.code)

    def unsilenced(self, function: Function, findings: Iterable[Finding]) -> list[Finding]:
        source = function.source
        return [
            each for each in findings if source and not is_silenced(source, each.line, each.rule)
        ]


def examine(job: Job) -> Verdict:
    """A function whose analysis fails costs no other its findings."""
    try:
        examination = Examination(*job)
        summary = summarise(examination.callees) if examination.functions else None
    except Exception as error:
        return Verdict([], None, failure(error))
    errors, findings = [examination.error], []
    try:
        functions = chosen(examination.functions, job.file)
    except InputError as error:
        return Verdict([], summary, error.cause)
    if examination.functions and not functions:
        errors.append(f"no function is named {job.file.selector}")
    for function in functions:
        try:
            if found := examination.findings_in(function):
                findings += examination.unsilenced(function, found)
        except Exception as error:
            errors.append(failure(error, function))
    return Verdict(findings, summary, "; ".join(filter(None, errors)) or None)
