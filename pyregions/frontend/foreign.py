"""Objects of the `bytecode` package as input."""

from types import CodeType

from bytecode import Bytecode, ConcreteBytecode, ControlFlowGraph


def assemble(target: object) -> CodeType | None:
    """The code object that a `Bytecode` or `ControlFlowGraph` describes; None for other things."""
    if isinstance(target, Bytecode | ConcreteBytecode | ControlFlowGraph):
        return target.to_code()
    return None
