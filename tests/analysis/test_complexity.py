import textwrap

import pytest

from pyregions.analysis.complexity import complexity
from pyregions.analysis.loading import load_functions

# `|` stands for a new line.
BODIES = {
    "return 1": 0,
    "if a: pass|elif b: pass|else: pass": 3,
    "if a: pass|else:| if b: pass": 4,
    "if a:| if b: pass| elif c: pass| else: pass": 5,
    "if a: pass|elif b:| if c: pass": 4,
    "for a in b:| if a: break|else:| if c: pass": 4,
    "while a and b:| continue": 2,
    "try:| if a: pass|except A:| if b: pass|except B: pass|finally:| if c: pass": 6,
    "try: pass|except* A: pass": 1,
    "with a or b:| if c: pass": 2,
    "match a:| case 1 if b and c:|  if d: pass| case _: pass": 4,
    "a and (b and c)": 1,
    "a and b or c and d": 3,
    "a and not (b and c)": 2,
    "g(key=(a or b).c)[d or e]": 2,
    "if a:| x = b if c else d if e else 0": 6,
    "a if (b if c else d) else e": 2,
    "[a for a in b if c if d and e]": 4,
    "if a:| [b if c else d for b in e for c in b]": 8,
    "{a: [b for b in a] for a in [c for c in d]}": 4,
    "lambda: a if b else c": 2,
    "def g():| if a: pass|g()": 2,
    "def g():| if a: pass|return g": 1,
    "class C:| def m(self):|  if a: pass": 1,
    "f(f())": 1,
    "def g(): f()": 0,
    "if False:| if a: pass": 3,
}


def scores(text):
    return {f.name: complexity(f) for f in load_functions("a.py", text, "caught", False)}


@pytest.mark.parametrize(("body", "expected"), BODIES.items())
def test_the_rules(body, expected):
    assert scores("def f():\n" + textwrap.indent(body.replace("|", "\n"), " "))["f"] == expected


def test_what_has_a_score_of_its_own():
    text = """if a:
    class C:
        x = 1 if a else 2
        def open(self):
            def g():
                if a: g()
            x = lambda: a or b
            return open()
    """
    assert scores(text) == {
        "<module>": 1,
        "C": 1,
        "C.open": 3,
        "C.open.<locals>.g": 2,
        "C.open.<locals>.<lambda>": None,
    }


def test_a_long_chain_needs_no_recursion():
    chain = "".join(f" elif a == {n}: pass\n" for n in range(200))
    assert scores(f"def f(a):\n if a: pass\n{chain} return {'+'.join('a' * 200)}\n")["f"] == 201
