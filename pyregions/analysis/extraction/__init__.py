"""Move a run of statements into a new function, or say why behaviour would change.

A *run* is one or more statements that follow each other in one suite. The *caller* is the
function that it is taken from, and the *helper* is the new function.

An edit must hold for all that is written, including what the compiler drops, and at places
between statements where there is no instruction. So this package reads the syntax tree:

    events     what a statement does to names, in the order in which it does it
    effects    those events as bit sets, which compose
    body       the effect of each statement of a function, and what holds around it
    hazards    calls that look at frames, objects that must stay alive
    homes      where the helper goes and how it is called; `names` says if its name is free
    plans      a run's inputs and outputs, or its obstacles
    writing    the text of the edit
    edit       from lines and a name to a verified edit, or a refusal
    ranking    the best runs of a long function
"""
