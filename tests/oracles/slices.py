"""A program that is cut down to a backward slice computes the same values at that line.

The programs come from three grammars: the small one, the wide one, and that of `mutations`.
"""

import ast
import copy

import pyregions

from . import grammar, mutations, programs, world

SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
OBSERVER = "ascii"
"""What `see` is renamed to. An unknown function would be taken to change and keep what it sees."""


def cut_down(tree, scope, lines):
    """A copy of a module in which only these lines of one function, or of the top level, stay."""
    tree, scope = copy.deepcopy((tree, scope))
    work = [scope]
    for node in work:
        for name in "body", "orelse", "finalbody", "handlers", "cases":
            if suite := getattr(node, name, None):
                kept = [part for part in suite if getattr(part, "pattern", part).lineno in lines]
                work += (part for part in kept if not isinstance(part, SCOPES))
                suite[:] = kept or [ast.Pass()]
    return ast.fix_missing_locations(tree)


def write_small_function(random, depth):
    return programs.write_function(random, depth).replace("push(", "list.append(")


def write_function(random, depth):
    scope = random.choice(["function", "module"])
    if random.random() < 0.1:
        return write_small_function(random, depth)
    if random.random() < 0.5:
        return grammar.write_program(random, depth, scope)
    return mutations.write_program(random, depth, scope)


def _run(tree, seed, is_small):
    """What was seen on each line, and whether an exception ended the run."""
    seen = []
    names = {OBSERVER: world.names(seed, seen)["see"]}
    if is_small:  # its arguments are numbers
        names["mix"] = lambda k: (seed * 5 + k) % 8
    ending = world.run(tree, seed, **names).ending
    return seen, ending != "NoneType" and not ending.startswith("v")


def check(text, exceptions="caught", seeds=range(4)):
    """Gives the number of slices that were run."""
    text = text.replace("see(", f"{OBSERVER}(")
    tree = ast.parse(text)
    scope = next((node for node in tree.body if getattr(node, "name", "") == "f"), tree)
    analyses = pyregions.analyze_source(text, exceptions=exceptions)
    analysis = next(a for a in analyses if a.name == getattr(scope, "name", "<module>"))
    is_small = text.startswith(programs.PREAMBLE)
    whole = [_run(tree, seed, is_small) for seed in seeds]
    lines = sorted({line for seen, _ in whole for line, _ in seen} & _own_lines(scope))
    for line in lines:
        cut = analysis.slice(line)
        assert {*cut.value_lines, *cut.control_lines, *cut.mutation_lines} == {*cut.lines}
        part = cut_down(tree, scope, set(cut.lines))
        for seed, (seen, has_raised) in zip(seeds, whole, strict=True):
            expected = [value for at, value in seen if at == line]
            found = [value for at, value in _run(part, seed, is_small)[0] if at == line]
            if has_raised and exceptions != "all":  # a statement outside the slice may have
                del found[len(expected) :]
            assert found == expected, f"seed {seed}, line {line}, slice {cut.lines} of\n{text}"
    return len(lines)


def _own_lines(scope):
    """Those on which a statement of the scope itself calls the observer."""
    lines, work = set(), scope.body[:]
    for node in work:
        if isinstance(node, ast.Expr) and ast.unparse(node).startswith(OBSERVER):
            lines.add(node.lineno)
        elif not isinstance(node, (*SCOPES, ast.expr)):
            work += ast.iter_child_nodes(node)
    return lines
