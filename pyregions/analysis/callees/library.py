"""What well-known callees do: the facts in a row of `table.py`, and how to look them up.

The table has two views. `documented` has only what a library's documentation promises, and is
evidence for facts and edits. `trusted` adds what is customary. Findings rely on that, and so does
whoever looks for a danger, since there a wrong guess only costs a refusal.

    documented("sys.exit").flow == "ends"
    documented("pytest.fail").flow is None
    trusted("pytest.fail").flow == "ends"
"""

from __future__ import annotations

import ast
import builtins
import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from itertools import product
from typing import Any, Final, Literal, NamedTuple

from ...frontend.symbols import CALLED
from .table import TABLE

Behaviour = Literal["ends", "ends when awaited", "returns", "passes", "swallows"]
"""Of a call: it never returns, or it can. Of a manager: exceptions go on, or they may not."""

ENDS: Final = "ends"
ENDS_AWAITED: Final = "ends when awaited"
RETURNS: Final = "returns"
PASSES: Final = "passes"
SWALLOWS: Final = "swallows"

ANY_RECEIVER: Final = "*"

Sees = Literal[
    "variables",  # all of its caller's, if it is given no argument
    "code",  # runs code among its caller's variables, unless it is given a namespace
    "debugger",  # lets a person read and assign its caller's variables
    "globals",  # gives its caller's globals
    "frame",  # gives a frame, from which those of all callers can be reached
    "frame-above",  # the same, or its module's name, as many frames up as its argument says
    "callers",  # tells who the callers are
    "stacklevel",  # names the caller that its `stacklevel` chooses
    "names",  # reads the variables that a text names
    "marked-names",  # reads the variables that a text writes as `@name`
]

Freed = Literal[
    "deletes",  # a temporary file or folder
    "closes",  # flushes and closes itself, unless it was closed before
    "closes-wrapped",  # closes the file that it was given, which others may still use
    "unlocks",  # lets the buffer under it be resized again
    "cancels",  # a task, of which the event loop keeps only a weak reference
]

Decorator = Literal[
    "harmless",  # its result is called and entered like what it was given
    "wraps",  # the function still runs as Python, and a method's receiver is what it was
    "manager",  # the same, and a generator becomes a context manager
    "compiles",  # translates the function, which may then be unable to call a plain one
]

Role = Literal[
    "measures",  # reads only the surface of a container, and gives a plain value
    "classifies",  # looks at the type of its first argument
    "reads",  # gives a plain value
    "computes",  # gives a new number, or what stands for one
    "observes",  # reads the state of its package, and gives a plain value
    "splits",  # the same, and gives a new container of plain values
    "copies",
    "substitutes",  # reads, and may call an argument
    "consumes",  # iterates, and gives a plain value
    "sums",
    "collects",  # iterates, and gives a new container of the items
    "maps",  # the same for a dict, whose items may come in pairs
    "picks",  # gives an item, or one of its arguments
    "steps",  # gives an iterator over the items
    "pairs",  # gives an iterator over tuples of items
    "wraps",  # gives a new object that holds its arguments, and does nothing with them yet
    "defers",  # the same, for an iterator over them
    "fetches",  # gives an attribute
    "makes",  # reads, and gives something that has rows of its own
    "acts",  # reads its arguments, and works on the state of its package
    "reports",  # the same, but only adds to that state
]

ContainerMethod = Literal["adds", "adds-items", "removes", "combines", "compares", "views", "gets"]


class Facts(NamedTuple):
    """One row. Each default says that nothing is known."""

    flow: Behaviour | None = None
    raises: tuple[str, ...] | None = None
    """The builtin classes that it may raise, with their subclasses. Empty if it raises nothing."""
    sees: Sees | None = None
    freed: Freed | None = None
    """What its result does when the last reference to that goes."""
    watches: bool = False
    """It can tell whether other objects are still alive."""
    decorator: Decorator | None = None
    base: Literal["harmless", "closed"] | None = None
    """A harmless base makes no instance of another class, and has no `__exit__` that swallows.
    Under a closed one, a new method changes what the class means."""
    pure: bool = False
    """It changes nothing, and gives the same again for the same arguments."""
    reads_only: bool = False
    """It changes no container that it is given, but may give a new result each time."""
    mutates: bool = False
    """A method that changes which items its receiver has."""
    gives: Literal["container", "iterator", "endless"] | None = None
    """A new mutable container, an iterator, or an iterator that has no last item."""
    keeps_items: bool = False
    """Its result is empty just when its one argument, or its receiver, is."""
    arguments: Literal["consumed", "held"] | None = None
    """It is done with its first argument and its `key` when it returns, or only its result holds
    on to them."""
    role: Role | None = None
    """All that it does to objects, for slices."""
    takes: int | None = None
    """With more arguments than this it does something else, and its role does not hold."""
    state: str | None = None
    """What its calls share with other calls. That is `none`, `files`, `streams`, the program's
    `namespace`, or the state of some package: by default, of its own."""
    constant: bool = False
    """It is no callee, but a string or a number."""
    constants: bool = False
    """A module whose names in capitals are constants."""
    on_plain: Literal["plain", "container"] | None = None
    """What the method of a string, number, range, pattern or match gives. It changes nothing."""
    on_container: ContainerMethod | None = None
    """What the method of a builtin container does."""


UNKNOWN: Final = Facts()

EXCEPTIONS: Final = frozenset(
    f"builtins.{name}"
    for name, value in vars(builtins).items()
    if isinstance(value, type) and issubclass(value, BaseException)
)
"""These need no rows: each only wraps its arguments."""

_MACROS: Final = (
    "S_IS",
    "S_IFMT",
    "S_IMODE",
    "WIF",
    "WEXITSTATUS",
    "WTERM",
    "WSTOPSIG",
    "WCOREDUMP",
    "CMSG_",
)
"""These are functions, although their names are in capitals."""

_CHOICES: Final = re.compile(r"\{([^}]*)\}")


def documented(dotted: str) -> Facts:
    """`dotted` may end in `()`. What is not in the table has the facts of its package."""
    return _look_up(dotted, False)


def trusted(dotted: str) -> Facts:
    return _look_up(dotted, True)


def method(name: str, trusting: bool = True) -> Facts:
    """The row of a method whose receiver is not known. `name` is `query`, or `ctx.exit`."""
    return rows(trusting).get(f"{ANY_RECEIVER}.{name}", UNKNOWN)


def is_constant(dotted: str) -> bool:
    """Whether a dotted name is that of a string or a number, like `os.sep` or `errno.EINTR`."""
    module, _, name = dotted.rpartition(".")
    if rows(False).get(f"{module}.*", UNKNOWN).constants and name.isupper():
        return not name.startswith(_MACROS)
    return documented(dotted).constant


def last_names(has: Callable[[Facts], object], methods: bool | None = None) -> frozenset[str]:
    """The last name of each trusted row that `has` a fact, or for `weakref.*` that of its package.

    `methods` takes only the rows like `*.append`, or only the others.
    """
    return frozenset(
        last_part(dotted.removesuffix(".*"))
        for dotted, facts in rows(True).items()
        if has(facts) and methods in (None, dotted.startswith(ANY_RECEIVER))
    )


@lru_cache(4096)
def _look_up(dotted: str, trusting: bool) -> Facts:
    table = rows(trusting)
    plain = dotted.replace(CALLED, "")
    return table.get(dotted) or table.get(plain) or _of_package(table, plain)


def _of_package(table: dict[str, Facts], dotted: str) -> Facts:
    while dotted and f"{dotted}.*" not in table:
        dotted = dotted.rpartition(".")[0]
    return table.get(f"{dotted}.*", UNKNOWN)


@cache
def rows(trusting: bool) -> dict[str, Facts]:
    """The whole table in one of its views. It is read when it is first needed."""
    table: dict[str, Facts] = {}
    for names, words in written_rows():
        own = _facts(words, trusting)
        made: dict[Facts, Facts] = {}
        for dotted in names:
            package = _of_package(table, dotted)
            if package not in made:
                made[package] = package._replace(**own)
            table[dotted] = made[package]
    return table | dict.fromkeys(EXCEPTIONS, table["builtins.*"]._replace(role="wraps"))


def written_rows(containing: str = ":") -> Iterator[tuple[list[str], list[str]]]:
    """The dotted names on each line of the table, and the words of their facts."""
    for line in TABLE.replace("\n ", " ").splitlines():
        if containing in line and not line.startswith("#"):
            pattern, _, words = line.partition(":")
            choices = [piece.split() or [""] for piece in _CHOICES.split(pattern)]
            yield ["".join(pieces) for pieces in product(*choices)], words.split()


def _facts(words: list[str], trusting: bool) -> dict[str, Any]:
    return dict(_fact(word) for word in words if trusting or not word.endswith("?"))


def _fact(word: str) -> tuple[str, Any]:
    field, has_value, value = word.removesuffix("?").partition("=")
    if field == "raises":
        return field, tuple(filter(None, value.split(",")))
    if field == "takes":
        return field, int(value)
    return field, value if has_value else True


@cache
def behaviours(trusting: bool) -> dict[str, Behaviour]:
    """The `flow` of each callee that has one, by the name of its result: `sys.exit()`.

    Every run asks for these, and most for no other fact. So the other rows are left unread.
    """
    found: dict[str, Behaviour] = {}
    for names, words in written_rows(containing="flow="):
        flow = _facts(words, trusting).get("flow")
        if flow and not names[0].startswith(ANY_RECEIVER):
            found.update((dotted + CALLED, flow) for dotted in names)
    return found


def divides_by_zero(node: ast.AST | None) -> bool:
    """`1 / 0` has no callee, but is a customary way to raise, and so ends like one."""
    match node:
        case ast.BinOp(
            left=ast.Constant(), op=ast.Div() | ast.FloorDiv(), right=ast.Constant(value=0)
        ):
            return True
    return False


def agreed(found: Iterable[Behaviour | None]) -> Behaviour | None:
    distinct = set(found)
    return distinct.pop() if len(distinct) == 1 else None


def last_part(dotted: str) -> str:
    return dotted.removesuffix(CALLED).rpartition(".")[2]


def attribute(dotted: str, name: str) -> str:
    """An instance has the attributes of its class. `.` is the package of a relative import."""
    return f"{dotted}{name}" if dotted.endswith(".") else f"{dotted.removesuffix(CALLED)}.{name}"
