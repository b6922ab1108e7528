"""The special methods that each operation may call. The file's own may do more than read."""

from __future__ import annotations

from typing import Final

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
