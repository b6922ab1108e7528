"""The run-time oracle for the wide grammar: no run of a program may contradict its analysis."""

import ast
import re
import warnings

import pyregions

from . import grammar, shadow, world

_CALLEES = "from contextlib import nullcontext\ndef die():\n    raise A\n"


def write_function(random, depth):
    if random.random() < 0.3:
        return grammar.write_probes(random)
    text = grammar.write_program(random, depth, random.choice(["function"] * 3 + ["module"]))
    if random.random() < 0.3:  # with a call that never returns and a manager that never swallows
        text = re.sub(r"\braise A$", "die()", text, flags=re.MULTILINE)
        text = _CALLEES + re.sub(r"(?<!async )\bwith (\w)\b", r"with nullcontext(\1)", text)
    return text


def _lone_calls(text):
    """The lines that hold a call of `see` and nothing else, outside any `finally`."""
    lines, tree = text.splitlines(), ast.parse(text)
    copied = [s for node in ast.walk(tree) for s in getattr(node, "finalbody", ())]
    inside = {n for s in copied for n in range(s.lineno, s.end_lineno + 1)}
    return {
        node.lineno
        for node in ast.walk(tree)
        if isinstance(node, ast.Expr) and node.lineno == node.end_lineno
        if lines[node.lineno - 1].lstrip().startswith("see(") and node.lineno not in inside
    }


def _contradictions(record, analyses, calls):
    for reader, owner, name, line, assigned in sorted(record.reads, key=repr):
        if reader == owner and name != "G":
            use = analyses[reader].uses.get((name, line))
            if use is None:
                yield f"the read of {name} on line {line} is not listed"
            elif assigned is None and not use.maybe_unbound:
                yield f"{name} was unbound on line {line}"
            elif assigned is not None and assigned not in use.definitions:
                yield f"{name} on line {line} came from line {assigned}"
    for scope, line in record.ran:
        if scope not in analyses or line in analyses[scope].unreachable:
            yield f"line {line} ran"
    for scope, analysis in analyses.items():
        for lines in analysis.equally_often:
            if len({record.ran[scope, n] for n in lines if n in calls}) > 1:
                yield f"lines {lines} did not run equally often"


class _Claims:
    def __init__(self, analysis, exceptions):
        self.uses = {(use.variable, use.line): use for use in analysis.uses}
        self.unreachable = analysis.unreachable
        regions = analysis.control_regions if exceptions == "all" else ()
        self.equally_often = [region.lines for region in regions]


def check(text, runs=8):
    """Assert that no run contradicts the analysis. Gives the number of reads checked."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        code, rewritten = compile(text, "<program>", "exec"), shadow.shadow_of(text)
    claims = {}
    for exceptions in "caught", "all":
        analyses = pyregions.analyze_source(text, exceptions)
        claims[exceptions] = {
            0 if analysis.name == "<module>" else analysis.line: _Claims(analysis, exceptions)
            for analysis in analyses
            if not analysis.name.endswith("<lambda>")
        }
        for analysis in analyses:
            analysis.to_dict()
    checked, calls = 0, _lone_calls(text)
    for seed in (0, 1, 2, *range(3, 4 * runs, 4))[:runs]:  # most of them raise often
        behaviour, record = shadow.run(rewritten, seed)
        real = world.run(code, seed)
        if [d for _, d in real.seen] + [real.ending] != [d for _, d in behaviour.seen] + [
            behaviour.ending
        ]:
            raise AssertionError((f"the shadow differs with seed {seed}", text))
        for exceptions, analyses in claims.items():
            wrong = list(_contradictions(record, analyses, calls))
            assert not wrong, (wrong[0], exceptions, text)
        checked += len(record.reads)
    return checked
