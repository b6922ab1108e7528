import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import pyregions

ROOT = Path(__file__).parent.parent
CASES = ROOT / "corpus" / "cases"
PACK = ROOT / "corpus" / "examples" / "pack.py"
GUARDS = """
def f(text, rows, a, b):
    if text is None:
        return 0
    for row in rows:
        if row < 0:
            raise ValueError
    if a or not b:
        # why?
        a = 1
        b = 2
    return a
    a = 3
"""

needs_processes = pytest.mark.skipif(
    sys.platform == "emscripten", reason="Pyodide has no processes"
)


def analysed(text, **options):
    """The first function in a piece of source, whose first line is line 1."""
    return pyregions.analyze_source(textwrap.dedent(text).lstrip("\n"), **options)[1]


def when(analysis, weak=False):
    """For each line, its conditions as text."""
    regions = analysis.weak_control_regions if weak else analysis.control_regions
    return {
        line: ", ".join(
            dict.fromkeys(
                "entry" if c.outcome == "entry" else f"{c.line} {c.outcome}"
                for c in region.conditions
            )
        )
        for region in regions
        for line in region.lines
    }


def command(*arguments, **options):
    """Run the program as a user would."""
    argv = [sys.executable, "-m", "pyregions", *map(str, arguments)]
    return subprocess.run(argv, capture_output=True, encoding="utf-8", timeout=120, **options)
