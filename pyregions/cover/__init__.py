"""Condition coverage: which outcomes of each condition a run has taken.

Terms:

    operand     an expression whose truth the language tests: a plain test, or a leaf of `and`,
                `or` and `not`
    condition   an operand that is measured: it has a jump, can run, and is not excluded
    outcome     a condition with a truth; each has two
    gap         an outcome that no run took
    hidden      said of a gap that branch coverage does not show
    journal     what the running processes write, in offsets of their own bytecode
    record      what is kept of one file after the run, in places of its source

Take `if rush and heavy:` in ship.py, run once with both true and once with `rush` false.

1. `running` starts the program with `startup/sitecustomize.py` on its path, so that it and all
   its `children` start a `recorder`: `monitoring`, or on 3.11 `probing`.
2. The first time that a jump goes one way, the recorder appends a line to the `journal`. Here
   there are three. Nothing waits for the exit, so a process may end in any way.
3. After the run, `jump_tables` compiles ship.py: `operands` finds `rush` and `heavy` in the syntax
   tree, and `mapping` gives each its jump. `recording` checks that this is the code that ran, and
   puts the three outcomes into the file's record, which `data` saves.
4. For a report, `results` sets the records beside the source, less its `exclusions`, and finds
   that `heavy` was never false. The gap is hidden, as `branch_coverage` saw the `if` go both ways.
   `prerequisites` asks the model what a test needs: `rush` true.

A new kind of test goes into `operands`, a new idiom of the compiler into
`frontend.conditional`, and a new reason to leave a condition out into `exclusions`. The modules
of steps 1 and 2 run inside the user's program: they import little, and this file nothing.
"""
