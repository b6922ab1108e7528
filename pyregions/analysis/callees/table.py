"""The library table: one row for each callee, which `library.py` reads and explains.

A row has a dotted name, a colon and its facts. A fact that ends in `?` is customary. Any other is
documented behaviour. `os.{mkdir rmdir}` is two rows with the same facts, and an indented line goes
on with the line before.

    os.*        holds for `os` and all that is in it, and stands before their own rows
    Path.open   a method, whether it is called on the class or on an instance
    *.query     a method of this name, when nothing is known of its receiver
    *.ctx.exit  the same, when the receiver is written `ctx`
"""

from typing import Final

TABLE: Final = """
# Packages. Unless its row says otherwise, the calls of a package share a state of their own.
{abc array ast base64 binascii bisect builtins collections contextlib copy dataclasses enum
    fractions functools hashlib heapq io itertools json keyword math operator queue statistics
    string struct textwrap types typing}.*: state=none
{errno re stat}.*: state=none constants
{logging select signal socket}.*: constants
os.*: state=files constants
{bz2 compileall compression configparser dbm fcntl filecmp fileinput glob gzip linecache lzma
    mailbox mmap netrc nt ntpath pathlib posix posixpath py_compile shelve shutil sqlite3
    subprocess tarfile tempfile venv wave xml zipapp zipfile}.*: state=files
statistics.NormalDist.*: state=random
enum.global_enum: state=namespace
sys.{stderr stdin stdout}.*: state=streams
{__main__ timeit}.*: state=namespace
{_weakref gc weakref}.*: watches
{cupyx.jit cython numba taichi torch.jit triton warp}.*: decorator=compiles?
{click pytest.mark}.*: decorator=wraps?

# Builtins that look at a value.
builtins.bool: role=measures pure raises=
builtins.len: role=measures pure raises=TypeError
builtins.callable: role=classifies pure raises=
builtins.{isinstance issubclass}: role=classifies pure raises=TypeError
builtins.id: role=classifies raises=
builtins.hasattr: role=reads pure raises=?
builtins.getattr: role=fetches pure raises=AttributeError?
builtins.type: role=fetches takes=1 pure raises=?
builtins.abs: role=computes pure raises=TypeError?
builtins.int: role=reads pure raises=ValueError,TypeError,OverflowError?
builtins.str: role=reads pure raises=UnicodeError?
builtins.{complex float}: role=reads raises=ValueError,TypeError,OverflowError?
builtins.{ascii repr}: role=reads reads_only raises=?
builtins.format: role=reads reads_only raises=ValueError,TypeError?
builtins.{bin hash hex oct ord}: role=reads raises=TypeError?
builtins.{chr range}: role=reads raises=ValueError,TypeError,OverflowError?
builtins.{pow round}: role=computes
builtins.divmod: role=splits raises=ZeroDivisionError,TypeError?

# Builtins that iterate. What they raise leaves out what the iterable may.
builtins.{all any}: role=consumes reads_only arguments=consumed raises=TypeError?
builtins.bytes: role=consumes arguments=consumed
builtins.bytearray: arguments=consumed gives=container
builtins.sum: role=sums reads_only arguments=consumed raises=TypeError?
builtins.{list set}: role=collects reads_only arguments=consumed gives=container keeps_items
    raises=TypeError?
builtins.{frozenset sorted tuple}: role=collects reads_only arguments=consumed keeps_items
    raises=TypeError?
builtins.dict: role=maps reads_only arguments=consumed gives=container raises=TypeError,ValueError?
builtins.{max min}: role=picks reads_only arguments=consumed raises=TypeError,ValueError?
builtins.next: role=picks arguments=consumed
builtins.iter: role=steps takes=1 gives=iterator keeps_items raises=TypeError?
builtins.reversed: role=steps reads_only gives=iterator keeps_items raises=TypeError?
builtins.enumerate: role=pairs reads_only arguments=held gives=iterator keeps_items
    raises=TypeError?
builtins.zip: role=pairs reads_only arguments=held gives=iterator raises=TypeError?
builtins.{filter map}: role=defers arguments=held gives=iterator raises=TypeError?

# Other builtins.
builtins.{exit quit}: flow=ends raises=SystemExit
builtins.open: flow=passes state=files freed=closes gives=iterator raises=OSError,ValueError?
builtins.memoryview: flow=passes freed=unlocks
builtins.print: role=reports state=streams reads_only
builtins.input: state=streams raises=EOFError,KeyboardInterrupt?
builtins.{dir vars}: sees=variables
builtins.locals: sees=variables state=namespace
builtins.globals: sees=globals state=namespace
builtins.{eval exec}: sees=code state=namespace
builtins.breakpoint: sees=debugger
builtins.{classmethod staticmethod}: role=wraps decorator=harmless
builtins.property: role=wraps decorator=wraps
builtins.object: role=wraps base=harmless raises=
builtins.slice: role=wraps raises=

# Calls that never return.
{_thread sys}.exit: flow=ends raises=SystemExit
{argparse.ArgumentParser optparse.OptionParser}.{error exit}: flow=ends raises=SystemExit
os.{_exit abort execl execle execlp execlpe execv execve execvp execvpe}: flow=ends
{typing typing_extensions}.assert_never: flow=ends raises=AssertionError
click.Context.{abort exit fail}: flow=ends?
{click click.types}.ParamType.fail: flow=ends?
typer.Context.{abort exit fail}: flow=ends?
ansible.module_utils.basic.AnsibleModule.{exit_json fail_json}: flow=ends?
*.module.{exit_json fail_json}: flow=ends?
{flask werkzeug.exceptions}.abort: flow=ends?
pytest.{exit fail skip xfail}: flow=ends?
six.{raise_from reraise}: flow=ends?
unittest.TestCase.{fail skipTest}: flow=ends?
*.ctx.{abort exit fail}: flow=ends?
*.parser.error: flow=ends?

# Managers that swallow. An exit stack does so only if what was put on it does.
contextlib.suppress: flow=swallows?
contextlib.{AsyncExitStack ExitStack}: flow=passes?
anyio.{CancelScope move_on_after}: flow=swallows?
trio.{CancelScope move_on_after move_on_at}: flow=swallows?
pytest.{RaisesGroup raises}: flow=swallows?
*.self.{assertRaises assertRaisesMessage assertRaisesRegex assertRaisesRegexp}: flow=swallows?

# Locks, and other managers that let exceptions pass.
_thread.allocate_lock: flow=passes
asyncio.{BoundedSemaphore Condition Lock Runner Semaphore timeout timeout_at}: flow=passes
{multiprocessing threading}.{BoundedSemaphore Condition Lock RLock Semaphore}: flow=passes
concurrent.futures.{ProcessPoolExecutor ThreadPoolExecutor}: flow=passes
contextlib.{aclosing closing nullcontext}: flow=passes
contextlib.chdir: flow=passes state=files
contextlib.{redirect_stderr redirect_stdout}: flow=passes state=streams
{decimal.localcontext warnings.catch_warnings}: flow=passes
unittest.mock.{patch patch.dict patch.object}: flow=passes decorator=wraps?

# Files, and whatever else does something when it is freed.
{bz2.BZ2File gzip.GzipFile lzma.LZMAFile tarfile.TarFile zipfile.ZipFile}: flow=passes freed=closes
{bz2 gzip lzma shelve tarfile tarfile.TarFile zipfile.ZipFile}.open: flow=passes freed=closes
{codecs.open tokenize.open io.FileIO io.open io.open_code}: flow=passes freed=closes state=files
io.{BufferedReader BufferedWriter TextIOWrapper}: flow=passes freed=closes-wrapped
io.{BufferedRandom BufferedRWPair}: freed=closes-wrapped
io.{BytesIO StringIO}: flow=passes
os.fdopen: flow=passes freed=closes-wrapped
os.{popen scandir}: flow=passes freed=closes
fileinput.{FileInput input}: flow=passes freed=closes
{mmap.mmap pathlib.Path.open sqlite3.connect subprocess.Popen}: flow=passes freed=closes
socket.{create_connection create_server socket}: flow=passes freed=closes
{multiprocessing.Pool urllib.request.urlopen}: flow=passes freed=closes
multiprocessing.{Manager Pipe shared_memory.SharedMemory}: freed=closes
{dbm.open socket.fromfd socket.socketpair wave.open}: freed=closes
tempfile.{NamedTemporaryFile SpooledTemporaryFile TemporaryDirectory TemporaryFile}: flow=passes
    freed=deletes
asyncio.{create_task ensure_future}: freed=cancels
*.{Popen connect makefile mmap open socket}: freed=closes?
*.{create_task ensure_future}: freed=cancels?
{*.from_buffer *.getbuffer numpy.frombuffer}: freed=unlocks?
sys.getrefcount: watches

# Calls that look at frames.
sys._getframe: sees=frame-above
sys._getframemodulename: sees=frame-above
inspect.{currentframe stack}: sees=frame
traceback.walk_stack: sees=frame
traceback.{extract_stack format_stack print_stack}: sees=callers
warnings._deprecated: sees=callers?
warnings.warn: role=acts sees=stacklevel
pdb.set_trace: sees=debugger

# Calls that find their caller's variables by the names in a text. The methods of a pandas frame
# take a bare name for a column, and only `@name` for a variable.
*.{eval query}: sees=marked-names?
{pandas.eval pandasql.sqldf formulaic.model_matrix}: sees=names?
numexpr.{evaluate re_evaluate}: sees=names?
{duckdb duckdb.connect duckdb.connect.cursor}.{execute executemany from_query query sql table
    view}: sees=names?
polars.{SQLContext sql}: sees=names?
patsy.{dmatrices dmatrix}: sees=names?
statsmodels.formula.api.{gee glm gls glsar logit mixedlm mnlogit negativebinomial ols phreg poisson
    probit quantreg rlm wls}: sees=names?
*.from_formula: sees=names?

# Decorators and bases.
contextlib.{asynccontextmanager contextmanager}: decorator=manager
{dataclasses.dataclass typing.final typing.no_type_check typing.override}: decorator=harmless
{abc.abstractmethod typing.overload warnings.deprecated}: decorator=wraps
typing_extensions.{deprecated final overload override}: decorator=wraps
functools.{cache cached_property lru_cache singledispatch singledispatchmethod total_ordering
    wraps}: decorator=wraps
pytest.fixture: decorator=wraps?
tensorflow.function: decorator=compiles?
*.{cfunc guvectorize jit jitclass kernel njit script stencil}: decorator=compiles?
{cupy.fuse kfp.dsl.component torch.compile transonic.boost transonic.jit}: decorator=compiles?
{django.contrib.auth.decorators django.views.decorators}.*: decorator=wraps?
{atexit.register unittest.expectedFailure unittest.skip unittest.skipIf unittest.skipUnless}:
    decorator=wraps
{abc.ABC abc.ABCMeta typing.Generic}: base=harmless
contextlib.{AbstractAsyncContextManager AbstractContextManager AsyncContextDecorator
    ContextDecorator}: base=harmless
{typing typing_extensions}.{Protocol TypedDict}: base=closed

# Functions of plain values.
base64.{b64decode b64encode urlsafe_b64decode urlsafe_b64encode}: role=reads
binascii.{crc32 hexlify unhexlify}: role=reads
html.{escape unescape}: role=reads
inspect.{isclass iscoroutinefunction isfunction ismethod ismodule}: role=reads
math.{ceil copysign cos exp fabs floor gcd hypot isclose isfinite isinf isnan isqrt log log10 log2
    pow sin sqrt tan trunc}: role=reads raises=ValueError,TypeError,OverflowError,ZeroDivisionError?
math.fsum: role=consumes
math.prod: role=sums
os.{fsdecode fsencode fspath}: role=reads
os.path.{basename dirname isabs join normcase normpath}: role=reads raises=TypeError?
os.path.{split splitdrive splitext}: role=splits raises=TypeError?
re.{compile escape fullmatch match search}: role=reads
re.{findall split}: role=splits
re.sub: role=substitutes
stat.{S_IFMT S_IMODE S_ISDIR S_ISLNK S_ISREG}: role=reads
struct.{calcsize pack}: role=reads
struct.{unpack unpack_from}: role=splits
sys.{getdefaultencoding getfilesystemencoding intern}: role=reads
textwrap.{dedent fill}: role=reads
textwrap.wrap: role=splits
unicodedata.{category combining east_asian_width normalize}: role=reads
urllib.parse.{quote quote_plus unquote unquote_plus urljoin}: role=reads
{fnmatch.fnmatch keyword.iskeyword operator.index shlex.quote}: role=reads

# Functions of containers and iterators.
copy.{copy deepcopy}: role=copies takes=1
collections.deque: role=collects gives=container
collections.OrderedDict: role=maps gives=container
collections.defaultdict: gives=container
collections.namedtuple: role=makes
{collections.namedtuple() functools.partial itertools.repeat}: role=wraps
itertools.{chain islice}: role=defers
itertools.cycle: role=defers gives=endless
itertools.count: gives=endless

# Functions of the state of their package.
os.{access fstat getcwd lstat readlink stat}: role=observes raises=OSError,ValueError,TypeError?
os.{environ.get getenv getpid}: role=observes raises=?
os.listdir: role=splits raises=OSError,ValueError,TypeError?
os.path.{abspath getmtime getsize realpath relpath}: role=observes
os.path.{exists expanduser isdir isfile islink lexists}: role=observes raises=TypeError?
os.{chdir chmod close makedirs mkdir remove rename rmdir unlink}: role=acts
    raises=OSError,ValueError,TypeError?
time.{monotonic perf_counter time}: role=observes raises=
sys.audit: role=reports
sys.{stderr stdout}.{flush write}: role=reports
logging.getLogger: role=makes raises=?
{logging logging.getLogger}.{critical debug error exception info log warning}: role=reports raises=?

# Strings and numbers.
os.{altsep curdir devnull extsep linesep name pardir pathsep sep}: constant
os.path.{altsep curdir extsep pardir pathsep sep}: constant
sys.{byteorder maxsize maxunicode platform version}: constant
math.{e inf nan pi tau}: constant
string.{ascii_letters ascii_lowercase ascii_uppercase digits whitespace}: constant

# Methods. `on_plain` and `on_container` hold only of a receiver that is known to be one.
*.{endswith find isalnum isalpha isdigit isidentifier islower isspace isupper lower lstrip rstrip
    startswith strip upper}: on_plain=plain pure? raises=?
*.{bit_length capitalize casefold center decode encode end expandtabs format_map fullmatch group hex
    is_integer isascii isdecimal isnumeric isprintable istitle ljust match removeprefix removesuffix
    replace rfind rindex rjust search start sub swapcase title to_bytes translate zfill}:
    on_plain=plain
*.format: on_plain=plain reads_only?
*.join: on_plain=plain reads_only? arguments=consumed?
*.split: on_plain=container reads_only?
*.{findall groupdict groups partition rpartition rsplit span splitlines subn}: on_plain=container
*.count: on_plain=plain on_container=compares pure?
*.index: on_plain=plain on_container=compares raises=ValueError?
*.{isdisjoint issubset issuperset}: on_container=compares
*.get: on_container=gets pure?
*.{items keys values}: on_container=views reads_only? keeps_items? raises=?
*.copy: on_container=combines reads_only? keeps_items?
*.{difference intersection symmetric_difference union}: on_container=combines
*.{append appendleft}: on_container=adds mutates? raises=?
*.{add insert setdefault}: on_container=adds mutates?
*.extend: on_container=adds-items mutates? arguments=consumed?
*.update: on_container=adds-items mutates?
*.{difference_update extendleft intersection_update symmetric_difference_update}:
    on_container=adds-items
*.{clear discard pop popitem popleft remove}: on_container=removes mutates?
*.{move_to_end reverse rotate}: on_container=removes
*.sort: on_container=removes arguments=consumed?
*.put: mutates?

# A logger's level can change at any time, but code that tests it twice counts on one answer.
*.isEnabledFor: pure?
"""
