"""Random functions that compute with numbers and lists, for tests by execution.

Their grammar is small and dense in aliasing. `grammar` has the whole of Python.
"""

import ast
import copy
import sys

SIMPLE = (
    "{n} = {m} + {k}",
    "{n} = {k}",
    "{n} = ({m} * 3 + {n}) % 7",
    "{n} += {m}",
    "{n}, {m} = {m}, {n}",
    "{n} = {m} if {n} > {k} else len({p})",
    "{n} = sum(\n    item % 3 for item in {p}\n)",
    "{p} = [{n}]",
    "{p} = {q}",
    "{p} = {q} + [{k}]",
    "{p}.append({n})",
    "{p}[0] = {n}",
    "{p} += [{k}]",
    "{n} = {p}[-1]",
    "push({p}, {n})",
    "box = [{p}]",
    "box[0].append({k})",
    "{p} = box[0]",
    "bump()",
    "{n} = peek()",
    "see({n})",
    "see({p})",
)
PREAMBLE = """\
def f(a, b):
    c = d = 1
    xs = [1]
    ys = [2]
    box = [[3]]
    def bump():
        nonlocal d
        d += 1
    def peek():
        return c + len(ys)
"""


def write_function(random, depth=3, closures=True):
    simple = [s for s in SIMPLE if closures or not ("bump" in s or "peek" in s)]
    loops = []

    def fill(template):
        (n, m), (p, q) = random.sample("abcd", 2), random.sample(["xs", "ys"], 2)
        return template.format(n=n, m=m, p=p, q=q, k=random.randint(0, 4)).split("\n")

    def suite(depth, in_loop):
        lines = []
        for _ in range(random.randint(1, 3)):
            kind = random.choice(["simple"] * 4 + ["if", "if", "for", "while", "try"] * bool(depth))
            if kind == "simple":
                lines += fill(random.choice(simple))
            elif kind == "if":
                test = random.choice(["{n} > {m}", "{n} % 2", "{n} < {k} or len({p}) > 2"])
                lines += [*fill(f"if {test}:"), *suite(depth - 1, in_loop)]
            elif kind == "for":
                lines += [
                    *fill(random.choice(["for {n} in range({m} % 4):", "for {n} in {p}[:3]:"])),
                    *suite(depth - 1, True),
                ]
            elif kind == "while":
                loops.append(f"i{len(loops)}")
                lines += [
                    f"{loops[-1]} = 0",
                    f"while {loops[-1]} < 2:",
                    f"    {loops[-1]} += 1",
                    *suite(depth - 1, True),
                ]
            else:
                lines += ["try:", *fill("    {n} = 6 // ({m} % 2)"), *suite(depth - 1, in_loop)]
                lines += ["except ZeroDivisionError:", *suite(depth - 1, in_loop)]
                if random.randint(0, 2) == 2:
                    lines += ["finally:", *fill("    {n} += 1")]
                continue
            if kind != "simple" and random.randint(0, 2) == 2:
                lines += ["else:", *suite(depth - 1, in_loop)]
        if depth < top and random.randint(0, 3) == 3:
            lines += fill(
                random.choice(
                    ["break", "continue"] * 2 * in_loop + ["return {n}", "raise ZeroDivisionError"]
                )
            )
        return [f"    {line}" for line in lines]

    top = depth
    preamble = PREAMBLE.splitlines()[: None if closures else 5]
    ending = [f"    see({name})" for name in ("a", "d", "xs")]
    return "\n".join([*preamble, *suite(depth, False), *ending, ""])


def behaviour(tree, arguments):
    """What each `see` saw, with its line, and how the call ended."""
    seen, steps = [], iter(range(20_000))

    def see(value):
        seen.append((sys._getframe(1).f_lineno, copy.deepcopy(value)))

    def count(frame, event, arg):
        assert next(steps, None) is not None, "the program does not end"
        return count if frame.f_code.co_filename == "<program>" else None

    scope = {"see": see, "push": list.append}
    exec(compile(ast.fix_missing_locations(tree), "<program>", "exec"), scope)
    previous = sys.gettrace()
    sys.settrace(count)
    try:
        return seen, scope["f"](*arguments)
    except ZeroDivisionError:
        return seen, "raised"
    finally:
        sys.settrace(previous)


ARGUMENTS = [(0, 1), (3, 2), (2, 5), (7, 7)]


def suites(tree):
    for node in ast.walk(tree):
        for name in "body", "orelse", "finalbody":
            if isinstance(getattr(node, name, None), list) and getattr(node, name):
                yield getattr(node, name)
