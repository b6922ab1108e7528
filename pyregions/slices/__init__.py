"""Slices: the statements that can affect a line, or that it can affect.

`slicing` searches the `dependences` through variables and tests, which come from the flow
graph, and those through objects, along a `timeline`. What each statement does to objects is
found by `effects`, which walks the source with sets of objects in place of values:

    statements, expressions, calls, documented   what each form and each callee does, by way of
    variables, machine, heap                     scopes, operations on objects, and aliases;
    library, names                               with what is known of Python and of the file.
"""
