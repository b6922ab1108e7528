"""Extraction is checked by running programs: a region by its inputs and outputs, and the edit."""

import ast
import textwrap
from random import Random

import pyregions

from . import grammar, programs, world
from .programs import ARGUMENTS, behaviour, suites


def write_function(random, depth=3):
    return programs.write_function(random, depth, closures=False)


def extracted(text, region, running):
    """The program with the region as a function, or None if it is no run of whole statements."""
    tree = ast.parse(text)
    for suite in suites(tree.body[0]):
        run = [s for s in suite if region.lines[0] <= s.lineno <= region.lines[-1]]
        if (
            run
            and tuple(n for n in running if run[0].lineno <= n <= run[-1].end_lineno)
            == region.lines
        ):
            if any(
                isinstance(node, ast.Break | ast.Continue | ast.Return)
                and node.lineno not in running
                for s in run
                for node in ast.walk(s)
            ):
                return None  # dead jumps would not compile in another function
            inputs, outputs = (
                ", ".join(region.inputs),
                "".join(f"{name}, " for name in region.outputs),
            )
            helper = ast.parse(f"def helper({inputs}): return ({outputs})").body[0]
            helper.body[:0] = run
            at = suite.index(run[0])
            suite[at : at + len(run)] = ast.parse(f"[{outputs}] = helper({inputs})").body
            tree.body.append(helper)
            return tree
    return None


def check(text):
    """Gives the number of regions that were extracted."""
    analysis = pyregions.analyze_source(text)[1]
    running, count = analysis.regions[0].lines, 0
    guarded = {
        n
        for t in ast.walk(ast.parse(text))
        if isinstance(t, ast.Try)
        for n in range(t.lineno + 1, t.end_lineno + 1)
    }
    for region in analysis.regions[1:]:
        # An exception that leaves the new function would take its outputs with it.
        throws = region.lines[0] in guarded and any(
            "raise" in text.splitlines()[n - 1] for n in region.lines
        )
        if not region.obstacles and not throws and (tree := extracted(text, region, running)):
            count += 1
            for arguments in ARGUMENTS:
                assert behaviour(tree, arguments) == behaviour(ast.parse(text), arguments), (
                    region,
                    text,
                )
    return count


def generated(seed):
    """A function, a method or a module from the wide grammar, and the chooser that made it."""
    random = Random(seed)
    scope = "module" if seed % 7 == 0 else "function"
    text = grammar.write_program(random, depth=random.randint(1, 3), scope=scope)
    if seed % 7 == 1:
        method = textwrap.indent(text.replace("def f(", "def f(self, ", 1), "    ")
        text = f"class K:\n{method}\nf = K().f\n"
    return text, random


def ranges_in(text):
    """The first and last line of every run of statements."""
    return [
        (
            min(node.lineno for node in (first, *getattr(first, "decorator_list", ()))),
            last.end_lineno,
        )
        for suite in suites(ast.parse(text))
        for index, first in enumerate(suite)
        for last in suite[index:]
    ]


def behaviours(text):
    code = compile(text, "<program>", "exec")
    runs = (world.run(code, seed) for seed in range(8))
    return [([digest for _, digest in run.seen], run.ending) for run in runs]


def check_edits(seed, count=6):
    """Extract random ranges, or the ones suggested in their place. Gives how many were made."""
    text, random = generated(seed)
    module, expected, made = pyregions.analyze_source(text)[0], behaviours(text), 0
    for first, last in random.choices(ranges_in(text), k=count):
        try:
            edit = module.extract(first, last, "helper")
            made += 1
        except pyregions.Refusal as refusal:
            assert "compile" not in refusal.reason and "meaning" not in refusal.reason, (seed, text)
            if not refusal.nearest:
                continue
            edit = module.extract(*refusal.nearest, "helper")
        assert behaviours(edit.text) == expected, f"seed {seed}:\n{text}\n{edit}"
    return made


def check_obstacles(seed):
    """Gives the number of regions that had no obstacle, and were extracted."""
    text, count = generated(seed)[0], 0
    analyses = pyregions.analyze_source(text)
    ranges = sorted(ranges_in(text), key=lambda lines: lines[1] - lines[0])
    for region in (region for analysis in analyses for region in analysis.regions[1:]):
        words = set(region.obstacles)
        if words <= {"closure", "frame", "handler", "lifetime", "unbound"}:
            lines = next(r for r in ranges if r[0] <= region.lines[0] and region.lines[-1] <= r[1])
            try:
                analyses[0].extract(*lines, "helper")
            except pyregions.Refusal as refusal:
                assert words, (seed, text, region, refusal)
            else:
                assert not words, (seed, text, region)
                count += 1
    return count
