"""A line in corpus/findings that ends in `# RULE` gets that finding, and no other line gets one."""

import re

import pytest

from tests.findings.checked import findings
from tests.helpers import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("corpus/findings/*.py")), ids=lambda p: p.stem)
def test_findings_are_those_marked(path):
    text = path.read_text(encoding="utf-8")
    marked = [
        (number, mark[1])
        for number, line in enumerate(text.splitlines(), 1)
        if (mark := re.search(r"  # ([a-z-]+)$", line))
    ]
    found = findings(text)
    assert sorted((finding.line, finding.rule) for finding in found) == marked
    for finding in found:
        shown = finding.text[finding.column - 1 : finding.end_column - 1]
        assert shown == (finding.variable or shown.strip())
        assert shown
