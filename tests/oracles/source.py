"""The source oracle: random functions, and their facts worked out slowly from the AST."""

import ast

import pyregions

from ..core import definitions as slow

NAMES = "abcd"
TESTS = (
    "{}",
    "not {}",
    "{} < {}",
    "{} is None",
    "{} is not None",
    "{} not in {}",
    "not {} is {}",
    "not ({} in {})",
    "check({})",
    "0 < {} < 9",
)
SIMPLE = ("{} = {} + 1", "{} = 0", "{} = {}", "{} += 2", "use({})", "pass")
EXITS = ("return {}", "return", "return None", "return 1", "raise Stop({})")


def write_function(random, depth=3):
    def fill(template):
        return template.format(*(random.choice(NAMES) for _ in range(2)))

    def test():
        operands = [fill(random.choice(TESTS)) for _ in range(random.choice([1, 1, 1, 2, 3]))]
        return "".join(
            f" {random.choice(['and', 'or'])} " * bool(i) + o for i, o in enumerate(operands)
        )

    def suite(depth, in_loop):
        lines = []
        for _ in range(random.randint(1, 3)):
            kind = random.choice(["simple"] * 3 + ["if", "if", "for", "while"] * bool(depth))
            if kind == "simple":
                lines.append(fill(random.choice(SIMPLE)))
            elif kind == "if":
                for i in range(random.choice([1, 1, 2, 3])):
                    lines += [f"{'el' * bool(i)}if {test()}:", *suite(depth - 1, in_loop)]
            elif kind == "for":
                lines += [
                    fill(random.choice(["for {} in {}:", "for {} in (1, 2):"])),
                    *suite(depth - 1, True),
                ]
            else:
                lines += [
                    f"while {random.choice([test(), test(), 'True'])}:",
                    *suite(depth - 1, True),
                ]
            if kind != "simple" and random.randint(0, 2) == 2:
                lines += ["else:", *suite(depth - 1, in_loop)]
        if random.randint(0, 4) == 4:
            lines.append(fill(random.choice(["break", "continue"] * 4 * in_loop + [*EXITS])))
        return [f"    {line}" for line in lines]

    body = suite(depth, False)
    return "\n".join(
        ["def f(a, b):", "    c = 0", *body, *[fill("    return {}")] * random.randint(0, 1), ""]
    )


class Model:
    """A graph with one node for each statement, operand of a test, or part of a `for`."""

    def __init__(self, text):
        self.text = text
        self.function = ast.parse(text).body[0]
        self.line, self.reads, self.writes = [1, 0], [set(), set()], [{"a", "b"}, set()]
        self.edges, self.labels, self.node_of = [], {}, {}
        self.link(0, self.suite(self.function.body, 1, None))
        self.live = slow.reach(self.edges, 0)
        kept = [e for e, (u, _) in enumerate(self.edges) if u in self.live]
        self.labels = [self.labels.get(e) for e in kept]
        self.edges = [self.edges[e] for e in kept]
        self.lines = {self.line[v] for v in self.live - {0, 1}}

    def node(self, line, *parts):
        names = [
            n for part in parts for n in ast.walk(part) if isinstance(n, ast.Name) and n.id in NAMES
        ]
        augmented = any(isinstance(part, ast.AugAssign) for part in parts)
        self.line.append(line)
        self.reads.append({n.id for n in names if isinstance(n.ctx, ast.Load) or augmented})
        self.writes.append({n.id for n in names if isinstance(n.ctx, ast.Store)})
        return len(self.line) - 1

    def link(self, source, target, *label):
        if label:
            self.labels[len(self.edges)] = label
        self.edges.append((source, target))
        return source

    def test(self, test, yes, no):
        if isinstance(test, ast.BoolOp):
            first = self.test(test.values[-1], yes, no)
            for operand in reversed(test.values[:-1]):
                first = self.test(
                    operand, *((first, no) if isinstance(test.op, ast.And) else (yes, first))
                )
            return first
        node, text = self.node(test.lineno, test), ast.get_source_segment(self.text, test)
        if text == "True":
            return self.link(node, yes)
        self.link(node, yes, test.lineno, text, "true")
        return self.link(node, no, test.lineno, text, "false")

    def suite(self, body, after, loop):
        for statement in reversed(body):
            after = self.node_of[statement] = self.statement(statement, after, loop)
        return after

    def statement(self, s, after, loop):
        if isinstance(s, ast.If):
            return self.test(
                s.test, self.suite(s.body, after, loop), self.suite(s.orelse, after, loop)
            )
        if isinstance(s, ast.While):
            head = self.node(s.lineno)
            body, done = self.suite(s.body, head, (head, after)), self.suite(s.orelse, after, loop)
            return self.link(head, self.test(s.test, body, done))
        if isinstance(s, ast.For):
            head, target = self.node(s.lineno), self.node(s.lineno, s.target)
            text = self.text.splitlines()[s.lineno - 1].strip(" :")
            self.link(head, target, s.lineno, text, "next")
            self.link(head, self.suite(s.orelse, after, loop), s.lineno, text, "done")
            self.link(target, self.suite(s.body, head, (head, after)))
            return self.link(self.node(s.lineno, s.iter), head)
        if isinstance(s, ast.Break | ast.Continue):
            after = loop[isinstance(s, ast.Break)]
        return self.link(
            self.node(s.lineno, s), 1 if isinstance(s, ast.Return | ast.Raise) else after
        )

    def ends(self):
        return self.live <= slow.reach([(v, u) for u, v in self.edges], 1)

    def conditions(self):
        below = slow.postdominance(len(self.line), [*self.edges, (0, 1)], 1)
        dependent = slow.dependences(self.edges, below)
        return {
            s.lineno: {
                label or (1, None, "entry")
                for label, nodes in zip(self.labels, dependent, strict=True)
                if v in nodes
            }
            for s, v in self.node_of.items()
            if v in self.live
        }

    def arrivals(self, source, stops):
        """The nodes that are reached from `source` without passing through one of `stops`."""
        onward = [(u, v) for u, v in self.edges if u not in stops]
        return set().union(*(slow.reach(onward, v) for u, v in self.edges if u == source))

    def data_flow(self):
        uses, joins = {}, {}
        parent = slow.parents(slow.dominance(len(self.line), self.edges, 0))
        for name in NAMES:
            writers = {v for v in self.live if name in self.writes[v]}
            readers = {v for v in self.live if name in self.reads[v]}
            reaches = {w: self.arrivals(w, writers) for w in writers}
            # A read that succeeds shows that the variable is bound.
            unbound = set() if 0 in writers else self.arrivals(0, writers | readers)
            if not writers and not any(name in names for names in self.writes):
                continue  # a global
            for v in self.live:
                lines = {self.line[w] for w in writers if v in reaches[w]}
                if v in readers:
                    known, doubt = uses.get((name, self.line[v]), (set(), False))
                    uses[name, self.line[v]] = known | lines, doubt or v in unbound
                is_join = any(
                    v in slow.reach_strictly(self.edges, w, parent[v]) for w in writers - {0}
                )
                is_live = v in readers or (v not in writers and self.arrivals(v, writers) & readers)
                if v > 1 and is_join and is_live:
                    joins.setdefault((name, self.line[v]), set()).update(lines)
        return uses, joins

    def statement_regions(self):
        """The lines of each `if` and loop that nothing jumps out of."""
        for s, node in self.node_of.items():
            if node not in self.live or not isinstance(s, ast.If | ast.For | ast.While):
                continue
            last, inner = s.end_lineno, s.body + s.orelse
            if not isinstance(s, ast.If):
                has_break = any(isinstance(jump, ast.Break) for jump in self.jumps(s.body))
                last, inner = (last, s.orelse) if has_break else (s.body[-1].end_lineno, [])
                if any(isinstance(jump, ast.Return | ast.Raise) for jump in self.jumps(s.body)):
                    continue
                if ast.unparse(getattr(s, "test", s)) == "True" and node not in self.arrivals(
                    node, self.outside(s)
                ):
                    continue  # `while True` that never goes round leaves no trace of a loop
            if not self.jumps(inner):
                yield tuple(sorted(n for n in self.lines if s.lineno <= n <= last))

    def outside(self, s):
        return {v for v, line in enumerate(self.line) if not s.lineno <= line <= s.end_lineno}

    def jumps(self, body):
        """The reachable jump statements that leave a suite."""
        found = []
        for s in body:
            if isinstance(s, ast.Return | ast.Raise | ast.Break | ast.Continue):
                found += [s] * (self.node_of[s] in self.live)
            elif isinstance(s, ast.If):
                found += self.jumps(s.body + s.orelse)
            elif isinstance(s, ast.For | ast.While):
                found += [j for j in self.jumps(s.body) if isinstance(j, ast.Return | ast.Raise)]
                found += self.jumps(s.orelse)
        return found


def check(text):
    """Assert that the analysis and the model agree. False if the function has an endless loop."""
    model = Model(text)
    if not model.ends():
        return False
    analysis = pyregions.analyze_source(text)[1]
    conditions = {n: set(r.conditions) for r in analysis.control_regions for n in r.lines}
    assert conditions == model.conditions(), text
    assert len({frozenset(c) for c in conditions.values()}) == len(analysis.control_regions), text
    uses, joins = model.data_flow()
    assert {
        (u.variable, u.line): (set(u.definitions), u.maybe_unbound) for u in analysis.uses
    } == uses, text
    assert {(j.variable, j.line): set(j.definitions) for j in analysis.joins} == joins, text
    regions = {region.lines for region in analysis.regions[1:]}
    assert [lines for lines in model.statement_regions() if lines not in regions] == [], text
    assert set(analysis.unreachable) == {s.lineno for s in model.node_of} - model.lines, text
    check_wrapped(text, model)
    return True


WRAPPERS = (
    ("try:", "finally: done()"),
    ("try: start()\n    except Stop as stop:", ""),
    ("try: start()\n    finally:", ""),
)


def check_wrapped(text, model):
    """Clean-up around a body must not change what the body's own tests decide."""
    header, *body = text.splitlines()
    modelled = model.conditions()
    for opening, closing in WRAPPERS:
        shift = 1 + opening.count("\n")
        lines = [header, f"    {opening}", *(f"    {line}" for line in body), f"    {closing}"]
        analysis = pyregions.analyze_source("\n".join(lines))[1]
        found = {
            line - shift: {
                (c.line - shift, c.outcome) if c.line > 1 + shift else "outside"
                for c in region.conditions
            }
            for region in analysis.control_regions
            for line in region.lines
        }
        for line, conditions in modelled.items():
            expected = {(n, outcome) if n > 1 else "outside" for n, _, outcome in conditions}
            assert found.get(line, expected) == expected, (line, opening, text)
