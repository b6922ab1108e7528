"""From a code object to graphs and side tables. Only this layer knows about bytecode.

    listing        a code object's instructions, as parallel lists
    role           what an instruction means to a programmer: a read, a write, or plumbing
    span           the place in the source that an instruction came from
    flow graph     every way that values can travel, exceptions included
    control graph  the part of the flow graph that counts as control flow

For `while a: f()`, CPython tests `a` at the top and again at the bottom. `listing` decodes both.
Of the `passes`, `branches` names each jump as a test of `a`. `blocks` links the instructions,
and `copies` folds the two tests into one. `building` cuts the blocks into the nodes of a `Flow`.
`control` shapes that for regions and conditions, and `values` puts its variables in SSA form.

A new opcode gets its role in `opcodes`. A new idiom of the compiler gets a pass in `passes`.
`screens` holds the cheap tests with which `check` clears most functions without any graph.
"""
