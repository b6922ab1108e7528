"""The count of open regions that does not parse, against the one that does."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyregions.analysis.loading import load_functions
from pyregions.models import MODELS
from pyregions.study.measures import is_trivial, measure, trivial_measures
from pyregions.study.openness import parsed_exit_kinds, read_exit_kinds
from pyregions.study.suites import Unusual

from ..oracles import library
from ..oracles.grammar import write_program

READABLE = [
    "def f(a):\n match ...:\n  case 1:\n   return",
    "def f(a):\n if a:\n  with a: a()\n with a:\n  if(a):return(1)\n  format = 1",
    "def f(a):\n 'if'\n if (\n  a):\n  return (  # )\n\n   1)\n if 0:\n  return (\n 2)",
    "def f(a): return a if a else 1\ndef g(a):\n if a: return 1\n a()",
    "def f(a):\n\tfor b in a:\n\t\tif b: a(); break\n\t\telse: continue\n\telse: raise a",
    "def f(a):\n x = [b\nfor b in a\nif b]\n if (\n  a):\n  return {1\nif a else 2: 3}",
    'def f(a):\n if a:\n  """\nreturn\n  if ("""\n  a("#", \'"\') # raise (\n  return',
    "def f(a):\n if a:\n  assert (a.b or\n   a.c) and not a.d",
    "def f(a):\n if a: 'return'\n a()\n if a and \\\na():\n  assert a, 1",
    "def f(a):\n match = a\n case: int = 1\n match lambda: a:\n  case 1 if b := a:\n   return",
    "def f(a):\n try: a()\n except: raise\n\f\n if a:\n  ifé = returnΩ = 1",
    "def f(a):\n for b in a:\n  try:\n   if b:\n    raise b\n  except: pass\n  if 0:\n   return",
    "@a\n@b(\n)\nclass A:\n if a:\n  def f(): return\n  raise a",
    "import sys\nwith a:\n while b:\n  c()\nif a:\n sys.exit()",
    "async def f(a):\n async with a:\n  async for b in a:\n   await b\n   return\r\n",
]
UNUSUAL = [
    "def f(a):\n try:\n  raise a\n finally:\n  if a: return\n  else: return\n  return",
    "def f(a):\n for b in a:\n  try:\n   return b()\n  finally:\n   continue",
    "def f(a):\n if a:\n  assert True\n  assert 'a', 1",
    "def f(a):\n if a:\n  assert a.b or __debug__",
    "def f(a):\n if a:\n  assert (0 < a.b < 9\n   or 1)",
    "def f(a):\n if a:\n  assert not (a.b and 0)",
    "def f(a):\n try:\n  if a: return\n finally:\n  sys.exit()\nimport sys",
    "def f(a):\n if a:\n  a()\n  match[a] = 1",
    "def f(a):\n if (a and\n  a()): return",
    "def f(a):\n try:\n  try:\n   if a is a:\n    raise E(a())\n  except E: pass\n except F: 0",
    "def f(a):\n try:\n  if a: raise a\n except E: pass",
    'def f(a):\n if a:\n  return\n  a = """\n"""\n if a:\n  raise a("""\n""")',
]


def check(text, exceptions="caught"):
    for function in load_functions("f.py", text, exceptions, False):
        measured = trivial_measures() if is_trivial(function) else measure(function, full=False)
        assert measured.exits == parsed_exit_kinds(function), function.name


@pytest.mark.parametrize("text", READABLE)
def test_odd_layouts_are_read_without_parsing(text):
    functions = [f for f in load_functions("f.py", text, "caught", False) if f.has_statements]
    read = [read_exit_kinds(function, function.lines) for function in functions]
    assert any(read)
    assert read == [parsed_exit_kinds(function) for function in functions]


@pytest.mark.parametrize("text", UNUSUAL)
def test_rare_forms_are_left_to_the_parser(text):
    function = load_functions("f.py", text, "caught", False)[1]
    with pytest.raises(Unusual):
        read_exit_kinds(function, function.lines)
    check(text)


@settings(max_examples=60)
@given(st.integers(0, 2**32), st.sampled_from(["function", "module"]), st.sampled_from(MODELS))
def test_generated_programs(seed, scope, exceptions):
    check(write_program(Random(seed), scope=scope), exceptions)


@pytest.mark.parametrize("body", ["try:\n  return 1\n except: pass", "a or b\n if 1:\n  return"])
def test_a_statement_that_does_not_branch_may_be_open(body):
    check(f"def f(a, b):\n {body}")


@pytest.mark.parametrize("jump", ["b()", "return", "return 1", "break", "continue"])
def test_the_screen_lets_every_way_out_of_a_for_loop_through(jump):
    check(f"def f(a):\n for b in a:\n  if b: {jump}\n  a()\n return 1")
    check(f"def f(a):\n for b in a:\n  {jump}")


def test_a_loop_that_never_goes_round_may_hold_an_open_region():
    check("while a:\n if b:\n  break\n a()\n break")


def test_library_code():
    for path in library.sample():
        check(path.read_bytes())
