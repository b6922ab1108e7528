"""Turn the bytes of a source or .pyc file into a code object, or into one clear error."""

from __future__ import annotations

import codecs
import marshal
import sys
from importlib.util import MAGIC_NUMBER
from types import CodeType

from .inputs import InputError
from .source import Source, compile_source

_WIDE_MARKS = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_PYC_HEADER = 16


def load(path: str, content: str | bytes) -> tuple[CodeType, Source | None]:
    """Compile source, or unmarshal a .pyc. Nothing is run."""
    if isinstance(content, bytes) and path.endswith(".pyc"):
        return _unmarshal(path, content), None
    return compile_file(path, content), Source(content)


def compile_file(path: str, content: str | bytes, flags: int = 0) -> CodeType:
    if isinstance(content, bytes) and (content.startswith(_WIDE_MARKS) or b"\0" in content[:2]):
        raise InputError(path, "is UTF-16 or UTF-32, which Python does not read; save it as UTF-8")
    try:
        text = content.removeprefix("\ufeff") if isinstance(content, str) else content
        return compile_source(text, path, flags)
    except SyntaxError as error:
        line = f"line {error.lineno}: " if error.lineno and error.lineno > 0 else ""
        raise InputError(
            path, f"{line}syntax error: {error.msg} ({_python(path, content)})"
        ) from error
    except (RecursionError, MemoryError) as error:
        raise InputError(path, "too deeply nested or too complex for Python to compile") from error
    except (ValueError, OverflowError, SystemError) as error:
        raise InputError(path, f"Python cannot compile it: {error}") from error


def _python(path: str, content: str | bytes) -> str:
    """Syntax that is newer than this Python is the usual cause of a syntax error."""
    from .versions import newer_python  # late, since it reads settings

    ours = f"compiled by Python {sys.version_info[0]}.{sys.version_info[1]}"
    advice = newer_python(path, content)
    return f"{ours}, but {advice}" if advice else ours


def _unmarshal(path: str, content: bytes) -> CodeType:
    if len(content) >= 4 and content[:4] != MAGIC_NUMBER:
        if content[2:4] == b"\r\n":
            raise InputError(
                path, "was compiled by another version of Python; analyse it with that one"
            )
        raise InputError(path, "is not a .pyc file: it has no magic number")
    try:
        code = marshal.loads(content[_PYC_HEADER:])
    except EOFError:
        raise InputError(path, "the .pyc file is cut short") from None
    except (ValueError, TypeError, SystemError, MemoryError) as error:
        raise InputError(path, f"the .pyc file is damaged: {error}") from None
    if not isinstance(code, CodeType):
        raise InputError(path, "the .pyc file holds no code")
    return code
