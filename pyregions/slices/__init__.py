"""Slices: the statements that can affect a line, or that it can affect.

Terms:

    unit        statements that share lines, which are kept or dropped together
    dependence  what a unit needs: the values that it reads, and the tests and jumps that guide it
    object      one bit, which stands for all that a place in the code may make; a value is a set
    footprint   the objects that a statement may read and change
    role        what a library callee does to objects, as its row in the library table says
    hook        a special method or property of the file, which runs without a call in the text

Take the slice of line 4:

    1  rows = []
    2  size = len(rows)
    3  rows.append(1)
    4  return rows

`dependences` reads off the flow graph that line 4 needs the assignment on line 1. `effects` walks
the source with sets of objects in place of values. Line 1 makes a list. `len` has the role
`measures`, so line 2 only reads the list, while line 3 changes it. `slicing` carries the list
back from line 4 along the `timeline`, meets line 3, and so keeps the lines 1, 3 and 4.

The walk has these parts:

    statements, expressions   what each form of syntax does
    calls, roles              what a call does, and what each role does
    variables, machine, heap  frames, the operations on objects, and which objects hold which
    inventory, hooks          what occurs in the file, and which hooks an operation may run

To teach slices a library callee, give it a `role=` in `analysis/callees/table.py`. A new role is a
case in `roles.py`, and a new form of syntax is a rule in `statements.py` or `expressions.py`.
"""
