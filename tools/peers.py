"""Count the variables that pyregions, ty, basedpyright and pylint call possibly unbound.

    python -m tools.download_corpus
    pip install ty==1.5.0 basedpyright==1.40.2 pylint==4.2.0   # where none of the libraries is
    python -m tools.peers [--slow] [--dropped]

Each tool runs with only its rules for this fault, on one library at a time. A variable is a name
in one function, class body or module, however often it is flagged. A name that the file never
binds is another fault, and is left out. The peers' reports are kept, and not made again.
"""

import argparse
import ast
import json
import re
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path

from tools.download_corpus import CORPUS, DOWNLOADS

SUBSET = "attrs black click django flask httpx jinja2 pip pytest requests rich".split()  # noqa: SIM905
"""The libraries on which the two slow peers run."""

SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def output(folder, *command):
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if run.returncode and not run.stdout:
        sys.exit(f"{command[0]} failed in {folder}: {run.stderr}")
    return run.stdout


def findings_of(report):
    """A figure would mislead if the analysis of any function had failed."""
    for failure in report["failures"]:
        if "the analysis failed" in failure["error"]:
            sys.exit(f"{failure['path']}: {failure['error']}")
    return report["findings"]


def pyregions(folder):
    rules = ["--select=unbound", "--select=maybe-unbound"]
    command = [sys.executable, "-m", "pyregions", "check", "--format=json", "--no-cache", "-j1"]
    findings = findings_of(json.loads(output(None, *command, *rules, folder)))
    return [(f["path"], f["line"], name) for f in findings for name in (f["variable"], *f["also"])]


def ty(folder):
    rules = ["--ignore=all", "--warn=possibly-unresolved-reference", "--warn=unresolved-reference"]
    options = ["--no-respect-ignore-files", "--python-version=3.11", "--output-format=concise"]
    text = output(folder, "ty", "check", *rules, *options, ".")  # or it takes our own project
    rows = re.findall(r"^(.+\.py):(\d+):\d+: \S+unresolved-reference\S+ Name `(\w+)`", text, re.M)
    return [(path, int(line), name) for path, line, name in rows]


def basedpyright(folder):
    rules = {"reportPossiblyUnboundVariable": "error", "reportUnboundVariable": "error"}
    settings = {"typeCheckingMode": "off", "pythonVersion": "3.11", **rules}
    (folder / "pyrightconfig.json").write_text(json.dumps(settings))
    rows = json.loads(output(folder, "basedpyright", "--outputjson"))["generalDiagnostics"]
    return [
        (row["file"], row["range"]["start"]["line"] + 1, row["message"].split('"')[1])
        for row in rows
        if row.get("rule") in rules
    ]


def pylint(folder):
    rules = "used-before-assignment,possibly-used-before-assignment,undefined-loop-variable"
    options = ["--disable=all", f"--enable={rules}", "--recursive=y", "--output-format=json"]
    rows = json.loads(output(folder, "pylint", *options, "--persistent=n", "."))
    return [
        (row["path"], row["line"], row["message"].split("'")[1])
        for row in rows
        if row["symbol"] in rules.split(",")
    ]


@cache
def parsed(path):
    """A file's scopes, outermost first, and every name that it binds."""
    nodes = list(ast.walk(ast.parse(path.read_bytes())))
    bound = {n.id for n in nodes if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Load)}
    bound |= {getattr(n, "asname", None) or getattr(n, "name", None) or "" for n in nodes}
    return [n for n in nodes if isinstance(n, SCOPES)], {name.split(".")[0] for name in bound}


def variables(tool, folder):
    """For each variable that a tool flags in a library, the first line where it does."""
    kept = folder.with_suffix(f".{tool.__name__}.json")
    if tool is pyregions or not kept.exists():
        kept.write_text(json.dumps(tool(folder)))
    found = {}
    for name, line, variable in sorted(json.loads(kept.read_text())):
        path = folder / name
        if path.suffix == ".py" and variable in parsed(path)[1]:
            around = [s.lineno for s in parsed(path)[0] if s.body[0].lineno <= line <= s.end_lineno]
            place = path.relative_to(folder).as_posix(), max(around, default=0), variable
            found.setdefault(place, line)
    return found


def arguments(description):
    parser = argparse.ArgumentParser(description=description.partition("\n")[0])
    parser.add_argument("--downloads", type=Path, default=DOWNLOADS, help="the wheels")
    work = CORPUS.parent / ".cache" / "peers"
    parser.add_argument("--work", type=Path, default=work, help="where they are unpacked")
    return parser


def libraries(options):
    wheels = sorted(options.downloads.glob("*.whl"))
    if not wheels:
        sys.exit(f"no wheels in {options.downloads}: run python -m tools.download_corpus")
    for wheel in wheels:
        folder = options.work.resolve() / wheel.name.partition("-")[0].lower()
        if not folder.exists():
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(folder)
        yield folder


def main():
    parser = arguments(__doc__)
    parser.add_argument("--slow", action="store_true", help="run all four, on the subset")
    parser.add_argument("--dropped", action="store_true", help="list what only ty flags")
    options = parser.parse_args()
    tools = [pyregions, ty, basedpyright, pylint] if options.slow else [pyregions, ty]
    flagged, lines = {tool: {} for tool in tools}, 0
    for folder in (f for f in libraries(options) if not options.slow or f.name in SUBSET):
        lines += sum(path.read_bytes().count(b"\n") for path in folder.rglob("*.py"))
        for tool in tools:
            flagged[tool] |= variables(tool, folder)
        parsed.cache_clear()

    print(f"{lines:,} lines\n\n| Tool | Variables | Of those, ours too |\n|---|--:|--:|")
    for tool, found in flagged.items():
        print(f"| {tool.__name__} | {len(found)} | {len(found.keys() & flagged[pyregions])} |")
    if options.dropped:
        for place, line in flagged[ty].items():
            if place not in flagged[pyregions]:
                print(f"{place[0]}:{line} {place[2]}")


if __name__ == "__main__":
    main()
