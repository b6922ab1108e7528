"""What well-known callees do. A key is a dotted name, with `()` for the result of calling it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final, Literal

Effect = Literal["ends", "ends when awaited", "returns", "passes", "swallows"]
"""Of a call: it never returns, or it can. Of a manager: exceptions go on, or they may not."""

ENDS: Final = "ends"
ENDS_AWAITED: Final = "ends when awaited"
RETURNS: Final = "returns"
PASSES: Final = "passes"
SWALLOWS: Final = "swallows"


def _table(effect: Effect, **modules: str) -> dict[str, Effect]:
    return {f"{module}.{name}()": effect for module in modules for name in modules[module].split()}


def agreed(effects: Iterable[Effect | None]) -> Effect | None:
    found = set(effects)
    return found.pop() if len(found) == 1 else None


def last_name(dotted: str) -> str:
    return dotted.removesuffix("()").rpartition(".")[2]


def attribute(dotted: str, name: str) -> str:
    """An instance has the attributes of its class. `.` is the package of a relative import."""
    return f"{dotted}{name}" if dotted.endswith(".") else f"{dotted.removesuffix('()')}.{name}"


DOCUMENTED: Final = _table(
    ENDS,
    _thread="exit",
    argparse="ArgumentParser.error ArgumentParser.exit",
    builtins="exit quit",
    optparse="OptionParser.error OptionParser.exit",
    os="_exit abort execl execle execlp execlpe execv execve execvp execvpe",
    sys="exit",
    typing="assert_never",
    typing_extensions="assert_never",
) | _table(
    PASSES,
    _thread="allocate_lock",
    asyncio="BoundedSemaphore Condition Lock Runner Semaphore timeout timeout_at",
    builtins="memoryview open",
    bz2="BZ2File open",
    codecs="open",
    concurrent="futures.ProcessPoolExecutor futures.ThreadPoolExecutor",
    contextlib="aclosing chdir closing nullcontext redirect_stderr redirect_stdout",
    decimal="localcontext",
    fileinput="FileInput input",
    gzip="GzipFile open",
    io="BufferedReader BufferedWriter BytesIO FileIO StringIO TextIOWrapper open open_code",
    lzma="LZMAFile open",
    mmap="mmap",
    multiprocessing="BoundedSemaphore Condition Lock Pool RLock Semaphore",
    os="fdopen popen scandir",
    pathlib="Path.open",
    shelve="open",
    socket="create_connection create_server socket",
    sqlite3="connect",
    subprocess="Popen",
    tarfile="TarFile TarFile.open open",
    tempfile="NamedTemporaryFile SpooledTemporaryFile TemporaryDirectory TemporaryFile",
    threading="BoundedSemaphore Condition Lock RLock Semaphore",
    tokenize="open",
    unittest="mock.patch mock.patch.dict mock.patch.object",
    urllib="request.urlopen",
    warnings="catch_warnings",
    zipfile="ZipFile ZipFile.open",
)
"""Evidence for facts."""

TRUSTED: Final = (
    DOCUMENTED
    | _table(PASSES, contextlib="AsyncExitStack ExitStack")
    | _table(
        ENDS,
        click="Context.abort Context.exit Context.fail",
        flask="abort",
        pytest="exit fail skip xfail",
        six="raise_from reraise",
        unittest="TestCase.fail TestCase.skipTest",
        werkzeug="exceptions.abort",
    )
    | _table(
        SWALLOWS,
        anyio="CancelScope move_on_after",
        contextlib="suppress",
        pytest="RaisesGroup raises",
        trio="CancelScope move_on_after move_on_at",
    )
)
"""What findings rely on."""

CUSTOMARY: Final = _table(ENDS, ctx="abort exit fail", parser="error") | _table(
    SWALLOWS, self="assertRaises assertRaisesMessage assertRaisesRegex assertRaisesRegexp"
)
"""For findings, the end of a call as it is written, where nothing else is known of it."""

MANAGER_MAKERS: Final = frozenset({"contextlib.contextmanager", "contextlib.asynccontextmanager"})

HARMLESS_DECORATORS: Final = frozenset(
    {
        *("builtins.classmethod", "builtins.staticmethod"),
        *("dataclasses.dataclass", "dataclasses.dataclass()"),
        *("typing.final", "typing.no_type_check", "typing.override"),
    }
)
"""What they return is called and entered like what they were given."""

HARMLESS_BASES: Final = frozenset(
    {
        *("abc.ABC", "abc.ABCMeta", "builtins.object", "typing.Generic"),
        *("contextlib.AbstractAsyncContextManager", "contextlib.AbstractContextManager"),
        *("contextlib.AsyncContextDecorator", "contextlib.ContextDecorator"),
    }
)
"""They make no instance of another class, and have no `__exit__` that swallows."""
