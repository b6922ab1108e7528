"""Screens: cheap tests that say whether a function needs the real analysis at all.

A screen gives *suspects*: variables, stores or tests that a rule should look at. It may suspect
too much, and never too little, so no answer changes when it is off. Nine functions in ten have no
suspect, and then need neither a flow graph nor a syntax tree.

All of them read the *block graph* (`graph`), which is the bytecode's basic blocks as compiled, and
its *use-def sets* (`use_def`). For

    if flag:
        size = 1
    return size

the last block reads `size`, and the way round the middle block does not bind it. So `unbound`
suspects `size`. `findings.screens` says which screen stands before which rule.
"""
