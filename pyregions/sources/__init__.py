"""What the user names, as text and code objects. Nothing here analyses, imports or runs it.

A **target** is a word on the command line: a file, folder, glob, archive or module, perhaps with a
function, line or cell after it. A **file** is a path with its bytes, or with the reason why they
could not be had: a bad file is a value, so that the others are still delivered. A **source** is a
file's text, decoded as CPython decodes it. In a notebook, each **cell** is a source.

Take the target `shutil.move`. `targets.files_of` finds no such path, and asks `modules`, which
looks where the user's Python would (`environments`). That gives shutil.py, with `move` left over,
and so `File(".../shutil.py", content, selector="move")`. Later, and perhaps in a worker,
`compiling.load` makes a code object and a `Source` of it, or raises InputError with the cause.

    finding files      targets, folders, ignoring, git, archives, modules, environments, paths
    reading them       inputs, source, compiling, versions, notebooks, magics, objects
    what users wrote   settings for pyproject.toml, suppressions for comments
    writing            rewriting

A new kind of target goes into `targets._files`, a new setting into `settings.Settings`, and a new
magic into the tables of `magics`. Every command imports `targets`, so that imports what only some
targets need when it meets one.
"""
