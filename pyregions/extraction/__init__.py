"""Move a run of statements into a new function, or say why behaviour would change.

A *run* is one or more statements that follow each other in one suite. The *caller* is the
function that it is taken from, and the *helper* is the new function. An *input* is passed to the
helper, and an *output* is returned from it. An *obstacle* is a reason to refuse. A *note* tells
the user of something that was assumed, or that a linter may say.

Take lines 2 and 3 out of this function:

    def prepare(name: str | None):
        folder = TemporaryDirectory()
        path = join(folder.name, name or "a")
        return exists(path)

1. `choosing` finds the `Run` of the two statements. `body` has worked out once, for each of the
   function's `statements`, its effect on the variables: `effects` are bit sets, and `composing`
   joins them. They are read off the syntax tree, since an edit must also hold for dead code and
   under `-O`. `control` asks the model which calls return and which managers swallow, and
   `frames` which variables a call reads by their names.
2. `plans` compares the run's effect with what is bound before it and live after it. `name` is an
   input and `path` an output. So is `folder`: `stores` finds the value that it is given,
   `finalizers` that this does something when it is freed, and `lifetimes` that nothing closes it.
   `imports` takes the local imports out of the inputs. At the top level of a module, `toplevel`
   works out the inputs and outputs instead.
3. There is no obstacle. If there were, `explaining` would put it into words, and `choosing` would
   look for the nearest run that has none.
4. `placement` puts the helper after the caller. For a method it asks `decorators` and `families`
   whether `self` is sure to find it. `naming` checks that the name is free.
5. `writing` makes the text. `signatures` repeats the annotation `str | None`, spelled by
   `annotations`, since `narrowing` finds that no test has narrowed it. `tidying` takes from the
   caller what only the run needed, and `inference` says what a type checker will lose.
6. `edit` compiles the result, and compares the moved statements with the old ones.

`ranking` lists the best runs of a long function, and `obstacles` says what stands in the way of
each region of a report. Both ask `plans`, the latter only where its screens leave a doubt.

A new obstacle is a check in `plans`, with a case in tests/extraction/hazards.txt. A callee that
reads frames, has a finalizer or compiles is a row of `analysis/callees/table.py`, and needs no
code here.
"""
