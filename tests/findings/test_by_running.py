"""Each rule against what generated programs do when they are run."""

import ast
import re
from collections import Counter
from random import Random
from types import SimpleNamespace

from pyregions.analysis.loading import load_functions
from tests.findings.checked import findings
from tests.findings.programs import ARGUMENTS, write_program
from tests.oracles import grammar, world


class Watch(ast.NodeTransformer):
    """Makes the place of each finding say what happens there."""

    def __init__(self, found):
        self.found = {(f.line, f.column - 1, f.end_column - 1): f for f in found}

    def visit(self, node):
        place = tuple(getattr(node, a, None) for a in ("lineno", "col_offset", "end_col_offset"))
        finding = self.found.get(place)
        self.generic_visit(node)
        is_read = isinstance(node, ast.expr) and isinstance(
            getattr(node, "ctx", ast.Load()), ast.Load
        )
        if finding and is_read and finding.rule in ("settled-test", "unbound"):
            arguments = [ast.Constant(list(self.found).index(place)), node]
            return ast.copy_location(ast.Call(ast.Name("watch", ast.Load()), arguments, []), node)
        return node


def runs(tree, seed):
    """For some arguments: what `see` and `watch` saw, and the variable that was unbound if any."""
    code, random = compile(ast.fix_missing_locations(tree), "<program>", "exec"), Random(seed)
    seen, watched = [], []

    def risk():
        if random.random() < 0.3:
            raise KeyError
        return 1

    def watch(number, value):
        watched.append((number, bool(value)))
        return value

    scope = {
        "see": seen.append,
        "watch": watch,
        "risk": risk,
        "toss": lambda: random.random() < 0.5,
    }
    exec(code, scope)
    unbound = set()
    for n, m, o, xs in Random(seed).sample(ARGUMENTS, 80):
        box = SimpleNamespace(on=random.choice([None, 0, 1]), flag=random.choice([None, 0, "red"]))
        try:
            scope["f"](n, m, o, list(xs), box)
        except (NameError, KeyError) as error:
            while error.__context__:  # what a `finally` does after the first fault is not asked
                if isinstance(error, NameError) and isinstance(error.__context__, KeyError):
                    break
                error = error.__context__
            if isinstance(error, NameError):
                unbound.add(re.search(r"'(\w+)'", str(error))[1])
    return seen, watched, unbound


def test_real_faults_are_found_and_settled_tests_are_settled():
    counts = Counter()
    for seed in range(70):
        text = write_program(Random(seed))
        found = findings(text)
        watch = Watch(found)
        _, watched, unbound = runs(watch.visit(ast.parse(text)), seed)
        flagged = {name for f in found if "unbound" in f.rule for name in (f.variable, *f.also)}
        is_local = set(load_functions("a.py", text, "caught", False)[-1].flow.listing.variables)
        assert unbound & is_local <= flagged, (seed, text)
        for number, truth in set(watched):
            finding = list(watch.found.values())[number]
            assert finding.rule != "unbound", (seed, finding, text)
            assert f"always {str(truth).lower()}" in finding.message, (seed, finding, text)
        counts.update(raised=len(unbound & is_local), settled=len(set(watched)))
    assert counts["raised"] > 25
    assert counts["settled"] > 10


def without_value(text, finding):
    """The program with the store gone, and its value still worked out."""
    lines = text.split("\n")
    line = lines[finding.line - 1]
    lines[finding.line - 1] = line[: finding.column - 1] + "_" + line[finding.end_column - 1 :]
    return "\n".join(lines)


def test_dead_stores_and_unreachable_code_can_go():
    counts = Counter()
    for seed in range(50):
        text = grammar.write_program(Random(seed), without={"class"})
        for finding in findings(text, ["dead-store", "unreachable"]):
            if finding.rule == "unreachable" and "def " not in finding.text:
                lines = text.split("\n")
                lines.insert(finding.line - 1, " " * (finding.column - 1) + "see('reached')")
                changed = "\n".join(lines)
            elif re.match(r"\s*:?=", finding.text[finding.end_column - 1 :]):
                changed = without_value(text, finding)
            else:
                continue
            for run in range(4):
                before, after = world.run(text, run), world.run(changed, run)
                assert [d for _, d in before.seen] == [d for _, d in after.seen], (seed, finding)
                assert before.ending == after.ending, (seed, finding)
            counts[finding.rule] += 1
    assert counts["dead-store"] > 5
