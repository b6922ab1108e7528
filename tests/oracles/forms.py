"""The templates of the wide grammar: every expression, simple statement and pattern of Python.

A row is `needs | template`. A need is a feature that a caller may turn off, something that the
place must allow (`await`, `yield`, `walrus`, `module`), or a first version. The holes are:

    $v  an expression that gives a `world.Value`    $x  one of any type
    $V, $X  the same where it needs no parentheses
    $n  a variable that holds Values, to assign     $j  one that holds anything
    $T  a target    $k  a constant    $s  a small expression, fit for an f-string
    $o  a binary operator    $c  a comparison    $P  a pattern
    $C  the clauses of a comprehension, whose variables the template's other holes can read
    $L  the body of a lambda of `p`
    ¶   a place where the line may be broken
"""


def _table(text):
    rows = [row.partition(" | ") for row in text.strip("\n").splitlines()]
    return [(frozenset(needs.split()), template) for needs, _, template in rows]


OPERATORS = ["+", "-", "*", "/", "//", "%", "**", "@", "<<", ">>", "&", "|", "^"]
COMPARISONS = ["<", "<=", "==", "!=", ">", ">="]
CONSTANTS = ["None", "True", "False", "0", "1", "-1", "300", "1.5", "...", "()", "(1, 2)"]
CONSTANTS += ["''", "'k'", "b'k'", "__debug__", "2 + 3"]

VALUES = _table("""
         | $v $o $v
         | ($v¶ $o $k)
         | -$v
         | +$v
         | ~$v
         | $v.attr
         | $v[¶$X]
         | $v[$x:$x]
         | $v[::$x]
         | $v[1:2]
         | $v[$x, ..., *$v]
         | $v(¶$X)
         | ($v¶.method($X)¶.method(key=$X))
         | $v(*$v,¶ **$v)
         | $v if $x else $v
         | ($v¶ if $x¶ else $v)
         | $v and $v
         | ($v¶ or $v¶ or $v)
         | $v and $v or $v
         | $v $c $v
         | ($v $c $v¶ $c $v)
         | mix(¶$X,¶ $X¶)
         | mix($X)
walrus   | ($n :=¶ $V)
walrus   | ($n := $V)
lambda   | (lambda p, q=$v:¶ $L)($V)
lambda   | (lambda *p: mix($L))()
comprehension | drive($x¶ $C)
await    | await $v
yield    | (yield $V)
yield    | (yield)
yield sync | (yield from $v)
""")

ANYTHING = _table("""
         | $k
         | not $x
         | not not $x
         | $x is None
         | $x is not None
         | $v is $v
         | $v is $v is not $v
         | $k is $k
         | $x in $v
         | $v not in (1, 2)
         | $v in {1, 2}
         | $k $c $v in $v
         | $x and $x
         | $x or $k
         | ($k and¶ $x)
         | ($x or $x) and not $x
         | $x if $x else $k
         | $k if $x else $x
         | $x if $k else $x
         | $v if $x else $v is None
         | [¶$X,¶ $X¶]
         | [1, 2, 3]
         | []
         | [*$x]
         | [*$k]
         | [*($v if $x else ())]
         | {*($v or (1, 2))}
         | ($X,¶ *$v)
         | ($X, $k)
         | {$V,¶ $k}
         | {1, 2, 3}
         | {}
         | {'k': $X,¶ 'j': $X}
         | {$v: $X,¶ **$v}
         | f"{$s}"
         | f"k{$s!r:>{$s}} {$s=}"
         | '%s k %r' % (¶$V, $V)
3.14     | t"k{$s} {$s!r}"
walrus   | ($j := $X)
lambda   | lambda p=$v: $L
comprehension | [¶$X¶ $C¶]
comprehension | [$X $C]
comprehension | {$V¶ $C}
comprehension | {$v: $X¶ $C}
comprehension | any($x¶ $C)
comprehension | all($x $C)
comprehension | tuple($x $C)
comprehension | list($x $C)
comprehension | set($v $C)
comprehension 3.15 | [*$v $C]
comprehension 3.15 | {**$v $C}
""")

SMALL = _table("""
         | $r
         | $r.attr
         | $r if $r else $r
         | $r or $r
""")

TARGETS = _table("""
         | $n
         | $n
         | $n
         | ($n,¶ $n)
         | [$n, *$j]
         | ($n, ($T, $n))
mutation | $v.attr
mutation | $v[$X]
mutation | $v[$x:]
""")

PATTERNS = _table("""
         | 1
         | 'k'
         | None
         | True
         | G.attr
         | 1 | 2 | None
         | (1 | 2) as $j
         | []
         | [$P, $P]
         | [$n, *$j]
         | [_, *_]
         | [$P, $n]
         | {'k': $P}
         | {'k': $n, **$j}
         | {}
         | Value()
         | Value($n, attr=$P)
         | int($j)
         | [1, t] | {'k': t}
         | [$P, _] | Value()
""")

STATEMENTS = _table('''
         | $n = $V
         | $n = $V
         | $n = $V
         | $j = $X
         | $j = $X
         | $j = $k
         | see($r)
         | see($r, $R)
         | see(¶$X)
         | $X
         | $r
         | $T = $V
         | $n = $T = $V
         | $n, $n = $V, $V
         | $n, $n = $r, $r
         | $n $o= $V
         | $n = $V; see($r)
         | pass
         | ...
         | assert $X
         | assert $x, $X
annotation | $n: int = $V
annotation | $n: int
lines    | $j = """⏎text⏎"""
mutation | $v.attr $o= $V
mutation | $v[$X] $o= $V
mutation | $v[$x:$x] += $V
mutation | del $v.attr, $v[$X]
del      | del $n
del      | del ($j,¶ $n)
import   | import math as $j
import   | import os.path as $j
import   | from math import (pi as $j,¶ e as $j)
import   | from math import missing as $j
import module | from keyword import *
import module unguarded 3.15 | lazy import math as $j
annotation 3.12 | type $j = list[int]
annotation 3.12 | type $j[K: int] = list[K]
''')
