"""Count how many real bugs of unbound variables pyregions, ty and pylint would have found.

    git clone https://github.com/conda/conda CLONES/conda   # and each other repository of the list
    pip install ty==1.5.0 pylint==4.2.0
    python -m tools.fixed_bugs CLONES [--alone] [--list]

corpus/findings/fixed_bugs.tsv names each bug by the commit that fixed it. Each tool reads the file
as it was just before that commit, without the rest of its project. It has found the bug if it
flags that variable in that function. Whatever else it flags in those files is counted beside it.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import pyregions
from pyregions.findings import CONFIDENCES
from tools import peers
from tools.download_corpus import CORPUS


def listed_bugs():
    """The rows of the list, by the name that each one's file gets."""
    with open(CORPUS / "findings" / "fixed_bugs.tsv", encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {f"before_{row['fix_commit'][:10]}.py": row for row in rows}


def text_before_the_fix(clones, bug):
    clone = clones / bug["repo"].partition("/")[2]
    command = ["git", "-C", clone, "show", f"{bug['fix_commit']}^:{bug['path']}"]
    run = subprocess.run(command, capture_output=True)
    if run.returncode:
        sys.exit(f"{clone} is no full clone of {bug['repo']}: {run.stderr.decode().strip()}")
    return run.stdout


def function_at(path, line):
    scopes, _ = peers.parsed(path)
    names = [scope.name for scope in scopes if scope.body[0].lineno <= line <= scope.end_lineno]
    return ".".join(names) or "<module>"


def flagged(folder, rows):
    """The file, function and variable of each row. A name that is never bound is another fault."""
    found = set()
    for name, line, variable in rows:
        path = folder / name
        if variable in peers.parsed(path)[1]:
            found.add((path.name, function_at(path, line), variable))
    return found


def ours(folder):
    """For each confidence, the rows of the findings that have at least that one."""
    report = pyregions.check(folder, select=["unbound", "maybe-unbound"], jobs=1, cache=False)
    rows, levels = [], {}
    for confidence in CONFIDENCES:
        for found in peers.findings_of(report):
            if found["confidence"] == confidence:
                names = found["variable"], *found["also"]
                rows += [(found["path"], found["line"], name) for name in names]
        levels[f"pyregions --min-confidence {confidence}"] = list(rows)
    return levels


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("clones", type=Path, help="a folder with a clone of each repository")
    parser.add_argument("--alone", action="store_true", help="leave out ty and pylint")
    parser.add_argument("--list", action="store_true", help="list the bugs that each tool misses")
    options = parser.parse_args()
    bugs = listed_bugs()
    wanted = {(name, bug["function"], bug["variable"]) for name, bug in bugs.items()}
    with tempfile.TemporaryDirectory() as work:
        folder = Path(work)
        for name, bug in bugs.items():
            (folder / name).write_bytes(text_before_the_fix(options.clones, bug))
        reports = ours(folder)
        if not options.alone:
            reports |= {tool.__name__: tool(folder) for tool in (peers.ty, peers.pylint)}
        results = {tool: flagged(folder, rows) for tool, rows in reports.items()}

    print(f"| Tool | Of {len(bugs)} bugs | Other variables flagged |\n|---|--:|--:|")
    for tool, found in results.items():
        print(f"| `{tool}` | {len(found & wanted)} | {len(found - wanted)} |")
    if options.list:
        for tool, found in results.items():
            for name, function, variable in sorted(wanted - found):
                print(f"{tool} misses `{variable}` in {function} of {bugs[name]['path']} ({name})")


if __name__ == "__main__":
    main()
