"""The papers' worked examples, with the answers that their text gives.

Each graph is rebuilt from the edges, paths and tables in the text. "The Program Structure Tree"
names no edge of its figures, so it has no example here.
"""

import pytest

from pyregions import core

from .graphs import repeat_until_nest


class Example:
    """A graph whose nodes are letters. `S` is START, `E` is END, and `ab` is the edge a→b."""

    def __init__(self, edges):
        self.edges = edges.split()
        self.letters = sorted(set("".join(self.edges)))
        ids = {letter: node for node, letter in enumerate(self.letters)}
        pairs = [(ids[u], ids[v]) for u, v in self.edges]
        self.graph = core.FlowGraph(len(ids), pairs, ids["S"], ids["E"])

    def __getitem__(self, name):
        return (self.letters if len(name) == 1 else self.edges).index(name)

    def nodes(self, ids):
        return "".join(sorted(self.letters[node] for node in ids))

    def named_edges(self, ids):
        return " ".join(sorted(self.edges[edge] for edge in ids))

    def classes(self, ids):
        return {self.nodes(v for v, each in enumerate(ids) if each == one) for one in ids}


FRF_1 = Example("Sa ab ac bc cd ce df ef fb fE")
APT_1 = Example("Sa ab ac bc cd ce df ef fb fg gE")
# The text leaves open what follows k and h. Here they lead straight to END.
GCD_1 = Example("Sg ga gd ab ba bk df fc ce ed eh fh kE hE")
SSA_4 = Example("Sa ab ac bc bd ce dc df eb ef fg gh gE ha")
SSA_21 = Example("Sa ab bc bd ce de ef fr ag gh hi ij jk kl lj lm ip pm mn nh nq qg qr rE")


def test_finding_regions_fast_figure_1():
    x = FRF_1
    assert not core.is_reducible(x.graph)
    apt = core.control_dependence(x.graph)
    conds = [x.named_edges(apt.conds(x[v])) for v in "abcdef"]
    assert conds == ["Sa", "ab fb", "Sa fb", "cd", "ce", "Sa fb"]
    assert x.classes(core.control_regions(x.graph)) == {"ES", "a", "b", "cf", "d", "e"}


def test_the_region_from_c_to_f_lies_between_nodes_and_not_between_edges():
    x = FRF_1
    _, region = core.node_regions(x.graph).regions
    assert (region.entry, region.exit, x.nodes(region.nodes)) == (x["c"], x["f"], "cdef")
    assert region.nodes not in [r.nodes for r in core.program_structure_tree(x.graph).regions]


def test_roman_chariots_figures_1_5_and_8():
    x = APT_1
    apt = core.control_dependence(x.graph, alpha=1)
    routes = {edge: x.nodes(apt.cd(x[edge])) for edge in x.edges if apt.cd(x[edge])}
    assert routes == {"Sa": "acfg", "fb": "bcf", "cd": "d", "ce": "e", "ab": "b"}
    assert x.classes(apt.classes) == {"ES", "ag", "b", "cf", "d", "e"}
    assert [len(apt.conds(x[v])) for v in "abcdefgSE"] == [1, 2, 2, 1, 1, 2, 1, 0, 0]
    subzones = [x.nodes(apt.subzone(x[v])) for v in "abcdefgSE"]
    assert subzones == ["a", "b", "abc", "d", "e", "f", "fg", "S", "E"]
    assert apt.storage == 7


def test_roman_chariots_figure_12():
    """The worst query of a nest of 100 does five times the work without caching."""
    g = repeat_until_nest(100)

    def worst(alpha):
        apt = core.control_dependence(g, alpha=alpha)
        return max(map(apt.query_work, range(g.node_count)))

    assert worst(1 / 1024) == 101
    assert round(worst(1024) / 101) == 5
    # With n < 1/α - 1, every node is a zone, and the whole relation is stored.
    assert core.control_dependence(repeat_until_nest(30), alpha=1 / 32).storage == 30 * 33


def test_generalized_control_dependence_figures_1_and_3():
    x = GCD_1
    assert x.nodes(core.crowns(x.graph)) == "bef"
    classical, weak = core.postdominators(x.graph), core.loop_postdominators(x.graph)
    cut = [v for v, above in enumerate(classical.parent) if weak.parent[v] != above]
    assert x.nodes(cut) == "befg"
    siblings = core.sibling_connectivity_graph(x.graph)
    assert x["k"] in siblings[x["g"]]
    assert [x.nodes(siblings[x[v]]) for v in "ef"] == ["f", "e"]

    assert x.named_edges(core.control_dependence(x.graph).conds(x["k"])) == "ga"
    apt = core.control_dependence(x.graph, weak=True)
    assert x.named_edges(apt.conds(x["k"])) == "bk"
    assert x.nodes(apt.cd(x["gd"])) == "df"
    assert x.named_edges(apt.conds(x["E"])) == "bk eh fh"  # END waits for the loops too


def test_ssa_figures_4_8_and_10():
    x = SSA_4
    merges = core.merge_sets(x.graph)
    expected = {"": "SE", "a": "afgh", "abcf": "bcde"}
    for members, nodes in expected.items():
        assert {x.nodes(merges[x[v]]) for v in nodes} == {members}
    frontiers = core.dominance_frontiers(x.graph)
    assert [x.nodes(frontiers[x[v]]) for v in "bdf"] == ["cf", "cf", "a"]
    _, image = core.m_reduction(x.graph)
    assert [members for members in x.classes(image) if len(members) > 1] == ["bc"]


@pytest.mark.parametrize("algorithm", sorted(set(core.PHI_ALGORITHMS) - {"merge-forest"}))
def test_ssa_join_set_of_b_and_c(algorithm):
    x = SSA_4
    assert x.nodes(core.phi_placer(x.graph, algorithm).place([x["b"], x["c"]])) == "abcf"


def test_ssa_figures_14_and_15():
    x = SSA_4
    lazy = core.augmented_dominator_tree(x.graph, beta=float("inf"))
    assert x.named_edges(lazy.edge_frontier(x["a"])) == "ha"
    assert x.nodes(lazy.subzone(x["a"])) == "Eabcdefgh"
    # The text also puts g with h and END apart, but a node's children all join it or none does.
    adt = core.augmented_dominator_tree(x.graph, beta=1)
    assert [x.nodes(adt.subzone(x[v])) for v in "Sabc"] == ["S", "a", "bd", "ce"]


def test_ssa_figure_18():
    """In a nest of l loops, the nth header and its test have the n outer headers as frontier."""
    depth = 4
    found = core.merge_forest(repeat_until_nest(depth))
    for n in range(1, depth + 1):
        header, test = n + 1, 2 * depth - n + 2
        assert found.frontier(header) == found.frontier(test) == set(range(2, n + 2))


def test_ssa_figures_21_and_23():
    x = SSA_21
    found = core.merge_forest(x.graph)
    assert found.is_linear
    stacks = {"e": "cd", "r": "feb", "jm": "lkj", "m": "p", "gr": "qg", "ghr": "nmih", "": "ra"}
    for members, nodes in stacks.items():
        assert {x.nodes(found.frontier(x[v])) for v in nodes} == {members}
    assert x.nodes(found.self_loops) == "ghj"
    assert "jkl" in x.classes(found.frontier_classes())


def test_ssa_reducible_graph_without_a_merge_forest():
    x = Example("Ss sa sb sc sd ab bd ac ad cE dE")
    assert core.is_reducible(x.graph)
    with pytest.raises(ValueError, match="no forest"):
        core.merge_forest(x.graph)
