"""IPython's syntax as Python. No line moves, so a cell's line numbers stay true.

A magic or a `!` line becomes a call, since it can raise, with the line itself as a comment. The
call is passed the variables that the line may read:

    !cp {path} $target          get_ipython(path, target)  # !cp {path} $target

IPython leaves a name that is not defined as it is, so these reads cannot fail. The tests compare
this module with IPython's own transformer, which would be a heavy dependency and moves lines.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from keyword import iskeyword

_PYTHON_BODIES = frozenset(("capture", "debug", "prun", "python", "python3", "time", "timeit"))
_TAKE_TEXT = frozenset(
    """alias autoreload bookmark capture cat cd conda config cp env history less load load_ext ls
    mamba man matplotlib mkdir more mv pip popd pushd pwd pycat pylab python python3 reload_ext rm
    rmdir run set_env sx system uv writefile""".split()  # noqa: SIM905
)
"""Magics that read a variable only by `$name` or `{name}`. Any other may read each word."""
_ASSIGN_NOTHING = (_TAKE_TEXT | {"time", "timeit"}) - {"capture"}
"""The statement under `%time` is analysed as it stands."""

_MAGIC_LINE = re.compile(r"(?m)^[ \t]*%%?(\w+)(.*)")
_CELL_MAGIC = re.compile(r"((?:[ \t]*(?:#.*)?\n)*)%%(\w*+)(?!\?)(.*)\n?")
_MARGIN = re.compile(r"(?m)^([ \t]*)[^#\s]")
_FIRST_PROMPT = re.compile(r"(?m)^[ \t]*(?:>>>|(?:\[\w+\])? ?In \[\d+\]: )")
_PROMPT = re.compile(r"(?m)^[ \t]*(?:>>>|(?:\[\w+\])? ?In \[\d+\]:|\.{3,}:|\.\.\.)[ \t]?")
_ESCAPE = re.compile(r"[ \t]*(?=[%!?,;/])")
_TIMED = re.compile(r"([ \t]*)%time[ \t]+(?:--no-raise-error[ \t]+)?(?=[^-#\s])")
_OPTIONS = re.compile(r"(?:\s*-+[A-Za-z][\w-]*(?:\s+\d+\b)?)*\s*")
_COMMAND = re.compile(r"(?:.*\\\n)*.*\n?")
_EXPANSION = re.compile(r"\$\$|\{\{|\$(\w+)|\{([^{}]*)")
_WORD = re.compile(r"(?<![\w.])\w+")
_DEFINES_NAMES = re.compile(r"%(?:run|pylab|store +-r)\b")
_STRING = "|".join(
    (
        r'"""(?:\\.|[^\\])*?"""',
        r"'''(?:\\.|[^\\])*?'''",
        r'"(?:\\.|[^\\\n])*?"',
        r"'(?:\\.|[^\\\n])*?'",
    )
)
_TOKEN = re.compile(
    rf"""(?P<passed> {_STRING} | \#[^\n]* | \\\n | [-+*/%&|^@<>!=:]= )
       | (?P<assignment> =[ \t]*(?=!|%\w) )
       | (?P<help> \?[ \t]*(?=\n|\Z) )
       | (?P<opening> [(\[{{] ) | (?P<closing> [)\]}}] ) | (?P<end> \n )""",
    re.DOTALL | re.VERBOSE,
)


def is_python(cell: str) -> bool:
    """False for a cell in another language, by a magic such as `%%bash`, under any others."""
    while magic := _CELL_MAGIC.match(cell := _cleaned(cell)):
        if magic[2] not in _PYTHON_BODIES:
            return False
        cell = cell[magic.end() :]
    return True


def may_assign(cell: str) -> set[str]:
    """The names that a cell's magics may assign, as `%%capture out` and `%%R -o frame` do."""
    if not is_python(cell):
        return set(_WORD.findall(cell))
    magics = _MAGIC_LINE.findall(_cleaned(cell))
    arguments = [rest for name, rest in magics if name not in _ASSIGN_NOTHING]
    return set(_WORD.findall(" ".join(arguments)))


def readings(cell: str) -> Iterator[str]:
    """The texts that a cell may mean, the plainest first. The first that compiles is meant."""
    if not _FIRST_PROMPT.match(cell.lstrip()):  # `In [1]: a = 1` would compile, as an annotation
        yield cell
    yield _cell(cell)
    if _FIRST_PROMPT.search(cell):  # after a comment, say
        yield _cell(_PROMPT.sub("", cell))
    if "__future__" in cell:  # IPython compiles each statement alone, so it may stand anywhere
        yield re.sub(r"(?m)^(?=from +__future__ +import +\w)", "# ", _cell(cell))
    name, _, rest = cell.strip().partition(" ")
    if "\n" not in rest and name in (*_TAKE_TEXT, "time", "timeit"):  # one line needs no %
        yield _cell(cell.replace(name, f"%{name}", 1))


def _cleaned(text: str) -> str:
    """Without the prompts of a pasted session, and without the indentation of the whole."""
    if _FIRST_PROMPT.match(text.lstrip()):
        text = _PROMPT.sub("", text)
    margin = _MARGIN.search(text)
    return re.sub(f"(?m)^{margin[1]}", "", text) if margin and margin[1] else text


def _cell(text: str) -> str:
    """The body of a cell magic is a cell again."""
    headers = []
    while magic := _CELL_MAGIC.match(text := _cleaned(text)):
        comments, name, rest = magic.groups()
        setup = _without_options(rest) if name == "timeit" else ""
        headers.append(f"{comments}{setup or _call(f'%%{name}{rest}')}\n")
        text = text[magic.end() :]
    return "".join([*headers, *_statements(text)])


def _statements(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        if timed := _TIMED.match(text, start):  # its statement runs as if it stood alone
            yield timed[1]
            start = timed.end()
            continue
        end, is_whole = _python_part(text, start)
        yield text[start:end]
        if not is_whole:
            command = _COMMAND.match(text, end)
            assert command, "it matches anything"
            yield _call(command[0]) + "\n" * command[0].count("\n")
            end = command.end()
        start = end


def _python_part(text: str, start: int) -> tuple[int, bool]:
    """Where a statement's Python ends, and whether the statement ends there too.

    A `%` in a string, in brackets or after a backslash is no magic.
    """
    if escape := _ESCAPE.match(text, start):
        return escape.end(), False
    depth = 0
    for token in _TOKEN.finditer(text, start):
        kind = token.lastgroup
        if kind == "opening":
            depth += 1
        elif kind == "closing":
            depth = max(depth - 1, 0)
        elif depth == 0 and kind == "help":
            statement = text[start : token.start()]
            return token.start() - len(statement.lstrip(" \t")), False
        elif depth == 0 and kind in ("assignment", "end"):
            return token.end(), kind == "end"
    return len(text), True


def _call(command: str) -> str:
    """The call that stands for a command. One that can define any name is passed `globals()`."""
    words = dict.fromkeys(_WORD.findall(_read_part(command)))
    names = [word for word in words if word.isidentifier() and not iskeyword(word)]
    if _DEFINES_NAMES.match(command):
        names.append("globals()")
    first_line = command.partition("\n")[0]
    return f"get_ipython({', '.join(names)})  # {first_line}"


def _read_part(command: str) -> str:
    """The text whose words may be variables."""
    magic = re.match(r"%+(\w*)", command)
    if magic and magic[1] not in _TAKE_TEXT:
        return _without_options(command[magic.end() :])
    if command.startswith((",", ";", "/")):  # a call without brackets
        return command
    return " ".join(name or braced for name, braced in _EXPANSION.findall(command))


def _without_options(arguments: str) -> str:
    return _OPTIONS.sub("", arguments, count=1)
