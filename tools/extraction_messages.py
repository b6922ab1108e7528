"""What ruff and mypy say of a typed library once a function in each file has been split.

This is the `--messages` mode of `tools.extractions`. Both checkers run in their default settings,
on a copy of the installed package.
"""

import ast
import importlib.util
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pyregions
from pyregions.analysis.loading import load_functions
from pyregions.extraction.ranking import rank

MOST_PARAMETERS = 5
NAME = "_extracted"
CHECKERS = {
    "ruff": (
        ["check", "--isolated", "--no-cache", "--output-format", "concise"],
        r"^(?P<file>\S+\.py):\d+:\d+: (?P<code>[\w-]+).*",
    ),
    "mypy": (
        ["--config-file=", "--ignore-missing-imports"],
        r"^(?P<file>\S+\.py):\d+: error: .*\[(?P<code>\S+)\]$",
    ),
}


def copy_of(package, folder):
    installed = importlib.util.find_spec(package).submodule_search_locations[0]
    unwanted = shutil.ignore_patterns("__pycache__")
    return Path(shutil.copytree(installed, Path(folder, package), ignore=unwanted))


def messages(checker, package):
    """The checker's lines, by file and code."""
    arguments, pattern = CHECKERS[checker]
    command = [sys.executable, "-m", checker, *arguments, package.name]
    done = subprocess.run(command, cwd=package.parent, capture_output=True, text=True, check=False)
    if done.returncode > 1 or (done.returncode and not done.stdout):
        raise SystemExit(f"{checker} failed on {package.name}: {done.stderr or done.stdout}")
    found = {}
    for match in re.finditer(pattern, done.stdout, re.MULTILINE):
        found.setdefault((match["file"], match["code"]), []).append(match[0])
    return found


def best_split(path, text, position=0):
    """The lines of the best suggestion for the longest function, or the second longest, ..."""
    functions = [
        function
        for function in load_functions(str(path), text, "caught", False)
        if function.scope == "function" and function.has_statements
    ]
    functions.sort(key=lambda function: -len(function.lines))
    if position >= len(functions):
        return None
    places = rank(functions[position], 1).places
    return (places[0].first, places[0].last) if places else None


def new_function(text):
    kinds = (ast.FunctionDef, ast.AsyncFunctionDef)
    functions = (node for node in ast.walk(ast.parse(text)) if isinstance(node, kinds))
    return next(node for node in functions if node.name.startswith(NAME))


def split_files(package, choose):
    """Make one edit in each file. Gives the new functions, by file."""
    made = {}
    for number, path in enumerate(sorted(package.rglob("*.py"))):
        text = path.read_text(encoding="utf-8")
        if not (lines := choose(path, text)):
            continue
        try:
            edit = pyregions.analyze_file(path)[0].extract(*lines, f"{NAME}_{number}")
        except pyregions.Refusal:
            continue
        path.write_text(edit.text, encoding=edit.encoding)
        made[path.relative_to(package.parent).as_posix()] = new_function(edit.text)
    return made


def measure(name, choose):
    """The counts for one package. Each new message goes to standard error."""
    with tempfile.TemporaryDirectory() as folder:
        package = copy_of(name, folder)
        before = {checker: messages(checker, package) for checker in CHECKERS}
        made = split_files(package, choose)
        counts = Counter(edits=len(made))
        for checker in CHECKERS:
            worse = set()
            for key, lines in messages(checker, package).items():
                if len(lines) > len(before[checker].get(key, ())):
                    worse.add(key[0])
                    print(*lines, sep="\n", file=sys.stderr)
            counts[checker] = len(worse)
    for function in made.values():
        parameters = [each for each in function.args.args if each.arg not in ("self", "cls")]
        counts["wide"] += len(parameters) > MOST_PARAMETERS
        counts["annotated"] += bool(function.returns or any(p.annotation for p in parameters))
    return counts


def report(packages, choose):
    print("| Package | Files edited | With a new ruff message | With a new mypy error ", end="")
    print(f"| With more than {MOST_PARAMETERS} parameters | With annotations |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in packages:
        counts = measure(name, choose)
        cells = (str(counts[each]) for each in ("edits", "ruff", "mypy", "wide", "annotated"))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
