"""The same source gives the same answers on each other CPython that PYREGIONS_PYTHONS names."""

import json
import os
import subprocess

import pytest

from ..helpers import ROOT
from ..oracles import library

PYTHONS = list(filter(None, os.environ.get("PYREGIONS_PYTHONS", "").split(os.pathsep)))
PROGRAM = (
    "import json, sys; from tests.oracles import library;"
    "print(json.dumps([library.summaries(path) for path in sys.argv[1:]]))"
)


@pytest.mark.parametrize("python", PYTHONS)
def test_versions_agree(python):
    paths = library.sample()
    ours = json.loads(json.dumps([library.summaries(path) for path in paths]))
    theirs = json.loads(subprocess.check_output([python, "-c", PROGRAM, *paths], cwd=ROOT))
    assert [list(summaries) for summaries in ours] == [list(summaries) for summaries in theirs]
    kinds = {
        name: library.difference([a[name], b[name]])
        for a, b in zip(ours, theirs, strict=True)
        for name in a
    }
    assert len(kinds) > 300
    assert {name: kind for name, kind in kinds.items() if kind in ("conditions", "joins")} == {}
