"""Single questions about a code object's calls and names, which need no whole scan of it."""

from __future__ import annotations

from types import CodeType

from .known import with_entries
from .listing import Listing
from .opcodes import (
    find,
    op,
)
from .scanner import Scanner, decoded, scan
from .symbols import (
    Constant,
    Definition,
    Path,
    Value,
)

_IMPORT_NAME, _MAKE_FUNCTION = op("IMPORT_NAME"), op("MAKE_FUNCTION")


def managers(listing: Listing) -> dict[int, Value]:
    """The manager at each of `with_entries`, in a listing as decoded. Only the items are read."""
    entries = with_entries(listing)
    return dict(zip(entries, map(Scanner(listing).value_before, entries), strict=True))


def return_annotation(definition: Definition) -> Path | str | None:
    """A name, or the text of an annotation that is not evaluated."""
    annotations = definition.annotations
    if isinstance(annotations, Definition):  # from 3.14, a function that gives them
        annotations = scan(annotations.code).returns[-1]
    if not isinstance(annotations, Constant) or annotations.value[-2:-1] != ("return",):
        return None
    result: Path | str | Constant | None = annotations.value[-1]
    if isinstance(result, Constant):
        return result.value if isinstance(result.value, str) else None
    return result if isinstance(result, str | tuple) else None


def may_define(code: CodeType) -> bool:
    """False if the code makes no function or class."""
    return _MAKE_FUNCTION in code.co_code


def imported_modules(code: CodeType) -> list[str]:
    """What each import statement starts from: `a` of `import a.b`, `a.b` of `from a.b import c`."""
    listing = decoded(code) if _IMPORT_NAME in code.co_code[::2] else None
    if listing is None:
        return []
    scanner = Scanner(listing)
    values = [scanner.value_before(i + 1) for i in find(listing.ops, _IMPORT_NAME)]
    return [value[1] for value in values if type(value) is tuple]


def uses_name(code: CodeType, opcode_name: str, name: str) -> bool:
    """A quick look for an instruction with a name as its argument. It can err towards True."""
    names = code.co_names
    return name in names and bytes((op(opcode_name), names.index(name) & 255)) in code.co_code
