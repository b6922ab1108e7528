"""The instructions that each command executes, counted by valgrind's callgrind.

Times move by a fifth within an hour on a virtual machine, and these counts repeat. So judge a
tuning by them:

python -m tools.count [--every N] [stats|json|text|check ...]
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.oracles.library import STDLIB

from .timing import ENVIRONMENT, machine, table

PYREGIONS = ["-m", "pyregions"]
COMPILE = "import sys\nfor p in sys.argv[1:]: compile(open(p, 'rb').read(), p, 'exec')"
COMMANDS = {
    "stats": [*PYREGIONS, "stats", "-j1"],
    "json": [*PYREGIONS, "show", "-j1", "--format=json"],
    "text": [*PYREGIONS, "show", "-j1"],
    "check": [*PYREGIONS, "check", "-j1", "--no-cache"],
}


def instructions(arguments):
    """Of a Python process and its workers. A forked one starts again from zero."""
    argv, environment = [sys.executable, *arguments], ENVIRONMENT | {"PYTHONHASHSEED": "0"}
    with tempfile.TemporaryDirectory() as folder:
        options = [f"--callgrind-out-file={folder}/%p", "--zero-before=PyOS_AfterFork_Child"]
        valgrind = ["valgrind", "-q", "--tool=callgrind", *options]
        done = subprocess.run([*valgrind, *argv], env=environment, stdout=subprocess.DEVNULL)
        if done.returncode != ("check" in arguments):  # which has 1 for findings
            done.check_returncode()
        profiles = [path.read_text() for path in Path(folder).iterdir()]
    return sum(int(re.search(r"^totals: (\d+)", text, re.M)[1]) for text in profiles)


def on_files(command, files):
    """The instructions for starting up, and those for the files beyond that."""
    with tempfile.NamedTemporaryFile(suffix=".py") as empty:
        # This run writes any .pyc that is missing, which a counted one must not pay for.
        warm_up = [sys.executable, *command, *files]
        subprocess.run(warm_up, env=ENVIRONMENT, stdout=subprocess.DEVNULL)
        start = instructions([*command, empty.name])
    return start, instructions([*command, *files]) - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", metavar="|".join(COMMANDS))
    parser.add_argument("--every", type=int, default=4, metavar="N", help="take every Nth file")
    options = parser.parse_args()
    files = sorted(STDLIB.glob("*.py"))[:: options.every]
    counts = {"compile()": on_files(["-c", COMPILE], files)}
    counts |= {name: on_files(COMMANDS[name], files) for name in options.commands or COMMANDS}
    bare = counts["compile()"][1]
    rows = [[name, start / 1e6, work / 1e6, work / bare] for name, (start, work) in counts.items()]
    machine()
    header = ["command", "start-up", "the files", "× compile()"]
    table(f"Millions of instructions, on {len(files)} files", header, rows)


if __name__ == "__main__":
    main()
