"""A region that is extracted as a function, by its inputs and outputs, behaves as it did."""

import ast

import pyregions

from . import programs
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
