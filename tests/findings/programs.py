"""Random functions whose tests repeat and imply one another, over plain values."""

import itertools

PARAMETERS = "n, m, o, xs, box"
TESTS = """
n > {k}; n >= {k}; n < {k}; n == {k}; n != {k}; {k} < n; n; not n; n in (0, {k}); n not in [{k}, 2]
n < m; m <= n; n == m; n + 1 < m; n % 2 == 0; n % 2; 0 < n < 2; i == 0; i == m - 1; i > {k}
o; not o; o is None; o is not None; o == 'a'; o in ('a', 1); o is True; o == 1; o is MARK
isinstance(o, str); isinstance(o, (str, int)); o == RED; o != BLUE; o in (RED, BLUE)
xs; not xs; len(xs) > {k}; len(xs) == 0; 1 in xs; box.on; not box.on; box.on is None
flag; not flag; flag is None; flag == RED; flag is MARK; toss(); (flag := o); not (n and o)
"""
STATEMENTS = """
{v} = n; {v} = n; {v} = 5; {v} = n + m; see({v}); see({v}); see({v}); see({v}); {v} += 1; del {v}
flag = True; flag = False; flag = None; flag = RED; flag = BLUE; flag = MARK; flag = {t}; flag = o
flag, {v} = True, 2; flag = flag and o; flag = not flag; flag = 1 if {t} else 0; n, m = m, n
n += 1; n = {k}; n = m; m = n - 1; o = None; o = flag; xs = []; xs = [1]; xs.append(1); xs.clear()
xs += [1]; xs[:] = [2]; box.on = {t}; box.on = not box.on; switch(box); risk(); {v} = risk()
see([{v} for _ in xs]); see({v} if {t} else 0); see({t} and {v})
"""
LOOPS = """
for i in range({k}); for i in range(m); for i in range(1, n); for i in xs[:2]; for i in (0, 1)
for i, {v} in enumerate(tuple(xs)); for {v} in list(xs); for i in range(n, 0, -1)
"""
PRELUDE = """\
RED, BLUE, MARK = "red", "blue", object()
def switch(box):
    box.on = not box.on
"""
ARGUMENTS = list(
    itertools.product(
        (-1, 0, 1, 2, 3), (0, 1, 2), (None, 0, 1, True, "a", "", "red"), ([], [1], [2, 3])
    )
)


def _forms(text):
    return [form.strip() for line in text.strip().splitlines() for form in line.split(";")]


def write_program(random):
    """Each program draws on a few forms, so that the same subjects come up again."""
    subjects = random.sample(["n", "n", "o", "xs", "box", "flag", "flag", "i ", "toss"], 2)
    tests = [test for test in _forms(TESTS) if any(s in test.split(" in ")[0] for s in subjects)]
    tests = random.sample(tests, min(len(tests), 5))
    statements = _forms(STATEMENTS)[:8] + random.sample(_forms(STATEMENTS), 7)

    def test():
        one, other = random.choice(tests), random.choice(tests)
        return random.choice([one, one, one, f"({one} and {other})", f"({one} or {other})"])

    def fill(form):
        form = form.replace("{t}", f"({test()})")
        return form.format(k=random.randint(0, 2), v=random.choice("uv"))

    def suite(depth, in_loop):
        lines = []
        for _ in range(random.randint(1, 2 + depth)):
            kind = random.choice(["simple"] * 4 + ["if", "if", "if", "for", "try"] * bool(depth))
            if kind == "simple":
                lines.append(fill(random.choice(statements)))
            elif kind == "if":
                for word in ["if", "elif", "elif"][: random.randint(1, 3)]:
                    lines += [fill(f"{word} {test()}:"), *suite(depth - 1, in_loop)]
                lines += ["else:", *suite(depth - 1, in_loop)] if random.random() < 0.3 else []
            elif kind == "for":
                lines += [fill(random.choice(_forms(LOOPS))) + ":", *suite(depth - 1, True)]
            else:
                clause = random.choice(["except KeyError:", "finally:"])
                lines += ["try:", "    risk()", *suite(depth - 1, in_loop)]
                lines += [clause, *suite(0, False)]
        if depth < 2 and random.random() < 0.2:
            lines.append(
                random.choice(["return", "raise KeyError", *["break", "continue"] * in_loop])
            )
        return [f"    {line}" for line in lines]

    head = [f"def f({PARAMETERS}):", "    flag, i = box.flag, 0"]
    tail = ["    see(u)", "    see(v)"][: random.randint(0, 2)]
    return PRELUDE + "\n".join([*head, *suite(2, False), *tail, ""])
