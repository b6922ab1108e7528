"""How much of a real function its slices keep.

python -m tools.slice_sizes [FOLDER] [--count N] [--seed N] [--fewest N]

The functions are drawn from a folder, by default the standard library without its tests. Each
has at least so many statements, its docstring apart, and a `return` with a value. A compound
statement's header counts as a statement, and so does a nested `def` with its whole body. Only
the public API is used, so that any release can be measured.
"""

import argparse
import ast
import sysconfig
import warnings
from pathlib import Path
from random import Random
from statistics import mean, median

import pyregions

SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
SKIPPED = {"site-packages", "test", "tests", "idle_test"}


def statements(function):
    found, work = [], function.body[ast.get_docstring(function) is not None :]
    for node in work:
        found += [node] * isinstance(node, ast.stmt)
        if not isinstance(node, SCOPES):
            work += (n for n in ast.iter_child_nodes(node) if not isinstance(n, ast.expr))
    return sorted(found, key=lambda node: (node.lineno, node.col_offset))


def last_return(body):
    return next((s for s in reversed(body) if isinstance(s, ast.Return) and s.value), None)


def candidates(root, fewest):
    for path in sorted(root.rglob("*.py")):
        if SKIPPED.isdisjoint(path.relative_to(root).parts):
            try:
                tree = ast.parse(path.read_bytes())
            except (SyntaxError, ValueError):
                continue
            for node in ast.walk(tree):
                if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
                    body = statements(node)
                    if len(body) >= fewest and last_return(body):
                        first = min(part.lineno for part in (node, *node.decorator_list))
                        yield path, first, [s.lineno for s in body], last_return(body).lineno


def measure(path, first, lines, end):
    """What share of the earlier statements each kind of slice from the middle keeps, and whether
    the slice of the last `return` keeps all."""
    analysis = next(a for a in pyregions.analyze_file(path)[1:] if a.line == first)
    middle = len(lines) // 2
    # A `try:` or a `global` may have no code, and then the next statement stands in for it.
    while not (cut := analysis.slice(lines[middle])).lines:
        middle += 1
    kinds = {"a slice": cut.lines}
    if hasattr(cut, "value_lines"):
        kinds |= {"its = and ? lines": cut.value_lines + cut.control_lines}
        kinds |= {"its = lines": cut.value_lines}
    shares = {kind: mean(n in kept for n in lines[:middle]) for kind, kept in kinds.items()}
    return shares, set(analysis.slice(end).lines).issuperset(lines)


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=sysconfig.get_path("stdlib"))
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--fewest", type=int, default=10)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    functions = list(candidates(options.folder, options.fewest))
    chosen = Random(options.seed).sample(functions, options.count)
    shares, wholes = zip(*(measure(*function) for function in chosen), strict=True)
    print(f"{len(chosen)} of {len(functions)} functions")
    for kind in shares[0]:
        own = [share[kind] for share in shares]
        print(f"from the middle, {kind}: median {median(own):.0%}, mean {mean(own):.0%}")
    print(f"the slice of the last return is the whole function: {mean(wholes):.0%}")


if __name__ == "__main__":
    main()
