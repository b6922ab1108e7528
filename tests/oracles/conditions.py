"""Condition coverage by its definition: a copy of a module in which each operand notes its truth.

Nothing here knows a jump. The copy calls `__note__(span, value)`, which gives the value back.
"""

import ast
import random
from textwrap import indent

NOTE = "__note__"


def noting(text):
    """The tree of the copy, and the spans of its operands."""
    noter = _Noter()
    return ast.fix_missing_locations(noter.visit(ast.parse(text))), noter.spans


def note_into(taken):
    def note(span, value):
        taken.add((span, bool(value)))
        return value

    return note


class _Noter(ast.NodeTransformer):
    def __init__(self):
        self.spans = set()

    def tested(self, node, is_kept=False):
        """With `is_kept`, the value is wanted as well as its truth."""
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            node.operand = self.tested(node.operand, is_kept)
        elif isinstance(node, ast.BoolOp):
            node.values = [self.tested(value, is_kept) for value in node.values]
        elif isinstance(node, ast.IfExp) and not is_kept:
            node.test, node.body, node.orelse = map(
                self.tested, (node.test, node.body, node.orelse)
            )
        elif not isinstance(node, ast.Constant):
            span = node.lineno, node.end_lineno, node.col_offset, node.end_col_offset
            self.spans.add(span)
            call = ast.Call(ast.Name(NOTE, ast.Load()), [ast.Constant(span), self.visit(node)], [])
            return ast.copy_location(call, node)
        return node

    def with_test(self, node, field):
        test = getattr(node, field)
        setattr(node, field, None)
        self.generic_visit(node)
        setattr(node, field, test and self.tested(test))
        return node

    def visit_If(self, node):
        return self.with_test(node, "test")

    visit_While = visit_IfExp = visit_If

    def visit_match_case(self, node):
        return self.with_test(node, "guard")

    def visit_Assert(self, node):
        return node

    def visit_comprehension(self, node):
        filters, node.ifs = node.ifs, []
        self.generic_visit(node)
        node.ifs = list(map(self.tested, filters))
        return node

    def visit_BoolOp(self, node):
        *first, last = node.values
        node.values = [*(self.tested(value, is_kept=True) for value in first), self.visit(last)]
        return node


def compared(coverage, text, spans, taken):
    """The false gaps, the true gaps that are reported, and those that are not, as outcomes.

    `coverage` is of one file.
    """
    lines = text.split("\n")

    def offset(line, column):
        return len(lines[line - 1][: column - 1].encode())

    reported = {
        ((c.line, c.end_line, offset(c.line, c.column), offset(c.end_line, c.end_column)), truth)
        for c in coverage.conditions
        for truth in c.missing
    }
    gaps = {(span, truth) for span in spans for truth in (True, False)} - taken
    return reported - gaps, reported & gaps, gaps - reported


# Programs to try it on. Each function takes a, b, c and d, and may raise.

PRELUDE = """\
import contextlib
def f(*values): return values[-1]
async def later(value): return value
async def stream(*values):
    for value in values: yield value
@contextlib.asynccontextmanager
async def held(value): yield value
def finish(coroutine):
    try: coroutine.send(None)
    except StopIteration: pass
"""
VALUES = (0, 1, 2, None, True, False)

_EXPRESSIONS = (
    *["({} and {})", "({} or {})", "(not {})", "({} if {} else {})"] * 4,
    "({} and {} and {})",
    "({} or {} or {})",
    "({}\n or {})",
    "({}\n and\n {})",
    "(not\n {})",
    "({} is None)",
    "({} is not None)",
    "({} is {})",
    "({} is not {})",
    "({} in (0, None))",
    "({} not in [1, {}])",
    "({} == {})",
    "({} != {} != {})",
    "({} == {} is None)",
    "({} is not {} not in (1,))",
    "f({})",
    "f(a, {})",
    "(f({})\n .__class__\n .__call__())",
    "[{}][0]",
    "{{a: {}, b: {}}}",
    "[x for x in (a, b) if {}]",
    "[x for x in (a, b) if x is None or {}]",
    "[x or {} for x in (c, d) if x is not None if {}]",
    "[{} if x is None else 0 for x in (c, d)]",
    "{{x: y for x in (a, b) if x for y in (c,) if {}}}",
    "any({} for x in (a, b) if {})",
    "all(x and {} for x in (c, d))",
    "(lambda: {})()",
)
_AT_TOP = ("(w := {})", "(await later({}))", "[x async for x in stream(a, b) if {}]")
"""These cannot stand in every scope."""
_STATEMENTS = (
    *["if {e}:\n{s}", "if {e}:\n{s}\nelse:\n{s}", "r = {e}"] * 2,
    "if {e}:\n{s}\nelif {e}:\n{s}",
    "if {e}: r = {e}",
    "if {e}:\n    return {e}",
    "if {e}:\n    raise KeyError",
    "a, b = b, {e}",
    "r = a; r = {e}",
    "while {e}:\n{s}\n    turns += 1\n    if turns > 2: break",
    "for d in (a, b):\n{s}\n    if {e}:\n        continue\n{s}",
    "for c in (a, d):\n    if {e}:\n        pass",
    "try:\n{s}\nfinally:\n{s}",
    "try:\n{s}\nexcept KeyError:\n{s}",
    "try:\n    {{}}[{e}]\nexcept* (KeyError if {e} else LookupError):\n    r = {e}",
    "with contextlib.suppress(KeyError if {e} else ()):\n{s}",
    "async with held({e}):\n{s}",
    "match {e}:\n case 0 | [1, None] if {e}:\n{s}\n case x if x is None and {e}:\n{s}",
    "match {e}:\n case True:\n{s}\n case int(x) if {e}:\n{s}\n case None:\n{s}",
    "assert {e} or not r",
)


class _Chance(random.Random):
    def __init__(self, seed, constants):
        super().__init__(seed)
        self.atoms = [*"abcd" * 6, "0", "1", "None"] if constants else [*"abcd"]


def program(seed, count, constants=False):
    """A module that calls each of its functions a few times, so that gaps are left."""
    chance = _Chance(seed, constants)
    parts = [PRELUDE]
    for number in range(count):
        body = "\n".join(_statement(chance, 2) for _ in range(2))
        body = indent(f"r = turns = 0\n{body}", "    ")
        calls = [tuple(chance.choices(VALUES, k=4)) for _ in range(chance.choice((1, 1, 2, 6)))]
        parts.append(
            f"async def g{number}(a, b, c, d):\n{body}\n"
            f"for arguments in {calls}:\n"
            f"    with contextlib.suppress(Exception): finish(g{number}(*arguments))\n"
        )
    return "".join(parts)


def _statement(chance, depth):
    forms = [form for form in _STATEMENTS if depth or "{s}" not in form]
    form = chance.choice(forms).replace("{{}}", "dict()")
    while "{e}" in form or "{s}" in form:
        form = form.replace("{e}", _expression(chance, chance.randrange(4), is_top=True), 1)
        if "{s}" in form:
            form = form.replace("{s}", indent(_statement(chance, depth - 1), "    "), 1)
    return form


def _expression(chance, depth, is_top):
    if not depth:
        return chance.choice(chance.atoms)
    form = chance.choice(_EXPRESSIONS + _AT_TOP if is_top else _EXPRESSIONS)
    is_top = is_top and " for " not in form and "lambda" not in form
    parts = [_expression(chance, chance.randrange(depth), is_top) for _ in range(form.count("{}"))]
    return form.format(*parts)
