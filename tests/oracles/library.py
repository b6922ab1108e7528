"""Checks over whole files of real code."""

import dis
import sysconfig
import warnings
from pathlib import Path

import pyregions
from pyregions.frontend.scopes import functions

STDLIB = Path(sysconfig.get_path("stdlib"))
SAMPLE = ("argparse", "contextlib", "dataclasses", "shutil", "asyncio/tasks", "traceback")


def sample():
    return [path for name in SAMPLE if (path := STDLIB / f"{name}.py").exists()]


def compiled(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return compile(path.read_bytes(), str(path), "exec", dont_inherit=True)


def unchecked_doubts(path):
    """How many reads of locals we call maybe unbound, and those that CPython loads unchecked."""
    count, unchecked = 0, []
    for code, analysis in zip(functions(compiled(path)), pyregions.analyze_file(path), strict=True):
        doubts = [(u.variable, u.line) for u in analysis.uses if u.maybe_unbound]
        doubts = [
            (name, line)
            for name, line in doubts
            if name in code.co_varnames and name not in code.co_cellvars
        ]
        if doubts and code.co_flags & 1:
            checks = ("LOAD_FAST_CHECK", "DELETE_FAST")
            checked = {
                (i.argval, i.positions.lineno)
                for i in dis.get_instructions(code)
                if i.opname in checks
            }
            count += len(doubts)
            unchecked += [(str(path), *doubt) for doubt in doubts if doubt not in checked]
    return count, unchecked


def summaries(path):
    """For each named function that branches: its conditions by line, and its joins."""
    found = {}
    for analysis in pyregions.analyze_file(path):
        if not analysis.name.endswith(">"):
            entry = analysis.to_dict()
            when = {n: r["conditions"] for r in entry["control_regions"] for n in r["lines"]}
            branches = len(entry["control_regions"]) > 1 or any(
                r["kind"] != "block" for r in entry["regions"][1:]
            )
            found[f"{analysis.name}:{analysis.line}"] = {
                "branches": branches,
                "when": when,
                "joins": entry["joins"],
            }
    return found


def difference(answers):
    """The kind of difference among several versions' summaries of a function, or None."""
    first = answers[0]
    common = [line for line in first["when"] if all(line in other["when"] for other in answers)]

    def outcomes(answer):
        return [
            sorted({(c["line"], c["outcome"]) for c in answer["when"][line]}) for line in common
        ]

    if any(outcomes(other) != outcomes(first) for other in answers):
        return "conditions"
    if any(other["joins"] != first["joins"] for other in answers):
        return "joins"
    if any(other["when"][line] != first["when"][line] for other in answers for line in common):
        return "quotations"
    return "lines" if any(len(other["when"]) != len(common) for other in answers) else None
