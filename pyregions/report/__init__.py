"""Results as text, JSON, SARIF, LCOV, DOT, SVG and HTML. Nothing here works out a fact.

    row     one line of a terminal, as pieces of text with their styles
    page    the width, character set and colours that rows are fitted to (`layout`)
    note    what is said in the margin beside a line, such as `4 true` (`notes`)

For `pyregions module.py`, `text.function_rows` makes a function's title. `listing` adds its
source, with `notes` on the left and the brackets of `gutter`, and `Page.render` turns the rows
into a string. `json` gives the same facts as data, and `html` as a page, from `templates`.

A command's output is in the module that has its name, or its feature's. Users' text must go
through `Page.user`, `printable` or a template's escaping.
"""
