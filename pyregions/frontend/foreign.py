"""Objects of the `bytecode` package as input."""

import sys
from types import CodeType


def assemble(target: object) -> CodeType | None:
    """The code object that a `Bytecode` or `ControlFlowGraph` describes; None for other things."""
    # Only a caller who has imported the package can hold one, and it may not know this Python.
    if sys.modules.get("bytecode") is None:
        return None
    from bytecode import Bytecode, ConcreteBytecode, ControlFlowGraph

    if isinstance(target, Bytecode | ConcreteBytecode | ControlFlowGraph):
        return target.to_code()
    return None
