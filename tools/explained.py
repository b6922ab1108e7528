"""How much of the standard library the reports explain: python -m tools.explained [FILES]

Counts the compound statements that are a region or an open region of exactly their lines, and
the rows that `why` takes for each line of the functions of 20 lines or more.
"""

import re
import sys
from collections import Counter
from random import Random

from pyregions.analysis.loading import load_functions
from pyregions.analysis.outline import KEYWORDS
from pyregions.analysis.statements.open_regions import open_regions
from pyregions.analysis.why import explain
from pyregions.report.layout import Page, width_of
from pyregions.report.why import why_rows

from .sweep import library_files

GROUPED = re.compile(r"^ +\d+  [\d,]+ (more test|raise|return|break|continue)s ", re.MULTILINE)


def statements(function):
    closed = {region.lines for region in function.regions[1:]}
    opened = {region.lines for region in open_regions(function)}
    if not function.outline:
        return
    for each in function.outline.statements:
        if type(each.node) in KEYWORDS:
            lines = tuple(n for n in range(each.first, each.end + 1) if n in function.lines)
            yield "region" if lines in closed else "open" if lines in opened else "neither"


def answers(function, page):
    first, last = function.extent
    if function.scope == "function" and last - first >= 19:
        for line in sorted(function.lines):
            yield page.plain(why_rows(explain(function, line, False), page))


def main():
    paths, page = list(library_files()), Page(80)
    if sys.argv[1:]:
        paths = Random(0).sample(paths, int(sys.argv[1]))
    kinds, rows, grouped = Counter(), Counter(), 0
    for path in paths:
        for function in load_functions(path.name, path.read_bytes(), "caught", False):
            kinds.update(statements(function))
            for text in answers(function, page):
                assert max(map(width_of, text.splitlines())) <= page.width, text
                rows[text.count("\n")] += 1
                grouped += bool(GROUPED.search(text))
    print(f"{kinds.total():,} compound statements in {len(paths)} files")
    for kind, count in kinds.most_common():
        print(f"  {kind:8}{count:8,}{count / kinds.total():9.2%}")
    lengths = sorted(rows.elements())
    short = sum(length <= 20 for length in lengths)
    print(f"{len(lengths):,} answers of why: {short / len(lengths):.2%} within 20 rows")
    print(f"  median {lengths[len(lengths) // 2]}, longest {lengths[-1]}")
    print(f"  {grouped / len(lengths):.2%} group some of their exits or tests")


if __name__ == "__main__":
    main()
