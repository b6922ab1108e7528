"""The model of a file and its functions: facts in source lines, as data.

Every command asks this model, and none keeps a copy. The flow graph decides what can happen,
and the syntax tree only says where. Nothing here formats, or imports a feature.

    region          lines with one way in and one way out
    open region     a compound statement that something jumps out of
    condition       a test and the outcome that makes a line run
    control region  the lines that run under the same conditions
    join            a place where several definitions of a variable meet
    screen          a cheap test that decides whether the real analysis need run

Take this function, which `loading.load_functions` makes into a `function.Function`:

    1  def price(order):
    2      total = 0
    3      if order.rush:
    4          total = 5
    5      return total

Its `regions` include lines 3-4, which take `order` and `total` and give `total` (`structure`,
`needs`). Its `control_regions()` put lines 2, 3 and 5 together, and line 4 under "3 true"
(`conditions`). Its `joins` have `total` on line 5, from 2 or 4 (`definitions`). `why.explain`
says that line 4 runs under `if order.rush`.

Each question has one place:

    which statements there are, and how they nest        outline
    whether a statement runs, jumps or swallows          jumps
    which scope a name is in, and what it stands for     scopes
    what a library callee does                           callees, where `table` has a row for each
    the text of a node or a test                         quoting
    small questions about a syntax node                  syntax
    what the pictures show                               charts

A new kind of fact is a `@remembered` function of a `Function`, in a module of its own. What only
one command needs belongs to its feature: `findings`, `extraction`, `slices` or `cover`.
"""
