"""Run random functions, and check `under` and `unless` against what happens.

Each statement is wrapped, to see whether it runs and whether it is left early, and by which
exit. Each suite says how its header went. The claim is checked when a call or a round ends.
The exit that leaves a compound statement must also be one of its open region's.
"""

import ast
import contextlib
import dis
import sys
from collections import Counter
from random import Random

import pyregions

from . import grammar, world

LOOPS = (ast.For, ast.AsyncFor, ast.While)
WITHS = (ast.With, ast.AsyncWith)
COMPOUND = (*LOOPS, *WITHS, ast.If, ast.Match, ast.Try)


def first_line(node):
    return min(each.lineno for each in [node, *getattr(node, "decorator_list", ())])


class Program:
    """The watched tree of a function, and for each statement's line the lines around it."""

    def __init__(self, text):
        self.tree = ast.parse(text)
        self.around, self.round_of, self.kinds, self.clauses = {}, {}, {}, {}
        (function,) = (n for n in self.tree.body if getattr(n, "name", "") == "f")
        function.body = [self.wrapped("round(0)", self.suite(function.body, (), 0))]
        self.code = compile(ast.fix_missing_locations(self.tree), "<program>", "exec")

    def loses_exceptions(self):
        """3.14 leaves a truth test of `(a or b or c) or d` outside every `try` and `with`."""
        (code,) = (c for c in self.code.co_consts if getattr(c, "co_name", "") == "f")
        listing = dis.Bytecode(code)
        tests = [step.offset for step in listing if step.opname == "TO_BOOL"]
        return not all(
            any(e.start <= at < e.end for e in listing.exception_entries) for at in tests
        )

    def call(self, text):
        return ast.parse(f"watch.{text}").body[0]

    def wrapped(self, text, body):
        return ast.With([ast.withitem(self.call(text).value)], body)

    def suite(self, statements, around, loop):
        watched = []
        for node in statements:
            line = first_line(node)
            self.around[line], self.round_of[line] = around, loop
            self.kinds[line] = type(node)
            if isinstance(node, COMPOUND):
                self.compound(node, (*around, line), loop)
            watched.append(self.wrapped(f"statement({line})", [node, self.call(f"end({line})")]))
        return watched

    def compound(self, node, around, loop):
        def went(line, outcome):
            return self.call(f"went({line}, {outcome!r})")

        line, is_try = node.lineno, hasattr(node, "handlers")
        yes, no = ("next", "done") if hasattr(node, "iter") else ("true", "false")
        if isinstance(node, LOOPS):
            body = [went(line, yes), *self.suite(node.body, around, line)]
            node.body = [self.wrapped(f"round({line})", body)]
        elif hasattr(node, "body"):
            node.body = [went(line, yes), *self.suite(node.body, around, loop)]
        earlier = []
        for clause in getattr(node, "handlers", None) or getattr(node, "cases", ()):
            own = clause.lineno if is_try else clause.pattern.lineno
            self.clauses[own] = around
            said = [went(line, "raised"), *earlier, went(own, "true")]
            clause.body = [*said, *self.suite(clause.body, around, loop)]
            earlier.append(went(own, "false"))
        if getattr(node, "orelse", None):
            said = went(line, "completed" if is_try else no)
            node.orelse = [said, *self.suite(node.orelse, around, loop)]
        if getattr(node, "finalbody", None):
            node.finalbody = self.suite(node.finalbody, around, loop)


class Watch:
    def __init__(self, program, claims):
        self.program, self.claims = program, claims
        self.ran, self.ended, self.outcomes, self.left_by = set(), set(), {}, {}
        self.verdicts = []
        self.jump, self.origins = None, []
        self.uncaught = []
        """Exceptions that no `raise` began and nothing has caught. Only `all` follows those."""

    def went(self, line, outcome):
        self.outcomes[line] = outcome
        if outcome == "raised":
            self.uncaught = [each for each in self.uncaught if each[0] is not sys.exception()]

    def end(self, line):
        self.ended.add(line)

    @contextlib.contextmanager
    def statement(self, line):
        self.ran.add(line)
        pending, kind = self.jump, self.program.kinds[line]
        try:
            yield
        except BaseException as error:
            self.left_by[line] = self.origin(error, line)
            raise
        if kind in WITHS:
            self.uncaught = [each for each in self.uncaught if each[1] < line]
        if line in self.ended:
            self.jump = pending  # a `finally` does not drop the jump that led to it
        else:
            self.left_by[line] = self.jump = self.jump if kind in COMPOUND else line

    def origin(self, error, line):
        """The statement that raised it last."""
        known = [at for each, at in self.origins if each is error]
        kind = self.program.kinds[line]
        if known and kind in COMPOUND:
            return known[-1]
        self.origins.append((error, line))
        if kind not in (ast.Raise, ast.Assert) or isinstance(error, NameError):
            self.uncaught.append((error, line))
        return line

    @contextlib.contextmanager
    def round(self, loop):
        for line, around in (self.program.around | self.program.clauses).items():
            if loop in around:
                self.ran.discard(line)
                self.ended.discard(line)
                self.left_by.pop(line, None)
                self.outcomes.pop(line, None)
        try:
            yield
        finally:
            for line in self.claims:
                if self.program.round_of[line] == loop:
                    self.verdicts.append((line, line in self.ran, self.expected(line)))

    def expected(self, line):
        under, unless = self.claims[line]
        if any(self.outcomes.get(header.line) != header.outcome for header in under):
            return "not under"
        around = self.program.around
        for outer in around[line]:
            if self.program.kinds[outer] in WITHS and outer in self.ran - self.outcomes.keys():
                return "skipped" if outer in unless else "ran"
        for left, exit in self.left_by.items():
            is_beside = around[left] == around[line][: len(around[left])]
            if is_beside and left not in (*around[line], line) and exit in unless:
                return "skipped"
        return "ran"


def program_text(seed):
    """One statement to a line, so that a line number names it."""
    written = grammar.write_program(Random(seed), 2, without={"except*"}, version=(3, 11))
    return ast.unparse(ast.parse(written))


def check_against_steps(analysis):
    """Assert that each test on which a statement is control dependent is accounted for.

    It must be a header around the statement, or be in an earlier statement that has one of
    the exits or loops that `why` lists. Gives the number of statements that were checked.
    """
    outline, checked = analysis._function.outline, 0
    for statement in outline.statements if outline else ():
        why = analysis.why(statement.first)
        if why.note or outline.at(statement.first) is not statement:
            continue
        around = set(lineage(statement))
        explained = {header.line for header in why.under}
        for skip in *why.unless, *why.loops:
            explained.add(outermost_apart(outline.at(skip.line), around).first)
        steps = list(why.after)
        for number in steps:
            steps += [earlier for earlier in why.steps[number].after if earlier not in steps]
            line, _, outcome = why.steps[number].condition
            if outcome in ("true", "false", "next", "done"):
                test = outermost_apart(outline.at(line), around)
                is_told = test.first in explained or test is statement
                assert is_told or is_excused(test, around), (analysis, statement.first, line)
        checked += 1
    return checked


def lineage(statement):
    while statement:
        yield statement
        statement = statement.parent


def outermost_apart(statement, around):
    """The largest statement that holds this one and is not among those `around` the line."""
    apart = [each for each in lineage(statement) if each not in around]
    return apart[-1] if apart else statement


def is_excused(test, around):
    """Whether the test matters only for what it leads to raise.

    `why` tells that as the `try` that a handler is under. And the graph does not know that an
    `except` is sure to catch a `raise`, which `why` then leaves out.
    """
    is_in_try = isinstance(test.parent and test.parent.node, ast.Try) and test.suite == "body"
    if is_in_try and any(each.parent is test.parent and each.suite != "body" for each in around):
        return True
    if isinstance(test.node, ast.ExceptHandler):
        return True
    tries = [node for node in ast.walk(test.node) if getattr(node, "handlers", None)]
    guarded = [inner for node in tries for each in node.body for inner in ast.walk(each)]
    return any(isinstance(node, ast.Raise | ast.Assert) for node in guarded)


def check(seed, runs=6):
    """Assert that no run contradicts `why`. Counts the lines that ran, and why others did not."""
    text = program_text(seed)
    program = Program(text)
    seen = Counter()
    if program.loses_exceptions():
        return seen
    for model in "all", "caught":
        analysis = next(a for a in pyregions.analyze_source(text, model) if a.name == "f")
        answers = {line: analysis.why(line) for line in program.around}
        claims = {
            line: (why.under, {skip.line for skip in why.unless})
            for line, why in answers.items()
            if why.steps and not why.note
        }
        exits = {r.lines[0]: {way.line for way in r.exits} for r in analysis.open_regions}
        for run in range(runs):
            watch = Watch(program, claims)
            world.run(program.code, run, watch=watch)
            if model == "caught" and watch.uncaught:
                continue
            for line, exit in watch.left_by.items():
                if program.kinds[line] in COMPOUND:
                    assert exit in exits.get(line, ()), (seed, run, model, line, exit, text)
            for line, ran, expected in watch.verdicts:
                assert ran == (expected == "ran"), (seed, run, model, line, expected, text)
                seen[expected] += 1
    return seen
