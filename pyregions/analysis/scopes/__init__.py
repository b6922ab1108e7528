"""The scopes of a file as its syntax tree has them, and what code does to their names.

Terms:

    scope    the module, a class or a function, even one that the compiler dropped as dead
    binder   a statement, parameter, pattern or `:=` that gives a name a value
    owner    the scope whose variable a name is
    event    one read, write or capture of a name, or one call, in the order of evaluation
    sight    what a call can see of its caller besides its arguments

Take this file:

    import sys
    frame = sys._getframe

    def f(a):
        return frame().f_locals

`bindings` says that `f` binds only `a`, so `scope` finds that the module owns `frame`. It asks
`callees` what that variable means, and learns that it is `sys._getframe`. `events` lists a read of
`frame` and then a call. `sights` finds in the library table that this call gives the frame of `f`,
and so can read `a`.

A new form of syntax that binds a name goes into `bindings.py` and `events.py`. A library callee
that looks at its caller's variables needs only a row with `sees=` in `callees/table.py`.
"""
