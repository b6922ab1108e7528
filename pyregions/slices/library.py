"""What the standard library's documentation lets a slice take for granted.

A function that is not listed may change all that it is given, and the state of its package.
"""

from __future__ import annotations

import builtins
from typing import Final, Literal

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
    "acts",  # reads its arguments, and works on the state of its package
    "reports",  # the same, but only adds to that state
]

STREAMS: Final = "the standard streams"
FILES: Final = "the operating system"
NAMESPACE: Final = "the program's own variables"


def _within(module: str, names: str) -> list[str]:
    return [f"{module}.{name}" for name in names.split()]


_EXCEPTIONS = [
    f"builtins.{name}"
    for name, value in vars(builtins).items()
    if isinstance(value, type) and issubclass(value, BaseException)
]
_LEVELS = "debug info warning error critical exception log"
_NAMES: dict[Role, list[str]] = {
    "measures": _within("builtins", "bool len"),
    "classifies": _within("builtins", "callable id isinstance issubclass"),
    "reads": [
        *_within("builtins", "ascii bin chr complex float format hasattr hash hex int oct ord"),
        *_within("builtins", "range repr str"),
        *_within("math", "ceil copysign cos exp fabs floor gcd hypot isclose isfinite isinf"),
        *_within("math", "isnan isqrt log log10 log2 pow sin sqrt tan trunc"),
        *_within("os", "fsdecode fsencode fspath"),
        *_within("os.path", "basename dirname isabs join normcase normpath"),
        *_within("re", "compile escape fullmatch match search"),
        *_within("struct", "calcsize pack"),
        *_within("base64", "b64decode b64encode urlsafe_b64decode urlsafe_b64encode"),
        *_within("binascii", "crc32 hexlify unhexlify"),
        *_within("html", "escape unescape"),
        *_within("inspect", "isclass iscoroutinefunction isfunction ismethod ismodule"),
        *_within("stat", "S_IFMT S_IMODE S_ISDIR S_ISLNK S_ISREG"),
        *_within("sys", "getdefaultencoding getfilesystemencoding intern"),
        *_within("unicodedata", "category combining east_asian_width normalize"),
        *_within("urllib.parse", "quote quote_plus unquote unquote_plus urljoin"),
        *("fnmatch.fnmatch", "shlex.quote"),
        *_within("textwrap", "dedent fill"),
        *_within("operator", "index"),
        *_within("keyword", "iskeyword"),
    ],
    "computes": _within("builtins", "abs pow round"),
    "observes": [
        *_within("os", "access getcwd getenv getpid environ.get fstat lstat readlink stat"),
        *_within("os.path", "abspath exists expanduser getmtime getsize isdir isfile islink"),
        *_within("os.path", "lexists realpath relpath"),
        *_within("time", "monotonic perf_counter time"),
    ],
    "splits": [
        *_within("os.path", "split splitdrive splitext"),
        *_within("re", "findall split"),
        *_within("struct", "unpack unpack_from"),
        *("builtins.divmod", "os.listdir", "textwrap.wrap"),
    ],
    "copies": ["copy.copy", "copy.deepcopy"],
    "substitutes": ["re.sub"],
    "consumes": [*_within("builtins", "all any bytes"), "math.fsum"],
    "sums": ["builtins.sum", "math.prod"],
    "collects": [*_within("builtins", "frozenset list set sorted tuple"), "collections.deque"],
    "maps": ["builtins.dict", "collections.OrderedDict"],
    "picks": _within("builtins", "max min next"),
    "steps": _within("builtins", "iter reversed"),
    "pairs": _within("builtins", "enumerate zip"),
    "defers": [*_within("builtins", "filter map"), *_within("itertools", "chain cycle islice")],
    "wraps": [
        *_within("builtins", "classmethod object property slice staticmethod"),
        *("collections.namedtuple()", "functools.partial", "itertools.repeat"),
        *_EXCEPTIONS,
    ],
    "fetches": _within("builtins", "getattr type"),
    "acts": [
        *_within("os", "chdir chmod close makedirs mkdir remove rename rmdir unlink"),
        "warnings.warn",
    ],
    "reports": [
        *("builtins.print", "sys.audit"),
        *_within("sys", "stderr.flush stderr.write stdout.flush stdout.write"),
        *_within("logging", _LEVELS),
        *_within("logging.getLogger()", _LEVELS),
    ],
}
ROLES: Final = {name: role for role, names in _NAMES.items() for name in names}
EAGER: Final = frozenset(("consumes", "sums", "collects", "maps"))
"""The roles that run a generator to its end, or drop it, before they return."""
FACTORIES: Final = frozenset(("collections.namedtuple", "logging.getLogger"))
"""Functions whose results are listed above, with `()` after their names."""
SEES_VARIABLES: Final = frozenset(
    (
        *_within("builtins", "breakpoint dir eval exec locals vars"),
        "inspect.currentframe",
        "sys._getframe",
    )
)
EMPTY_BASES: Final = frozenset(("builtins.object", *_EXCEPTIONS))

_STATES: Final = {
    **dict.fromkeys(_within("builtins", "input print"), STREAMS),
    **dict.fromkeys(_within("sys", "stderr stdin stdout"), STREAMS),
    **dict.fromkeys(_within("contextlib", "redirect_stderr redirect_stdout"), STREAMS),
    **dict.fromkeys(_within("builtins", "eval exec globals locals"), NAMESPACE),
    **dict.fromkeys(["__main__", "timeit"], NAMESPACE),
    **dict.fromkeys(["builtins.open", "codecs.open", "contextlib.chdir", "io.open"], FILES),
    **dict.fromkeys(["glob", "os", "pathlib", "shutil", "subprocess", "tempfile"], FILES),
    **dict.fromkeys(["dbm", "gzip", "shelve", "sqlite3", "tarfile", "zipfile"], FILES),
}
_STATELESS: Final = frozenset(
    (
        *("abc", "array", "ast", "base64", "binascii", "bisect", "builtins", "collections"),
        *("contextlib", "copy", "dataclasses", "enum", "errno", "fractions", "functools"),
        *("hashlib", "heapq", "io", "itertools", "json", "keyword", "math", "operator", "queue"),
        *("re", "stat", "statistics", "string", "struct", "textwrap", "types", "typing"),
    )
)
_CONSTANTS: Final = frozenset(
    (
        *_within("os", "altsep curdir devnull extsep linesep name pardir pathsep sep"),
        *_within("os.path", "altsep curdir extsep pardir pathsep sep"),
        *_within("sys", "byteorder maxsize maxunicode platform version"),
        *_within("math", "e inf nan pi tau"),
        *_within("string", "ascii_letters ascii_lowercase ascii_uppercase digits whitespace"),
    )
)
_WITH_CONSTANTS: Final = ("errno", "logging", "os", "re", "select", "signal", "socket", "stat")


def state_of(name: str) -> str | None:
    """What calls of a dotted name share with other calls: as a rule, the state of its package."""
    package, *rest = name.split(".", 2)
    for prefix in ".".join([package, *rest[:1]]), package:
        if prefix in _STATES:
            return _STATES[prefix]
    return None if package in _STATELESS else package


def is_constant(name: str) -> bool:
    """Whether a dotted name is that of a string or a number, like `os.sep` or `errno.EINTR`."""
    module, _, last = name.rpartition(".")
    is_macro = last.startswith(("S_IS", "S_IFMT", "S_IMODE", "WIF", "WEXIT", "WTERM", "CMSG_"))
    return name in _CONSTANTS or (module in _WITH_CONSTANTS and last.isupper() and not is_macro)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The methods of plain values: strings, bytes, numbers, ranges, patterns and matches.
GIVES_PLAIN: Final = _words(
    "bit_length capitalize casefold center count decode encode end endswith expandtabs find "
    "format format_map fullmatch group hex index is_integer isalnum isalpha isascii "
    "isdecimal isdigit isidentifier islower isnumeric isprintable isspace istitle isupper join "
    "ljust lower lstrip match removeprefix removesuffix replace rfind rindex rjust "
    "rstrip search start startswith strip sub swapcase title to_bytes "
    "translate upper zfill"
)
GIVES_CONTAINER: Final = _words(
    "findall groupdict groups partition rpartition rsplit span split splitlines subn"
)
PLAIN_METHODS: Final = GIVES_PLAIN | GIVES_CONTAINER

# The methods of containers.
ADDS: Final = _words("add append appendleft insert setdefault")
ADDS_ITEMS: Final = _words(
    "difference_update extend extendleft intersection_update symmetric_difference_update update"
)
REMOVES: Final = _words("clear discard move_to_end pop popitem popleft remove reverse rotate sort")
COMBINES: Final = _words("copy difference intersection symmetric_difference union")
COMPARES: Final = _words("count index isdisjoint issubset issuperset")
VIEWS: Final = _words("items keys values")
CONTAINER_METHODS: Final = ADDS | ADDS_ITEMS | REMOVES | COMBINES | COMPARES | VIEWS | {"get"}

Hooks = tuple[str, ...]
"""The special methods that an operation may call."""


def _special(names: str) -> Hooks:
    return tuple(f"__{name}__" for name in names.split())


_OPERATORS = "add sub mul matmul truediv floordiv mod divmod pow lshift rshift and xor or"
TRUTH: Final = _special("bool len")
TEXT: Final = _special("repr str format")
EQUALITY: Final = _special("eq ne lt le gt ge hash bool")
CONVERSION: Final = TEXT + _special("hash int float complex index fspath bytes floor ceil trunc")
ARITHMETIC: Final = _special(
    " ".join(f"{name} r{name} i{name}" for name in _OPERATORS.split())
    + " neg pos abs invert round index"
)
ATTRIBUTE: Final = _special("getattr getattribute get")
ITEM: Final = EQUALITY + _special("getitem missing class_getitem index")
STORE: Final = _special("setattr delattr set delete setitem delitem")
ITERATION: Final = _special("iter next reversed getitem contains len aiter anext await")
COPYING: Final = _special("copy deepcopy reduce reduce_ex getstate setstate getnewargs")
CONTEXT: Final = _special("enter exit aenter aexit")
TYPE: Final = _special("instancecheck subclasscheck subclasshook class")
MATCHING: Final = EQUALITY + ATTRIBUTE + TYPE + _special("len getitem")

READING: Final = frozenset(TRUTH + CONVERSION + ARITHMETIC + ATTRIBUTE + ITEM + COPYING + TYPE)
"""Those of operations that only read, unless the file's own methods do more."""

PLAIN_TYPES: Final = _words("bool bytes complex float int str")
CONTAINER_TYPES: Final = _words("Dict FrozenSet List Set Tuple dict frozenset list set tuple")
