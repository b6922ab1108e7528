"""Each jump is some operand's, and each way of it the right outcome, on every CPython."""

import ast
import marshal
import pickle
import threading

import pytest

from pyregions.cover.mapping import Mapper, codes_of
from pyregions.cover.operands import find_operands

from ..helpers import CASES, needs_processes
from ..oracles import library
from ..oracles.conditions import NOTE, compared, note_into, noting, program
from .recorded import covered, outcomes


@pytest.mark.parametrize("constants", [False, True])
def test_generated_programs_against_the_oracle(tmp_path, constants):
    text, taken = program(7, 25, constants), set()
    tree, spans = noting(text)
    exec(compile(tree, "copy", "exec"), {NOTE: note_into(taken)})
    coverage = covered(tmp_path, text)
    false, found, missed = compared(coverage.files[0], text, spans, taken)
    assert (false, coverage.left_out) == (set(), ())
    assert len(found) > 200
    # The oracle also counts the code that constants make dead.
    assert constants or len(found) >= 0.98 * len(found | missed)


def test_no_jump_of_real_code_is_unexplained():
    modules = [library.STDLIB / f"{name}.py" for name in ("dataclasses", "contextlib")]
    for path in *sorted(CASES.glob("[!t]*.py")), *modules:
        content = path.read_bytes()
        mapper = Mapper(find_operands(ast.parse(content)))
        for code, _ in codes_of(compile(content, path, "exec")):
            assert mapper.map(code).unexplained == [], (path, code.co_name)


@pytest.mark.parametrize(
    ("body", "calls", "expected"),
    [
        ("return a or b", [(0, 1), (1, 0)], "a:TF"),
        # On some versions the jump of `b` also sees a false `a`.
        ("return (a and b) or 3", [(0, 0), (1, 1)], "a:TF b:T"),
        ("return (a and\n b) or 3", [(0, 0), (1, 1)], "a:TF b:T"),
        ("return not (a and b) or 3", [(0, 0)], "a:F b:"),
        ("return (a and b if b else 0) or 3", [(0, 1)], "a:F a and b if b else 0:F b:T"),
        ("if not a is None: return 1", [(0, 0)], "a is None:F"),
        ("if a not in [b]: return 1", [(0, 0)], "a not in [b]:F"),
        ("if 0 < a < b: return 1", [(0, 0)], "0 < a < b:F"),
        ("if 0 < a < b: return 1", [(1, 0)], "0 < a < b:F"),
        ("return 0 < a < b", [(1, 2)], ""),
        ("while a: a -= 1", [(1, 0)], "a:TF"),
        ("try: 1 / a\nfinally:\n if b: print()", [(1, 0), (0, 1)], "b:TF"),
        (
            "[x for x in a if x is None], [x for x in b if x is None]",
            [([None], [1])],
            "x is None:T x is None:F",
        ),
        ("print(b, a or 1, b, a or 2)", [(0, 0)], "a:F a:F"),
        ("match a:\n case [x] if x: pass\n case None: pass", [([1], 0), (None, 0)], "x:T"),
        ("return f'{1 if a else 2}é{b or a}'", [(1, 0)], "a:T b:F"),
        ("return f'''\n{1 if a else 2}\n  {b or a}'''", [(1, 0)], "a:T b:F"),
        ("return f'''{1 if a else 2} {b or a}\n'''", [(1, 0)], "a:T b:F"),
        ("if a:\n" + " b += 1\n" * 200 + "return b", [(0, 0)], "a:F"),
        ("for x in a:\n if x: ...\nif b: pass", [([1], 0)], "x:T b:F"),
        # Both ways of this jump lead to one instruction.
        ("if a or True: print()", [(0, 0)], ""),
    ],
)
def test_outcomes(tmp_path, body, calls, expected):
    text = "def f(a, b):\n" + "".join(f"    {line}\n" for line in body.split("\n"))

    def call(module):
        for arguments in calls:
            try:
                module.f(*arguments)
            except ZeroDivisionError:
                continue

    assert outcomes(covered(tmp_path, text, call)) == expected


def test_functions_are_named_as_the_programmer_sees_them(tmp_path):
    text = """
        class C:
            size = 1 if int else 2
            def f(self, rows, key=int or None):
                return [(lambda: x or 1) for x in rows if x], sum(x for x in rows if x)
    """
    names = [each.function for each in covered(tmp_path, text).files[0].conditions]
    assert names == ["C", "C", "C.f.<locals>.<lambda>", "C.f", "C.f"]


def test_recorded_code_can_still_be_hashed_and_copied(tmp_path):
    def copy(module):
        code = module.f.__code__
        hash(code)
        pickle.dumps(code.co_consts)
        module.f.__code__ = marshal.loads(marshal.dumps(code))
        assert [module.f(0), module.f(1), module.f.__doc__] == [3, 2, "Words."]

    covered(tmp_path, 'def f(a):\n    "Words."\n    return 2 if a else 3', copy)


@needs_processes
def test_a_value_that_one_thread_feeds_is_not_taken_for_that_of_another(tmp_path):
    text = "def f(a, b):\n    return (a and\n        b) or 3"

    def call(module):
        class Interrupting:
            def __bool__(self):
                thread = threading.Thread(target=module.f, args=(1, 1))
                thread.start()
                thread.join()
                return False

        module.f(Interrupting(), 0)

    assert outcomes(covered(tmp_path, text, call)) == "a:TF b:T"
