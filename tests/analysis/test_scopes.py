"""Where names are bound, and what they mean, in live and in dead code."""

import ast
import symtable
import textwrap

import pytest

from pyregions.analysis.loading import load_functions
from pyregions.analysis.scopes.bindings import Bindings
from pyregions.analysis.scopes.scope import Scope, module_scope
from pyregions.analysis.syntax import in_same_scope, last_name
from pyregions.sources.source import Source


def asked(module):
    """The scope and the argument of the one call of `ask`."""
    for scope in (module, *module.descendants):
        for node in in_same_scope(scope.node.body):
            if isinstance(node, ast.Call) and last_name(node) == "ask":
                return scope, node.args[0]


def compiled(text):
    return module_scope(load_functions("m.py", text, "all", False)[0])


def dotted(meanings):
    return {each for each in meanings or () if isinstance(each, str)}


FRAME = "sys._getframe"
SURE = [
    ("import sys\nframe = sys._getframe\ndef f():\n ask(frame)", FRAME),
    ("def f():\n from sys import _getframe as g\n h = g\n ask(h())", FRAME + "()"),
    ("def f():\n import sys\n a, b = sys._getframe, len\n def g():\n  ask(a)", FRAME),
    ("import sys\ndef f():\n if (g := sys._getframe):\n  ask(g)", FRAME),
    ("import sys\nclass C:\n sys = 1\n def f(self):\n  ask(sys._getframe)", FRAME),
    ("import sys\ndef f(sys):\n def g():\n  global sys\n  ask(sys._getframe)", FRAME),
    ("def f():\n ask(len)", "builtins.len"),
]
POSSIBLE = [
    "import sys\ng = sys._getframe if a else fallback()\ndef f():\n ask(g)",
    "import sys\ng = other or sys._getframe\nask(g)",
    "import sys\ndef f(g=sys._getframe):\n ask(g)",
    "import sys\ndef f(g):\n if not g:\n  g = sys._getframe\n ask(g)",
    "import sys\nfrom other import *\nask(sys._getframe)",
    "import sys\ndef f():\n ask(sys._getframe)\n return [sys for sys in ()]",
]
POSSIBLE_IF_COMPILED = [
    "from sys import *\nask(_getframe)",
    "import sys\ndef pick():\n return sys._getframe if a else None\nask(pick())",
    "import sys\nclass C:\n def f(self):\n  self.g = sys._getframe\ndef h(c):\n ask(c.g)",
    "import sys\nclass B:\n g = sys._getframe\nclass C(B):\n def f(self):\n  ask(self.g)",
    "def setup():\n global g\n from sys import _getframe as g\ndef f():\n ask(g)",
]


@pytest.mark.parametrize(("text", "meaning"), SURE)
def test_a_sure_meaning_is_the_same_with_and_without_code(text, meaning):
    first, _, rest = text.partition("def ")
    dead = f"{first}if False:\n{textwrap.indent('def ' + rest, ' ')}"
    for module in compiled(text), Scope(Source(text)), compiled(text if "class" in text else dead):
        scope, node = asked(module)
        assert scope.meanings(node) == scope.possible(node) == {meaning}


@pytest.mark.parametrize("text", POSSIBLE + POSSIBLE_IF_COMPILED)
def test_a_possible_meaning_is_not_sure(text):
    for module in [compiled(text)] + [Scope(Source(text))] * (text in POSSIBLE):
        scope, node = asked(module)
        assert FRAME in dotted(scope.possible(node))
        assert "frame-above" in [facts.sees for facts in scope.facts(node)]
        assert FRAME not in dotted(scope.meanings(node)) or "global g" in text


def test_names_that_lead_to_each_other_come_to_an_end():
    text = "import a\n" + "".join(f"a = a.b{n}\n" for n in range(12)) + "ask(a)"
    for module in compiled(text), Scope(Source(text)):
        scope, node = asked(module)
        assert scope.meanings(node) is None
        assert "a" in scope.possible(node)


def test_a_function_owns_what_the_compiler_says():
    text = textwrap.dedent(
        """
        def f(a, /, b=(outside := 1), *c, d, **e):
            global g
            import h.i, j as k
            g, (l, *m), n.o = 1
            p: int
            for q in r:
                with s as (t, u):
                    del v
            try:
                w = lambda x=(y := 1): (z := x)
            except E as error:
                class C: inner = 1
            match a:
                case [first, *rest] | {1: first, **rest} as whole if (guard := 1):
                    pass
        """
    )
    table = symtable.symtable(text, "m.py", "exec").get_children()[-1]
    bindings = Bindings(ast.parse(text).body[0])
    assert set(filter(bindings.owns, bindings.binders)) == set(table.get_locals())
