"""Small projects for the tests of `check`."""

import json

import pyregions

ONE_ARM = "def f(flag):\n    if flag:\n        size = 1\n    return size\n"
DEAD = "def g(x):\n    return x\n    print(x)\n"
CALLER = "from util import fail\n" + ONE_ARM.replace(
    "    return", "    else:\n        fail()\n    return"
)


def notebook(*cells, language="python"):
    cells = [{"cell_type": "code", "source": cell} for cell in cells]
    return json.dumps({"metadata": {"language_info": {"name": language}}, "cells": cells})


def places(*targets, **options):
    result = pyregions.check(*targets, **options)
    assert result["failures"] == []
    return [f"{each['path']} {each['rule']}" for each in result["findings"]]


# A loop that may have no turn is a fault of low confidence.
NO_TURN = "def h(rows):\n    for row in rows:\n        last = row\n    return last\n"
