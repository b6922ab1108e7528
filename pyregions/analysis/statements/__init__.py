"""A function as its statements: how they nest, what leaves them, and when each runs.

    header    the first part of a compound statement, such as `if ready` or `for row in rows`
    exit      a way out of a statement other than its end: a jump, or an exception
    guard     an earlier part of a statement that decides whether a later line of it runs

    1  for row in rows:
    2      if not row:
    3          continue
    4      use(row)

`Function.jumps` learns from the flow graph that line 3 can run, and knows that it leaves the
`if` and not the loop. So `tree` has the `if` as an open statement, whose inputs and outputs come
from `open_regions`. `arms` has line 4 under the loop's header, and `circumstances` adds "unless
line 3 is taken". `notes` keeps only the nearest of those, for a margin.
"""
