"""The language server: the model's facts, and the features' results, for an editor's unsaved text.

A **buffer** is one version of a file's text. A **document** is an open file through all its
versions. A **root** says which project a file is in, and a **survey** is what that project's saved
files say of their callees. **Drift** is how lines have moved since the text last compiled.

Suppose that the user types `fail()` in a function, and then hovers on a line.

1. `loop` takes both messages from its queue, and gives each to its function in `handlers`.
2. The edit only gives the `Document` a new `Buffer`, and has the `Checker` note that it is due.
3. `answers` replies to the hover, from the model of the new buffer.
4. With no message waiting, the loop lets the `Checker` take a step. From `surveys` it learns that
   the imported `fail` never returns, and the `Memo` runs the rules on the function that changed.
   Between any two functions, the loop looks for messages again.
5. `api.check.Linter` applies comments, settings and the baseline, and `server` publishes the rest.

Only `loop`, `server`, `handlers`, `answers`, `actions` and `positions` know the protocol. A new
request gets a function in `handlers` and a method in `answers`, or in `actions` if it edits. A new
kind of hint goes in `hints`. None of them works out a fact: that belongs to `analysis`.
"""
