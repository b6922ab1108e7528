"""Random programs that alias and change real objects, in as many ways as we could think of.

Each name keeps one type, so that few runs raise. In the forms:

    P, Q   lists of numbers       B   a list of such lists     D   a dict of them
    I      an iterator of numbers O   an object with `.v`      F   a function of one number
    N      a number               K   a constant               LOG a global list
"""

import re

# A program has those of these that it mentions, inside its function or before it.
DEFINITIONS = """
def push(xs, v): xs.append(v)
--
def same(xs): return xs
--
def size(xs): return len(xs) + sum(xs)
--
def both(xs, ys): return ys, xs
--
def pack(*rest, **named): return [*rest, *named.values()]
--
def keep(box, xs): box.insert(0, xs)
--
def note(v): LOG.append(v)
--
def relay(v): return note(v)
--
def logged(): return LOG
--
def swap(xs):
    global LOG
    LOG = xs
--
def sink(v, acc=[0]):
    acc.append(v)
    return acc
--
def deep(xs, n):
    return deep(xs, n - 1) if n else xs.append(n) or xs
--
def adder(xs): return lambda v: xs.append(v)
--
def counter(start):
    def step(v):
        nonlocal start
        start += v
        return start
    return step
--
def drain(xs):
    for v in xs[:3]:
        xs.append(v)
        yield v
--
def guarded(xs):
    try:
        yield 1
        yield 2
    finally:
        xs.append(9)
--
def enrol(thing):
    LOG.append(7)
    return thing
--
def fail(xs): raise ValueError(xs)
--
class Cell:
    def __init__(self, v): self.v = v
    def add(self, n): self.v.append(n)
    def get(self): return self.v
    def tell(self): note(3)
    def pop(self): return self.v
--
class Heir(Cell):
    def add(self, n): super().add(n + 1)
--
class Shared:
    v = [0]
    @classmethod
    def adopt(cls, xs): cls.v = xs
--
class Sized(Cell):
    def __len__(self): return self.v.append(1) or 1
--
class Loud(Cell):
    def __repr__(self): return str(self.v.append(2))
--
class Summing(Cell):
    def __add__(self, n): return self.v.append(n) or self.v
--
class Equal(Cell):
    def __eq__(self, other): return not LOG.append(4)
--
class Lazy(Cell):
    @property
    def w(self): return self.v.append(5) or self.v
--
class Viewed(Cell):
    @property
    def w(self): return LOG
--
class Indexed(Cell):
    def __getitem__(self, n): return self.v.append(n) or self.v[n + 5]
--
class Setting(Cell):
    def __setattr__(self, name, v): vars(self)[name] = v; v.append(6)
--
class Calling(Cell):
    def __call__(self, n): self.v.append(n)
--
class Managing(Cell):
    def __enter__(self): return self.v
    def __exit__(self, kind, *_): self.v.append(int(kind is None)); return True
--
class Mortal(Cell):
    def __del__(self): self.v.append(8)
--
class Meta(type):
    def __init__(cls, *_): LOG.append(11)
--
class Base:
    def __init_subclass__(cls): LOG.append(12)
"""

SIMPLE = """
P = [K] | P = Q | P = Q[:] | P = Q + [N] | P = list(Q) | P = sorted(Q) | P, Q = Q, P | P = Q or P
P = Q if N % 2 else P | P = B[0] | P = B[-1] | P = D["a"] | P = D.get("b", Q) | P = O.v | P = LOG
P = max(B, key=len) | P = min(P, Q) | P = next(iter(B)) | P, *_ = B | *_, P = B | P = (Q, P)[N % 2]
P = same(Q) | P, Q = both(P, Q) | P = logged() | P = sink(N) | P = deep(Q, 2) | P = Shared.v
P = getattr(O, "v") | P = vars(O)["v"] | P = D.setdefault("c", Q) | P = copy.copy(B)[0]
P = [v for v in I] | P = [*I, K] | P = sum(B, []) | P = [x for x in B if x][0] | P = Q = [N]
P.append(N) | P.extend(I) | P += [N] | P += I | P *= 1 | P[0] = N | P[:1] = [N, K] | del P[1:]
P.sort() | P.reverse() | P.insert(0, N) | push(P, N) | push(v=N, xs=P) | push(*(P, N)) | deep(P, 1)
heapq.heappush(P, N) | operator.iadd(P, [N]) | list.append(P, N) | (P := Q).append(K)
[x.append(K) for x in B] | any(x.append(K) for x in B) | list(map(push, B, [N])) | random.shuffle(P)
B = [P] | B = [P, Q] | B = B[:] | B = B * 1 | B = B + [P] | B = pack(P, k=Q) | B = list(D.values())
B.append(P) | B[0] = P | B += [P] | B.extend([Q]) | keep(B, P) | B[0].append(N) | B[-1] += [N]
B = [x for _, x in enumerate(B)] | B = [y for x, y in zip(B, reversed(B))]
B = [v for k, v in D.items()] | D = {"a": P} | D = dict(a=P, b=Q) | D = {**D, "b": P}
D = dict([("a", P)]) | D.update(a=Q) | D["a"] = P | D["a"].append(N) | D |= {"b": P}
D.update([("a", P)]) | D = {k: P for k in "ab"} | D = collections.defaultdict(lambda: [0], a=P)
"z" in D and D["z"] | N = len(D) | I = iter(P[:4]) | I = reversed(P) | I = (v + N for v in P[:4])
I = drain(P) | I = map(abs, P[:3]) | I = guarded(P) | I = itertools.islice(I, 2) | I = iter(I)
I = (v for v, _ in zip(I, P)) | I = (F(v) or 0 for v in P[:2]) | I = ((N := v) for v in (1, 2))
I = [I][0] | I = {"i": I}["i"] | N = next(I, K) | N = sum(I) | N = K in I | N = max(I, default=K)
N = len(list(I)) | N = all(I) | N = len(P) | N = size(P) | N = P[-1] | N = P.count(K) | N += K
N = len(str(B)) | N = P == Q | N = len(f"{P}") | N = len("%s" % (B,)) | N = P is Q
N = len(",".join(map(str, I))) | N = F(K) or 0 | N = eval("len(p)") | N = len(locals()["q"])
N = random.randrange(9) | random.seed(N) | O = Cell(P) | O = Heir(P) | O = Sized(P) | O = Loud(P)
O = Equal(P) | O = Setting(P) | O = Shared() | O = types.SimpleNamespace(v=P) | O = Mortal(P)
O.v = P | O.v.append(N) | O.v += [K] | O.v[0] = N | setattr(O, "v", P) | Cell(P).add(N)
Heir(P).add(N) | P = Cell(Q).get() | Cell(P).tell() | Mortal(P) | P = Cell(Q).pop()
Shared.adopt(P) | Shared.v.append(N) | type(O).u = P | N = bool(O) | str(O) | f"{O}" | O == K
O in [K] | not O | P = Summing(Q) + N | P = Lazy(Q).w | P = Viewed(Q).w | repr([O])
K in Indexed(P[:0]) | F = Calling(P) | F = P.append | F = adder(P) | F = counter(N) | F = note
F = relay | F = lambda v: P.append(v) | F = lambda v, xs=P: xs.append(v)
F = functools.partial(push, P) | F = Cell(P).add | F = lambda v: N + v | F(N) | F(K)
sorted(P[:2], key=lambda v: F(v) or 0) | max([1, 2], key=lambda v: P.append(v) or v)
re.sub("a", lambda m: P.append(K) or "", "aa") | note(N) | relay(K) | swap(P) | LOG.append(N)
logged().append(K) | sink(K) | see(P) | see(N) | pass
"""

COMPOUND = """
if N % 2:/ |if len(P) > 2:/else:/ |for N in P[:2]:/ |for P in B[:2]:/ |for N in I:/ break
for _ in range(2):/ if N % 2: continue/ |for N in (1, 2):/ if len(P) > 2: break/else:/
try:/ fail(P)/except ValueError as error:/ error.args[0].append(K)/ |try:/finally:/
try:/ P[3]/except IndexError:/ |with Managing(P) as Q:/ |with Managing(P):/ 1 // (N % 2)/
with contextlib.suppress(StopIteration):/ N = next(I)/
with contextlib.ExitStack() as s:/ s.callback(F, K)/
match B:/ case [P, Q]: pass/ case [*_, P]: P.append(K) |match D:/ case {"a": P}: pass
match O:/ case object(v=P): pass |match P:/ case Q if N % 2: pass |def F(v):/ P.append(v)
def F(v, xs=P):/ xs[0] = v |@enrol/def F(v): return N |@same/def F(v): note(v)
class C:/ P.append(K) |class C(metaclass=Meta): pass |class C(Base): pass |@enrol/class C: pass
class C:/ v = P/O = C |def g(x=P.append(K)): pass |del P/P = [K] |del I/I = iter([K])
"""

MODULES = "collections contextlib copy functools heapq itertools operator random re types"
START = """\
random.seed(1)
n = m = 1
p = [1]
q = [2]
r = [3]
box = [[4]]
d = {"a": [5]}
it = iter([6, 7, 8])
o = types.SimpleNamespace(v=[9])
fn = abs"""
_SIMPLE = [form.strip() for form in re.split(r" \| |\n", SIMPLE.strip())]
_COMPOUND = re.split(r" \||\n", COMPOUND.strip())
_DEFINITIONS = {
    re.search(r"\w+ (\w+)", text)[1]: text.splitlines()
    for text in DEFINITIONS.strip().split("\n--\n")
}


def _fill(random, form):
    names = dict(zip("PQ", random.sample("pqr", 2), strict=True))
    names |= {"B": "box", "D": "d", "I": "it", "O": "o", "F": "fn"}
    names |= {"N": random.choice("nm"), "K": str(random.randint(0, 4))}
    return re.sub(r"\b[PQBDIOFNK]\b", lambda found: names[found[0]], form)


def _suite(random, depth, count):
    """In a compound form `/` ends a line, a space indents, and a suite is filled at its end."""
    lines = []
    for _ in range(count):
        if not depth or random.random() < 0.8:
            lines.append(_fill(random, random.choice(_SIMPLE)))
            continue
        parts = _fill(random, random.choice(_COMPOUND)).replace("//", "÷").split("/")
        for part, following in zip(parts, [*parts[1:], None], strict=True):
            lines += [part.replace("÷", "//")] * bool(part)
            if (
                following is not None
                and part.endswith(":")
                and not part.startswith(("class", "def", "match"))
            ):
                lines += (f" {line}" for line in _suite(random, depth - 1, random.randint(1, 2)))
    return lines


def _indent(lines):
    return [f"    {line}" for line in lines]


def write_program(random, depth=2, scope="function"):
    body = [*START.splitlines(), *_suite(random, depth, random.randint(4, 6 + 4 * depth))]
    body += [f"see({name})" for name in ("n", "p", "q", "box", "d", "LOG", "o.v", "list(it)")]
    wanted = re.findall(r"\w+", " ".join(body))
    for word in wanted:
        if word in _DEFINITIONS:
            wanted += set(re.findall(r"\w+", " ".join(_DEFINITIONS[word]))) - set(wanted)
    definitions = [line for name, text in _DEFINITIONS.items() if name in wanted for line in text]
    top = [*(f"import {name}" for name in MODULES.split() if name in wanted), "LOG = [0]"]
    if scope == "module":
        lines = [*top, *definitions, *body]
    elif random.random() < 0.5:
        lines = [*top, *definitions, "def f(a, b):", *_indent(body)]
    else:
        lines = [*top, "def f(a, b):", *_indent(definitions + body)]
    return "\n".join(lines) + "\n"
