"""Move a run of statements into a new function, or say why behaviour would change.

A *run* is one or more statements that follow each other in one suite. The *caller* is the
function that it is taken from, and the *helper* is the new function.

An edit must hold for all that is written, including what the compiler drops, and at places
between statements where there is no instruction. So this package reads the syntax tree:

    namespaces the module, classes and functions of a file, and what their names stand for
    events     what a statement does to names, in the order in which it does it
    effects    those events as bit sets, which compose
    statements      the statements as a tree; `composing` gives each kind its effect
    body       the effect of each statement of a function, and what holds around it
    hazards    calls that look at frames, objects that must stay alive
    trust      managers that let exceptions pass, and calls that never return
    runs       runs of statements; `choosing` finds them from lines
    homes      where the helper goes and how it is called; `names` says if its name is free
    plans      a run's inputs and outputs, or its obstacles
    writing    the text of the edit; `signatures` has its annotations
    edit       from lines and a name to a verified edit, or a refusal
    ranking    the best runs of a long function
"""
