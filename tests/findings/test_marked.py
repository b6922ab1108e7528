"""A line in corpus/findings that ends in `# RULE` gets that finding, and no other line gets one.

`# RULE low` gives its confidence too.
"""

import re

import pytest

from pyregions.findings.screens import NoScreens
from tests.findings.checked import findings
from tests.helpers import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("corpus/findings/*.py")), ids=lambda p: p.stem)
def test_findings_are_those_marked(path):
    text = path.read_text(encoding="utf-8")
    marked = {
        (number, mark[1]): mark[2]
        for number, line in enumerate(text.splitlines(), 1)
        if (mark := re.search(r"  # ([a-z-]+)(?: (high|medium|low))?$", line))
    }
    found = findings(text)
    assert found == findings(text, screens=NoScreens)
    told = [finding for finding in found if "pyregions: ignore" not in finding.text]
    assert sorted((finding.line, finding.rule) for finding in told) == list(marked)
    for finding in told:
        assert marked[finding.line, finding.rule] in (None, finding.confidence), finding
        shown = finding.text[finding.column - 1 : finding.end_column - 1]
        assert shown == (finding.variable or shown.strip())
        assert shown
