import dis
import subprocess
import sys

import pytest
from bytecode import Bytecode, Instr, Label, TryBegin, TryEnd

import pyregions
from pyregions.frontend import opcodes
from pyregions.frontend.listing import BytecodeError, Listing
from pyregions.frontend.scopes import functions

from ..helpers import needs_processes
from ..oracles import library


def decoded_by_bytecode(code):
    """Each instruction's opcode, line and variable; the jumps; and the handlers."""
    rows, places, jumps, handlers, guard = [], {}, {}, [], None
    for item in Bytecode.from_code(code):
        if isinstance(item, Label):
            places[item] = len(rows)
        elif isinstance(item, TryBegin | TryEnd):
            guard = getattr(item, "target", None)
        elif isinstance(item, Instr):
            if item.has_jump() and item.name != "END_ASYNC_FOR":
                jumps[len(rows)] = item.arg
            halves = opcodes.FUSED.get(item.opcode)
            for opcode, arg in (
                zip(halves, item.arg, strict=True) if halves else [(item.opcode, item.arg)]
            ):
                names = dis.opname[opcode] in (
                    "LOAD_FAST",
                    "STORE_FAST",
                    "STORE_DEREF",
                    "LOAD_DEREF",
                )
                rows.append((opcode, item.lineno, getattr(arg, "name", arg) if names else None))
                handlers.append(guard)
    return (
        rows,
        {i: places[label] for i, label in jumps.items()},
        [places.get(h, -1) for h in handlers],
    )


def assert_decoding_agrees(path):
    from pyregions.frontend.listing import slot_names

    codes = functions(library.compiled(path), raw=True)
    for code in codes:
        listing, slots = Listing(code, raw=True), slot_names(code)
        rows, jumps, handlers = decoded_by_bytecode(code)
        assert list(listing.ops) == [opcode for opcode, _, _ in rows]
        assert (listing.jumps, listing.handlers) == (jumps, handlers)
        for (_, line, name), span, arg in zip(rows, listing.spans, listing.args, strict=True):
            assert span[0] in (line, 0)
            assert name is None or name == slots[arg]
    return len(codes)


@pytest.mark.parametrize("path", library.sample(), ids=lambda path: path.name)
def test_decoding_agrees_with_bytecode(path):
    assert assert_decoding_agrees(path) > 10


def test_wide_arguments():
    text = "def f():\n" + "".join(f"    v{i} = {i}\n" for i in range(300)) + "    return v299\n"
    assert [use.definitions for use in pyregions.analyze_source(text)[1].uses] == [(301,)]


def test_every_opcode_that_the_compiler_emits_has_a_role():
    internal = {
        "CACHE",
        "EXTENDED_ARG",
        "RESERVED",
        "INTERPRETER_EXIT",
        "ENTER_EXECUTOR",
        "EXIT_INIT_CHECK",
        "TRACE_RECORD",
    }
    roles = opcodes.ROLES["function", False]
    unknown = {
        name
        for name, code in dis.opmap.items()
        if code < 256 and not roles[code] and code not in opcodes.FUSED
    }
    assert {name for name in unknown if not name.startswith("INSTRUMENTED")} <= internal


def test_an_unknown_opcode_is_an_error(monkeypatch):
    roles = bytearray(opcodes.ROLES["function", False])
    roles[dis.opmap["UNARY_INVERT"]] = opcodes.UNKNOWN
    monkeypatch.setitem(opcodes.ROLES, ("function", False), bytes(roles))
    with pytest.raises(BytecodeError, match="UNARY_INVERT, which is not known"):
        pyregions.analyze(lambda a: ~a).to_dict()


def test_an_unknown_shape_is_an_error_that_names_the_function():
    module = compile("def f(a):\n    return (x for x in a)\n", "m", "exec")
    _, f = functions(module)
    calls = bytes(dis.opmap["BUILD_TUPLE"] if op in opcodes.CALLS else op for op in f.co_code[::2])
    content = bytearray(f.co_code)
    content[::2] = calls  # the generator expression is made and never called
    with pytest.raises(BytecodeError, match=r"f \(line 1\) has bytecode of a shape .* --raw"):
        pyregions.analyze(f.replace(co_code=bytes(content))).to_dict()


def test_the_analysis_does_not_need_the_bytecode_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "bytecode", None)
    assert pyregions.analyze(lambda a: a or 1).uses
    with pytest.raises(TypeError):
        pyregions.analyze(3)


@needs_processes
def test_an_unknown_python_is_an_error():
    program = (
        "import sys, pyregions.cli; sys.version_info = (3, 99, 0);"
        "sys.exit(pyregions.cli.main(['json']))"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "3.11 to 3.15, and this is cpython 3.99" in run.stderr
