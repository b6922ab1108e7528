"""One task over many files. Nothing here knows what the task is.

A **task** is a function from an **item**, such as a file, to a result. A **worker** is a process
that performs it on one item at a time. An item is **lost** if its worker dies: the caller says
what result stands for that, and the other items go on.

Take `check` of 500 files. It asks the `cache` for each, under a hash of all that the result
depends on, and gives the rest to `runner.run_all`. That performs little work in this process.
For more it starts a `pool` of `workers`, which are forked, or else run the script `spawned`.
Results come back in the order of the items, so the output does not depend on the number of
workers. `memory` collects garbage between items, and `progress` shows a count meanwhile.

A new task needs nothing here but that it, its items and its results pickle. A new place to run
tasks is a function like `cluster.run_on_cluster`.
"""
