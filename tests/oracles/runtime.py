"""The run-time oracle: run random functions, and compare what happens with what was reported.

Every assignment stores its own line number, so a read shows which definition reached it.
"""

import re
import sys
import warnings
from collections import Counter
from random import Random

import pyregions

NAMES = "abc"
SIMPLE = (
    "{0} = tick(@)",
    "{0} = tick(@)",
    "{0} = @",
    "see(tick(@), '{0}', {0})",
    "see(tick(@), '{0}', {0})",
    "seen += [(@, '{0}', {0})]",
    "{0}",
    "del {0}",
    "{0}, {1} = tick(@), tick(0) + @",
    "[see(@, '{0}', {0}) for _ in items(@) if flip()]",
    "[{0} := tick(@) for _ in items(@)]",
    "flip() and ({0} := @)",
    "assert flip()",
    "pass",
)
CLAUSES = (
    "except A:",
    "except catch(@, A) as {0}:",
    "except catch(@, Exception) as {0}:",
    "except NameError:",
)


def write_function(random, depth=3):
    def suite(depth, in_loop, may_jump):
        def inner(loop=in_loop, jump=may_jump):
            return suite(depth - 1, loop, jump)

        lines = []
        for _ in range(random.randint(1, 3)):
            kind = random.choice(
                ["simple"] * 5 + ["if", "for", "while", "with", "try", "try", "star"] * bool(depth)
            )
            if kind == "simple":
                lines.append(random.choice(SIMPLE))
            elif kind == "if":
                lines += ["if flip():", *inner(), *(["else:", *inner()] * random.randint(0, 1))]
            elif kind in ("for", "while"):
                lines += [
                    "for {0} in items(@):" if kind == "for" else "while flip():",
                    *inner(loop=True),
                ]
            elif kind == "with":
                lines += [
                    random.choice(["with Guard(@):", "with Guard(@) as {0}, Guard(@):"]),
                    *inner(),
                ]
            elif kind == "star":
                lines += [
                    "try:",
                    *inner(),
                    "except* A:",
                    *inner(False, False),
                    "except* B:",
                    *inner(False, False),
                ]
            else:
                lines += ["try:", *inner()]
                clauses = random.sample(CLAUSES, random.randint(0, 2)) + ["except:"] * (
                    random.randint(0, 4) == 4
                )
                for clause in clauses:
                    lines += [clause, *inner()]
                if clauses and random.randint(0, 3) == 3:
                    lines += ["else:", *inner()]
                if not clauses or random.randint(0, 2) == 2:
                    lines += ["finally:", *inner()]
        if random.randint(0, 5) == 5:
            jumps = ["break", "continue"] * in_loop + ["return tick(@)", "return"] * may_jump
            lines.append(random.choice([*jumps, "raise A"]))
        return [f"    {line}" for line in lines]

    lines = ["def f(a, seen):", "    b = c = @", *suite(depth, False, True)]
    lines += [f"    seen += [(@, '{name}', {name})]" for name in NAMES]
    filled = (
        line.format(*random.sample(NAMES, 2)).replace("@", str(n))
        for n, line in enumerate(lines, 1)
    )
    return "\n".join(filled) + "\n"


class A(Exception):
    pass


class B(Exception):
    pass


def run(text, seed):
    """One run: the reads as (line, name, value), the unbound reads, and the ticks by line."""
    random, seen, unbound, ticks = Random(seed), [], set(), Counter()

    lines = text.splitlines()

    def risk(value):
        if random.random() < 0.1:
            raise random.choice([A, B])
        return value

    def tick(line):
        ticks[line] += 1
        return risk(line)

    def catch(line, kind):
        sys.exception().line = line
        return kind

    class Guard:
        def __init__(self, line):
            self.line = line

        def __enter__(self):
            return risk(self.line)

        def __exit__(self, *_):
            return risk(random.random() < 0.5)

    def trace(frame, event, arg):
        if event == "line" and lines[frame.f_lineno - 1].strip() == "pass":
            ticks[frame.f_lineno] += 1
        if event == "exception" and isinstance(arg[1], NameError) and not hasattr(arg[1], "noted"):
            arg[1].noted = True
            unbound.add((re.search(r"'(\w+)'", str(arg[1]))[1], frame.f_lineno))
        return trace if frame.f_code.co_filename == "<oracle>" else None

    scope = {
        "A": A,
        "B": B,
        "Guard": Guard,
        "tick": tick,
        "catch": catch,
        "flip": lambda: risk(random.random() < 0.55),
        "items": lambda line: (risk(line) for _ in range(risk(random.randint(0, 2)))),
        "see": lambda *read: risk(seen.append(read)),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        exec(compile(text, "<oracle>", "exec"), scope)
    previous, returned = sys.gettrace(), True
    sys.settrace(trace)
    try:
        scope["f"](1, seen)
    except Exception:
        returned = False
    finally:
        sys.settrace(previous)
    return seen, unbound, ticks, returned


def check(text, runs=12):
    """Assert that no run contradicts the analysis. Gives the number of reads checked."""
    analyses = {model: pyregions.analyze_source(text, model)[1] for model in ("caught", "all")}
    lines = text.splitlines()
    ticking = {
        n for n, line in enumerate(lines, 1) if re.match(r" *(\w = |see\(|return )tick\(", line)
    }
    checked = 0
    for seed in range(runs):
        seen, unbound, ticks, returned = run(text, seed)
        checked += len(seen) + len(unbound)
        for model, analysis in analyses.items():
            uses = {(use.variable, use.line): use for use in analysis.uses}
            for line, name, value in seen:
                assert getattr(value, "line", value) in uses[name, line].definitions, (
                    model,
                    line,
                    text,
                )
            for place in unbound:
                assert uses[place].maybe_unbound, (model, place, text)
            assert not ticks.keys() & set(analysis.unreachable), (model, text)
            # Lines of one control region run equally often, unless an exception passed through.
            if model == "all" or (returned and "finally" not in text and "except*" not in text):
                for region in analysis.control_regions:
                    assert len({ticks[n] for n in region.lines if n in ticking}) <= 1, (
                        model,
                        region,
                        text,
                    )
    return checked
