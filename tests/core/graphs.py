"""Flow graphs to test on: random ones, and the papers' model problems."""

from itertools import count, pairwise

from hypothesis import strategies as st

from pyregions.core import FlowGraph

from .definitions import reach


@st.composite
def flow_graphs(draw, max_nodes=11):
    """Any legal graph: irreducible loops, self-loops and parallel edges included."""
    n = draw(st.integers(2, max_nodes))
    inner = list(range(2, n))
    edges = []
    for i, v in enumerate(inner):
        edges.append((draw(st.sampled_from([0, *inner[:i]][::-1])), v))
    extra = st.tuples(st.sampled_from([*inner, 0]), st.sampled_from([*inner, 1]))
    edges += draw(st.lists(extra, max_size=n + 2))
    for v in [*reversed(inner), 0]:
        if 1 not in reach(edges, v):
            leading_out = [w for w in range(1, n) if 1 in reach(edges, w)]
            edges.append((v, draw(st.sampled_from(leading_out))))
    name = draw(st.permutations(range(n)))
    edges = draw(st.permutations([(name[u], name[v]) for u, v in edges]))
    return FlowGraph(n, edges, start=name[0], end=name[1])


@st.composite
def structured_graphs(draw, depth=3):
    """Series, conditionals and repeat-until loops, as in Definition 16 of the SSA paper."""
    edges, fresh = [], count(2)

    def build(depth):
        kind = draw(st.sampled_from(["series", "conditional", "loop", "node"])) if depth else "node"
        if kind == "node":
            return (next(fresh),) * 2
        if kind == "series":
            parts = [build(depth - 1), build(depth - 1)]
            edges.append((parts[0][1], parts[1][0]))
            return parts[0][0], parts[1][1]
        first, last = next(fresh), next(fresh)
        for _ in range(2 if kind == "conditional" else 1):
            inner_first, inner_last = build(depth - 1)
            edges.extend([(first, inner_first), (inner_last, last)])
        if kind == "loop":
            edges.append((last, first))
        return first, last

    first, last = build(depth)
    return FlowGraph(next(fresh), draw(st.permutations([(0, first), *edges, (last, 1)])))


def repeat_until_nest(n):
    """n nested loops: headers 2 to n+1, outermost first, then the tests, innermost first."""
    chain = [0, *range(2, 2 * n + 2), 1]
    back = [(2 * n + 1 - i, 2 + i) for i in range(n)]
    return FlowGraph(2 * n + 2, [*pairwise(chain), *back])


def lattice(length):
    """Two chains, and an edge from each node of the first to its opposite in the second.

    Each of those edges decides the rest of the second chain, so dependence is quadratic.
    """
    first, second = range(2, length + 2), range(length + 2, 2 * length + 2)
    rungs = zip(first, second, strict=True)
    edges = [*pairwise([0, *first]), *rungs, *pairwise([*second, 1])]
    return FlowGraph(2 * length + 2, edges)


def conditionals(count):
    """One `if` and `else` after another, each of four nodes: the test, two arms and the merge."""
    edges, last = [], 0
    for test in range(2, 4 * count + 2, 4):
        left, right, merge = test + 1, test + 2, test + 3
        edges += [(last, test), (test, left), (test, right), (left, merge), (right, merge)]
        last = merge
    return FlowGraph(4 * count + 2, [*edges, (last, 1)])
