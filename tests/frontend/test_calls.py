"""The names that the scan finds in bytecode, against those in the syntax tree."""

import ast

from hypothesis import given
from hypothesis import strategies as st

from pyregions.frontend.calls import managers
from pyregions.frontend.listing import Listing
from pyregions.frontend.scanner import scan
from pyregions.frontend.scopes import functions

FORMS = [
    *("{}.x", "{}[k]", "{}()", "{}({})", "{}(k, y={})", "{}(*{}, **k)", "{}.m({}, k)"),
    *("({} if {} else {})", "({} or {})", "({} and {})", "(not {})", "({} < {} < k)"),
    *("({} + {})", "[{}, {}]", "(await {})", "[k for k in k if k]", "(lambda: k)"),
]
expressions = st.recursive(
    st.sampled_from(["a", "b", "g"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner, inner),
    max_leaves=12,
)


def dotted(node):
    steps = []
    while isinstance(node, ast.Call | ast.Attribute | ast.Subscript):
        is_call = isinstance(node, ast.Call)
        steps.append("()" if is_call else getattr(node, "attr", "[]"))
        node = node.func if is_call else node.value
    return (node.id, *reversed(steps)) if isinstance(node, ast.Name) else None


@given(expressions, expressions, expressions)
def test_calls_and_managers(first, second, third):
    text = f"async def f(a, b, k):\n  with {first}, {second} as v:\n    v = {third}\n  return v"
    code, nodes = functions(compile(text, "", "exec"))[1], list(ast.walk(ast.parse(text)))
    listing = Listing(code, raw=True)
    found = {listing.spans[i][1::2]: path[1:] for i, path in scan(code).calls.items()}
    calls = [node for node in nodes if isinstance(node, ast.Call) and dotted(node)]
    assert found == {(node.end_lineno, node.end_col_offset): dotted(node) for node in calls}
    items = [dotted(node.context_expr) for node in nodes if isinstance(node, ast.withitem)]
    entered = managers(listing).values()
    assert [value[1:] if isinstance(value, tuple) else None for value in entered] == items
