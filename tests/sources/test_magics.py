"""The reader of IPython's syntax, by examples and against IPython's own transformer."""

import ast
import textwrap

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from pyregions.sources.notebooks import load_cell


@pytest.mark.parametrize(
    ("cell", "python"),
    [
        ("if a:\n    !echo {a} '\nb", "if a:\n    get_ipython(a)  # !echo {a} '\nb"),
        ("a, b = %sx ls", "a, b = get_ipython()  # %sx ls"),
        ("!ls \\\n  -l\nb", "get_ipython()  # !ls \\\n\nb"),
        ("len?\n?len", "get_ipython()  # len?\nget_ipython()  # ?len"),
        ("%%time\na = 1", "get_ipython()  # %%time\na = 1"),
        ("%time a = f(\n1)", "a = f(\n1)"),
        ("pip install x", "get_ipython()  # %pip install x"),
        ("  a = 1\n  b = 2", "a = 1\nb = 2"),
        ("a = (1\n% 2\n!= 3)\n!ls", "a = (1\n% 2\n!= 3)\nget_ipython()  # !ls"),
        ("%timeit -n 5 g(n).size", "get_ipython(g, n)  # %timeit -n 5 g(n).size"),
        ("!a {b + c.d} $e $$f", "get_ipython(b, c, e)  # !a {b + c.d} $e $$f"),
        ("%run a.py", "get_ipython(globals())  # %run a.py"),
        ("a\nfrom __future__ import division", "a\n# from __future__ import division"),
        ("%time !ls", "get_ipython()  # !ls"),
        ("d['k'] = !ls", "d['k'] = get_ipython()  # !ls"),
        ("%%timeit -r 2 a = 1\n  a += 1", "a = 1\na += 1"),
        (">>> if a:\n...     b\n1", "if a:\n    b\n1"),
        ("a = '''\n!no'''\n!ls", "a = '''\n!no'''\nget_ipython()  # !ls"),
    ],
)
def test_magics_are_set_aside_and_no_line_moves(cell, python):
    assert load_cell("n.ipynb", cell)[1].text == python


PYTHON = [
    *("a = 1", "b = a % 2", "a %= b", "c = a != b", "f(a,\n  b=1)", "a = (1\n% 2\n!= 3)", "# why?"),
    *(
        "s = '!ls'",
        "s = 'a = %b?'",
        's = """\n!no\n%no\n"""',
        "a = 1 \\\n% 2",
        "a  # b = !c",
        "...",
    ),
]
IPYTHON = [
    *("!ls", "!!ls -l", "!echo {a} $b (", "!echo 'a", "!ls \\\n  -l", "!a = b", "%pwd", "%cd .."),
    *("%timeit -n 1 f(a)", "a = !ls", "a, b = %sx ls", "d['k='] = !ls", "a.b[f(c=1)] = %pwd"),
    *("a: list = !ls", "a?", "a.b??", "?a", "??a", "?", "a[0]?", "%time?", "*a*?", "a = b?"),
    *("%time a = 1", "%time !ls", "%time a = !ls", "%time %timeit a", "%time", "if a: b = !ls"),
]
HEADERS = ["%%time", "%%capture out", "%%timeit", "%%timeit a = 1", "%%prun -q", "%%bash", "%%html"]

simple = st.sampled_from(PYTHON) | st.sampled_from(IPYTHON)
compound = st.builds(
    lambda header, body: header + "".join(f"\n    {each}" for each in body),
    st.sampled_from(["if a:", "for a in b:", "def f():"]),
    st.lists(simple, min_size=1, max_size=2),
)


@st.composite
def cells(draw):
    text = "\n".join(draw(st.lists(simple | compound, min_size=1, max_size=4)))
    if prompt := draw(st.sampled_from(["", "", "", ">>> ", "In [1]: "])):
        more = "... " if prompt == ">>> " else "   ...: "
        text = prompt + text.replace("\n", f"\n{more}")
    for header in ["", *draw(st.lists(st.sampled_from(HEADERS), max_size=2))]:
        text = f"{header}\n{text}" if header else text
        text = textwrap.indent(text, draw(st.sampled_from(["", "", "  "])))
    return draw(st.sampled_from(["", "\n"])) + text


class Foreign(Exception):
    pass


class Plain(ast.NodeTransformer):
    """Every call of IPython becomes one name, and the code that a magic runs stands in its place.

    `transform` is IPython's. Our own text needs none.
    """

    def __init__(self, transform=str):
        self.transform = transform

    def statements(self, text):
        return self.visit(ast.parse(self.transform(text))).body

    def visit_Expr(self, node):
        match node.value:
            case ast.Call(ast.Attribute(attr="run_line_magic"), [ast.Constant("time"), code]):
                if code.value:
                    return self.statements(code.value)
            case ast.Call(ast.Attribute(attr="run_cell_magic"), [name, line, body]):
                if name.value in ("bash", "html"):
                    raise Foreign
                setup = line.value if name.value == "timeit" else ""
                return self.statements(setup or "ipython") + self.statements(body.value)
        return self.generic_visit(node)

    def visit_Call(self, node):
        is_ipython = ast.unparse(node).startswith("get_ipython(")
        return ast.Name("ipython") if is_ipython else self.generic_visit(node)

    def visit_Constant(self, node):
        """IPython takes off less or more of a string's indentation, by its version."""
        return ast.Constant(node.value.replace(" ", "")) if isinstance(node.value, str) else node


def test_against_ipython():
    module = pytest.importorskip("IPython.core.inputtransformer2")
    theirs = Plain(module.TransformerManager().transform_cell)

    @given(cells())
    @example("%%capture\n%%bash\nls -l | a b")
    @example("%%time\nIn [1]: a = 1")
    @example("%%time\n  a = 1\n  !ls")
    def agree(cell):
        try:
            expected = list(map(ast.unparse, theirs.statements(cell)))
        except Foreign:
            assert load_cell("n.ipynb", cell) is None
            return
        except SyntaxError:
            assume(False)
        text = load_cell("n.ipynb", cell)[1].text
        assert list(map(ast.unparse, Plain().statements(text))) == expected
        assert text.count("\n") == cell.count("\n")

    agree()
