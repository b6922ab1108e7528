"""What calls and context managers do, as far as the text of a program shows it.

Terms:

    path        an expression as a name and its steps: `sys.exit(1)` is `sys`, `exit`, `()`
    meaning     what a path stands for: a dotted name from elsewhere, or a definition of the file
    row         the facts of one library callee, each of them documented or customary
    behaviour   whether a call ends (never returns), or a manager passes or swallows exceptions

Take this file:

    from sys import exit as leave

    def fail():
        leave(1)

`frontend.scanner` finds the path `leave()` in the bytecode of `fail`. `names`, the one resolver,
follows the import to the meaning `sys.exit()`. `library` looks that up in `table`, whose row says
`flow=ends`. So `knowledge` finds that `fail` has no way out, and goes on to the callers of `fail`.
The front end then lets nothing follow those calls in its graphs.

`knowledge` believes only documented facts. `trust` is the same for `check`, and believes customary
ones too. It writes a `summary` of each file, from which `project` tells the other files what they
import, in their `context`. `possible` lists what a name may mean, for those who look for a danger,
and `sight_screen` rules out most of the calls that might read their caller's variables.

To teach every command about a library callee, add a row to `table.py`: `flow=ends` if it never
returns, or `freed=closes` if its result has a finalizer. A new kind of fact is a new field of
`library.Facts`. tests/analysis/test_library.py runs the rows of the standard library. Users need no
row for their own callees, since `check` has the settings `never-returning` and `swallowing`.
"""
