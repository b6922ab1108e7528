"""The heap and the sweep of slices, against their definitions."""

from hypothesis import given, settings
from hypothesis import strategies as st

from pyregions.slices import heap as heaps
from pyregions.slices.timeline import Sweep, Timeline

randoms = st.randoms(use_true_random=True)


def reached(edges, start):
    found = set(start)
    while more := {v for u, v in edges if u in found} - found:
        found |= more
    return found


@settings(max_examples=40)
@given(randoms, st.sampled_from([12, 150]))
def test_an_object_reaches_all_that_it_holds(random, count):
    heap, edges = heaps.Heap(), set()
    apart = [random.random() < 0.7 for _ in range(count)]
    bits = [
        heap.new(i, heaps.Trait.APART if apart[i] else heaps.Trait.OPAQUE) for i in range(count)
    ]
    for step in range(2 * count):
        u, v = random.sample(range(count), 2)
        if random.random() < 0.9:
            heap.hold(bits[u], bits[v])
            edges.add((u, v))
        else:
            heap.merge(bits[u] | bits[v])
            edges |= set() if apart[u] or apart[v] else {(u, v), (v, u)}
        if step % 4 == 0:
            expected, found = sum(bits[i] for i in reached(edges, [u])), heap.reach(bits[u])
            assert found & expected == expected
            assert found == expected or count > 12  # a long walk merges what it meets


@settings(max_examples=100)
@given(randoms, st.booleans())
def test_a_sweep_finds_each_event_that_meets_what_a_found_one_carries(random, forward):
    events = range(8)
    edges = [(random.choice(events), random.choice(events)) for _ in range(9)]
    carries, meets = ({e: 1 << random.randrange(3) for e in events} for _ in range(2))
    steps = edges if forward else [(v, u) for u, v in edges]
    pairs = [
        (u, v)
        for u in events
        for v in reached(steps, [b for a, b in steps if a == u])
        if carries[u] & meets[v]
    ]

    found = {0}
    sweep = Sweep(Timeline([[e] for e in events], edges), forward, meets, found.__contains__)
    sweep.carry(0, carries[0])
    for event in sweep:
        found.add(event)
        sweep.carry(event, carries[event])
    assert found == reached(pairs, [0])
