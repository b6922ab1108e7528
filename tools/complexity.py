"""Measure cognitive complexity and the ranking of splits on real code.

    python -m tools.complexity compare FOLDER...    our scores beside complexipy's
    python -m tools.complexity splits FOLDER...     what the best suggestion achieves

Both need complexipy. `splits` makes each edit in memory, and scores the edited text afresh.
"""

import argparse
import ast
from collections import Counter
from pathlib import Path

import complexipy

from pyregions.analysis.complexity import LIMIT, complexity
from pyregions.analysis.loading import load_functions
from pyregions.extraction.edit import extract
from pyregions.extraction.ranking import MOST_PARAMETERS, rank

HELPER = "split_off_here"


def files(folders):
    for folder in folders:
        for path in sorted(Path(folder).rglob("*.py")) if Path(folder).is_dir() else [Path(folder)]:
            text = path.read_text(encoding="utf-8")
            yield text, load_functions(str(path), text, "caught", False)


def outermost(functions):
    """complexipy scores an inner function only as part of the one around it."""
    return [f for f in functions if f.scope == "function" and "<" not in f.name]


def their_scores(text, functions):
    """complexipy's result for each of our functions that it reports."""
    found = {}
    results = complexipy.code_complexity(text).functions
    for function in outermost(functions):
        name = function.name.replace(".", "::")
        for each in results:
            if each.name == name and each.line_start <= function.extent[1] <= each.line_end:
                found[function] = each
    return found


def compare(folders, verbose):
    tally = Counter()
    for text, functions in files(folders):
        for function, result in their_scores(text, functions).items():
            ours, theirs = complexity(function), result.complexity
            tally["functions"] += 1
            tally["same score"] += ours == theirs
            tally["ours higher"] += ours > theirs
            tally["ours lower"] += ours < theirs
            tally[f"over {LIMIT} by ours"] += ours > LIMIT
            tally[f"over {LIMIT} by theirs"] += theirs > LIMIT
            tally[f"over {LIMIT} by theirs alone"] += theirs > LIMIT >= ours
            if verbose and ours != theirs:
                print(f"{function.path}:{function.line} {function.name}: {ours}, not {theirs}")
    return tally


def splits(folders, verbose):
    tally = Counter()
    for _, functions in files(folders):
        for function in outermost(functions):
            if complexity(function) > LIMIT:
                outcome = split(function, functions)
                tally.update({name: int(holds) for name, holds in outcome.items()})
                if verbose:
                    print(f"{function.path}::{function.name}", complexity(function), outcome)
    return tally


def split(function, functions):
    """What is true once the best suggestion for a function has been applied."""
    outcome = {f"functions over {LIMIT}": True}
    places = rank(function, count=1).places
    if not places:
        return outcome
    text = extract(function, places[0].first, places[0].last, HELPER).text
    edited = load_functions(function.path, text, "caught", False)
    number = [each for each in functions if each.name == function.name].index(function)
    caller = [each for each in edited if each.name == function.name][number]
    helper = next(each for each in edited if each.code.co_name == HELPER)
    halves, theirs = (complexity(caller), complexity(helper)), their_scores(text, edited)
    parameters = [each.arg for each in ast.walk(helper.outline.node.args) if type(each) is ast.arg]
    count = len(set(parameters) - {"self", "cls"})
    return outcome | {
        "have a suggestion": True,
        "scores as predicted": halves == places[0].complexity,
        f"both halves at most {LIMIT}": max(halves) <= LIMIT,
        "the same by complexipy": max(theirs[f].complexity for f in (caller, helper)) <= LIMIT,
        f"more than {MOST_PARAMETERS} parameters": count > MOST_PARAMETERS,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("measure", choices=["compare", "splits"])
    parser.add_argument("folders", nargs="+", metavar="FOLDER")
    parser.add_argument("-v", "--verbose", action="store_true", help="name the functions")
    options = parser.parse_args()
    measure = compare if options.measure == "compare" else splits
    for name, count in measure(options.folders, options.verbose).items():
        print(f"{count:6,}  {name}")


if __name__ == "__main__":
    main()
