"""Random programs in the whole of Python, nested freely. They always end; `world.run` runs them.

    text = write_program(Random(seed), depth=2)                   # def f(a, b): …
    text = write_program(Random(seed), scope="module", without={"class", "del"})

The variables `a` to `d` hold `world.Value`s, which allow every operation, and `t` and `u` hold
anything. Nested functions and classes have names of their own, so no call recurses without end.
"""

import re
import sys
import warnings
from dataclasses import dataclass, field, replace
from itertools import count

from . import forms

FEATURES = frozenset(
    {"annotation", "async", "class", "comprehension", "def", "del", "except*", "global", "import"}
    | {"lambda", "lines", "match", "mutation", "nonlocal", "try", "walrus", "with", "yield"}
)
_VALUES, _JUNK = ("a", "b", "c", "d"), ("t", "u")
_HOLE = re.compile(r"\$(\w)")
_ATOM = re.compile(r"[\w.]+")
_PROBES = ("t = $X", "t = $X", "$X", "if $X: t = 1", "t = ($X) or $k", "while $X: break")
_CLAUSES = ("A", "B", "(A, TypeError)", "Exception", "NameError", "A if $r else B")


@dataclass(frozen=True)
class Place:
    """What may be written at one point of a program."""

    scope: str
    allows: frozenset
    reads: tuple = (*_VALUES, "G")
    writes: tuple = _VALUES
    calls: list = field(default_factory=list)
    """Templates that call the functions defined so far."""
    jumps: tuple = ()

    def without(self, *needs):
        return replace(self, allows=self.allows.difference(needs))


def write_program(random, depth=2, scope="function", without=(), version=sys.version_info[:2]):
    """Source text that compiles. `without` names FEATURES; `version` is the newest syntax."""
    assert FEATURES.issuperset(without)
    return _compiling(random, without, version, lambda writer: writer.program(depth, scope))


def write_probes(random, version=sys.version_info[:2]):
    """A function, class or module of `try`s around one small statement each.

    A handler runs only if that statement raises, which tests each claim that something cannot.
    """
    return _compiling(random, (), version, _Writer.probes)


def _compiling(random, without, version, write):
    versions = {f"3.{minor}" for minor in range(12, version[1] + 1)}
    while True:  # a few rules, such as that a pattern binds a name once, are left to the compiler
        text = write(_Writer(random, FEATURES.difference(without) | versions))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                compile(text, "<program>", "exec")
        except (SyntaxError, SystemError):
            continue
        return text


def _indent(lines):
    return [f"    {line}" for line in lines]


class _Writer:
    def __init__(self, random, features):
        self.random = random
        self.features = features
        self.numbers = count(1)

    def chance(self, share):
        return self.random.random() < share

    def pick(self, table, place):
        return self.random.choice([template for needs, template in table if needs <= place.allows])

    def program(self, depth, scope):
        start = ["c = d = mix(a, b)", "t = u = None"]
        end = ["see(a, b)", "see(c, d)", "see(t, u)"]
        if scope == "module":
            place = Place("module", self.features - {"yield"} | {"module", "unguarded"})
            lines = ["a, b = G.attr, -G", *start, *self.suite(place, depth, 4, False), *end]
        else:
            word, place = self.function_place(Place("module", self.features))
            if "global" in self.features and self.chance(0.1):
                start, place = ["global G", *start], replace(place, writes=(*_VALUES, "G"))
            body = [*start, *self.suite(place, depth, 4, False), *end]
            lines = [f"{word} f(a, b):", *_indent(body)]
        return self.text(lines)

    def probes(self):
        scope = self.random.choice(["function", "function", "class", "module"])
        word, place = self.function_place(Place("module", self.features))
        if scope != "function":
            place = Place(scope, self.features - {"yield"})
        lines = ["a, b = G.attr, -G", "c = d = mix(a, b)", "t = u = None"]
        lines += ["if shape(a) is None: del b, u"] * self.chance(0.5)
        for _ in range(6):
            statement = self.pick(forms.STATEMENTS, place)
            if self.chance(0.8):
                statement = self.random.choice(_PROBES).replace(
                    "$X", self.pick(forms.ANYTHING, place)
                )
            statement = self.fill(statement, place, self.random.choice([0, 0, 1]))
            lines += ["try:", f"    {statement}", "except Exception:", "    see(c, t)"]
        header = {"function": f"{word} f(a, b):", "class": "class C(metaclass=Picky):"}.get(scope)
        return self.text([header, *_indent(lines)] if header else lines)

    def text(self, lines):
        text = "\n".join(lines) + "\n"
        share = self.random.choice([0, 0.1, 0.4]) if "lines" in self.features else 0
        text = re.sub("¶", lambda _: "\n" + " " * 24 if self.chance(share) else "", text)
        return text.replace("⏎", "\n")

    def function_place(self, outer):
        allows, word = set(self.features) - {"yield"} | {"sync"}, "def"
        if "async" in self.features and self.chance(0.2):
            allows, word = allows - {"sync"} | {"await"}, "async def"
        if "yield" in self.features and self.chance(0.2):
            allows.add("yield")
        returns = ["return"] if {"yield", "await"} <= allows else ["return", "return $X"] * 2
        return word, Place("function", frozenset(allows), calls=[*outer.calls], jumps=(*returns,))

    # Expressions

    def fill(self, template, place, depth=None):
        if depth is None:
            depth = self.random.choice([0, 0, 1, 1, 2, 3])
        if "$C" in template:
            clauses, place = self.clauses(place, depth, template)
            template = template.replace("$C", clauses)
        return _HOLE.sub(lambda hole: self.hole(hole[1], place, depth), template)

    def hole(self, letter, place, depth):
        choose = self.random.choice
        if letter in "vx":
            text = self.hole(letter.upper(), place, depth)
            return text if _ATOM.fullmatch(text) and not text[0].isdigit() else f"({text})"
        if letter in "VX":
            if depth <= 0 or self.chance(0.3):
                return choose(place.reads + _JUNK * (letter == "X"))
            if place.calls and self.chance(0.15):
                return self.fill(choose(place.calls), place, depth - 1)
            table = forms.ANYTHING if letter == "X" and self.chance(0.7) else forms.VALUES
            return self.fill(self.pick(table, place), place, depth - 1)
        if letter == "L":
            inner = place.without("await", "yield", "walrus")
            return self.hole("v", replace(inner, reads=(*place.reads, "p")), depth)
        if letter == "T":
            return self.fill(self.pick(forms.TARGETS, place), place, depth - 1)
        if letter in "sP":
            return self.fill(
                self.pick(forms.SMALL if letter == "s" else forms.PATTERNS, place), place
            )
        words = {"n": place.writes, "r": place.reads, "j": _JUNK, "R": _JUNK, "k": forms.CONSTANTS}
        return choose((words | {"o": forms.OPERATORS, "c": forms.COMPARISONS})[letter])

    def clauses(self, place, depth, template):
        """The `for`s and `if`s of a comprehension, and the place inside it."""
        is_async = "await" in place.allows and template.startswith(("[", "{", "drive"))
        inner = place.without("yield", *["await"] * (not is_async))
        if place.scope == "class":
            inner = inner.without("walrus")
        names = [self.random.choice("xxxyyd") for _ in range(self.random.choice([1, 1, 2]))]
        writes = tuple(name for name in place.writes if name not in names)
        inner = replace(inner, writes=writes) if writes else inner.without("walrus")
        text, source = [], place
        for name in names:
            word = "async for" if is_async and self.chance(0.4) else "for"
            target = self.random.choice([name, name, name, f"{name}, *_"])
            iterable = "$v" if word != "for" else self.random.choice(["$v", "$v", "[$V]", "$I"])
            if iterable == "$I":
                iterable = "[$V $C]" if depth > 0 else "($V, $V)"
            iterable = self.fill(iterable, source.without("walrus"), depth - 1)
            inner = source = replace(inner, reads=(*inner.reads, name, name))
            text.append(f"{word} {target} in {iterable}")
            if self.chance(0.4):
                binds = "walrus" in inner.allows and self.chance(0.4)
                text.append(self.fill("if ($n := $V)" if binds else "if $x", inner, depth))
        return "¶ ".join(text), inner

    # Statements

    def suite(self, place, depth, most=2, may_jump=True):
        kinds = ["if", "if", "for", "while", "try", "try", "with", "match", "except*"]
        kinds = [
            k for k in (*kinds, "def", "def", "class") if k in self.features or k not in FEATURES
        ]
        lines = []
        for _ in range(self.random.randint(most // 2, most)):
            if depth > 0 and self.chance(0.55):
                write = getattr(self, "write_" + self.random.choice(kinds).replace("*", "_star"))
                lines += write(place, depth - 1)
            else:
                lines.append(self.fill(self.pick(forms.STATEMENTS, place), place))
        if may_jump and self.chance(0.2):
            raises = ["raise A", "raise B($X) from None", "raise"]
            lines.append(self.fill(self.random.choice([*raises, *place.jumps]), place))
            if self.chance(0.15):
                lines.append(self.fill(self.pick(forms.STATEMENTS, place), place))
        return lines

    def clause(self, header, place, depth, inner=None):
        header, body = self.fill(header, place), self.suite(inner or place, depth)
        is_simple = len(body) == 1 and not re.match(r"(if|for|with|async)\b", body[0])
        if is_simple and self.chance(0.1):
            return [f"{header} {body[0]}"]
        return [header, *_indent(body)]

    def otherwise(self, place, depth, share=0.3):
        return self.clause("else:", place, depth) if self.chance(share) else []

    def write_if(self, place, depth):
        lines = self.clause("if $X:", place, depth)
        while self.chance(0.2):
            lines += self.clause("elif $X:", place, depth)
        return lines + self.otherwise(place, depth, 0.5)

    def in_loop(self, place):
        return replace(place, jumps=(*place.jumps, "break", "break", "continue", "continue"))

    def write_for(self, place, depth):
        headers = ["for $T in $V:", "for $n in $V:", "for $n in $v, $v:", "for $j in $X:"]
        headers += ["async for $T in $V:"] * 3 * ("await" in place.allows)
        lines = self.clause(self.random.choice(headers), place, depth, self.in_loop(place))
        return lines + self.otherwise(place, depth)

    def write_while(self, place, depth):
        turns = f"i{next(self.numbers)}"
        test = self.random.choice(["$X", "$X", "True", f"{turns} < 2", f"{turns} < 2 and $x"])
        body = [f"{turns} += 1", *[f"if {turns} > 2:", "    break"] * (turns not in test)]
        body += self.suite(self.in_loop(place), depth)
        header = self.fill(f"while {test}:", place)
        return [f"{turns} = 0", header, *_indent(body), *self.otherwise(place, depth)]

    def write_try(self, place, depth):
        place = place.without("unguarded")
        lines = self.clause("try:", place, depth)
        clauses = self.random.sample(_CLAUSES, self.random.choice([0, 1, 1, 1, 2]))
        clauses = [f"except {kind}{' as $j' * self.chance(0.3)}:" for kind in clauses]
        clauses += ["except:"] * self.chance(0.2)
        for header in clauses:
            lines += self.clause(header, place, depth)
        if clauses:
            lines += self.otherwise(place, depth)
        if not clauses or self.chance(0.25):
            lines += self.clause("finally:", place, depth)
        return lines

    def write_except_star(self, place, depth):
        place = place.without("unguarded")
        lines = self.clause("try:", place, depth)
        for kind in self.random.sample(_CLAUSES[:5], self.random.randint(1, 2)):
            header = f"except* {kind}{' as $j' * self.chance(0.3)}:"
            lines += self.clause(header, place, depth, replace(place, jumps=()))
        lines += self.otherwise(place, depth, 0.2)
        return lines + (self.clause("finally:", place, depth) if self.chance(0.2) else [])

    def write_with(self, place, depth):
        items = ["$v", "$v as $T", "$v as $n, $v", "(¶$v as $n,¶ $v as $T¶)"]
        word = "async with" if "await" in place.allows and self.chance(0.6) else "with"
        return self.clause(f"{word} {self.random.choice(items)}:", place, depth)

    def write_match(self, place, depth):
        subject = self.random.choice(["shape($V)", "shape($V)", "$V", "$v, $v", "$X"])
        patterns = []
        for _ in range(self.random.randint(1, 3)):
            pattern = self.fill("$P", place)
            names = re.findall(r"\b[abcdtuG]\b(?!\.)", pattern.replace("t] | {'k': t", "t"))
            is_legal = len(set(names)) == len(names) and not (names and "| Value" in pattern)
            patterns.append(pattern if is_legal else "None")
        patterns += self.random.choice([[], [], ["_"], ["$j"]])
        cases = []
        for pattern in patterns:
            cases += self.clause(f"case {pattern}{' if $x' * self.chance(0.3)}:", place, depth)
        return [self.fill(f"match {subject}:", place), *_indent(cases)]

    def write_def(self, place, depth):
        name = f"g{next(self.numbers)}"
        word, inner = self.function_place(place)
        own = self.random.sample(_VALUES, 2)
        body = [f"{own[1]} = p", "t = u = None"]
        is_nested = place.scope == "function"
        shared = [n for n in place.writes if n not in own and n != "G" and self.chance(0.3)]
        keyword = "nonlocal" if is_nested else "global"
        if shared and keyword in self.features and place.scope != "class":
            body.insert(0, f"{keyword} {', '.join(shared)}")
            own += shared
        inner = replace(inner, writes=tuple(own))
        if self.chance(0.2):
            body.insert(0, '"""Text."""')
        if place.scope != "class" and self.chance(0.2):
            body.append(f"see(drive({name}(p, p, again=False)) if again else p)")
        body += self.suite(inner, depth, 3)
        if "return $X" in inner.jumps:
            body.append(self.fill("return $V", inner))

        plain = place.without("walrus", "yield", "await")
        signatures = [f"({own[0]}, p=$V, *, again=True)", f"({own[0]}, /, p=G,¶ *_, again=1, **k)"]
        if "annotation" in self.features:
            signatures.append(f"({own[0]}: $r, p=G, again=True) -> $r")
            signatures += [f"[K: int]({own[0]}: K, p=G, again=True)"] * ("3.12" in self.features)
        header = self.fill(f"{word} {name}{self.random.choice(signatures)}:", plain)
        lines = [*["@keep"] * self.chance(0.2), header, *_indent(body)]
        call = f"drive({name}($V))"
        if place.scope != "class":
            place.calls.append(call)
        return lines + [self.fill(f"$n = {call}", place, 0)] * self.chance(0.7)

    def write_class(self, place, depth):
        name = f"C{next(self.numbers)}"
        own = tuple(self.random.sample(_VALUES, 2))
        inner = Place("class", self.features - {"yield"}, writes=own, calls=[*place.calls])
        bases = ["", "(metaclass=Picky)", "(object,¶ metaclass=Picky)"]
        bases += ["[K]"] * ({"3.12", "annotation"} <= self.features)
        body = [f"{own[0]} = {own[1]} = G", "t = u = None", *self.suite(inner, depth, 3)]
        header = f"class {name}{self.random.choice(bases)}:"
        return [*["@keep"] * self.chance(0.2), header, *_indent(body), f"see({name}.{own[0]})"]
