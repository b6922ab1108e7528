"""Reads that look unbound in the graph, on paths that cannot be taken."""
import enum
import itertools
import sys

TRIES = 3
KINDS = ("a", "b")
MISSING = object()


class Mode(enum.Enum):
    FAST = 1
    SLOW = 2


def opposite_test(quiet, work):
    if not quiet:
        started = work.clock()
    work.run(quiet)
    if quiet:
        return None
    return started


def both_operands(a, b, work):
    if a and b:
        value = work()
    if b and a:
        return value


def either_operand(a, b, work):
    if a or b:
        value = work()
    if b:
        return value


def narrower_number(n, work):
    if n > 0:
        value = work()
    if n >= 5:
        return value


def complementary_numbers(n):
    if n < 0:
        sign = -1
    elif n == 0:
        sign = 0
    elif n > 0:
        sign = 1
    return sign


def complementary_order(a, b):
    if a < b:
        low = a
    if b <= a:
        low = b
    return low


def one_of_a_list(kind, work):
    if kind in ("a", "b"):
        value = work()
    if kind == "a":
        return value


def validated_first(kind):
    if kind not in {"a", "b"}:
        raise ValueError(kind)
    if kind == "a":
        size = 1
    elif kind == "b":
        size = 2
    return size


def asserted_first(mode):
    assert mode in (Mode.FAST, Mode.SLOW)
    if mode is Mode.FAST:
        size = 1
    elif mode is Mode.SLOW:
        size = 2
    return size


def other_constant(mode, work):
    if mode != Mode.FAST:
        value = work()
    if mode == Mode.SLOW:
        return value


def true_is_not_none(limit):
    if limit is not None:
        left = limit
    if limit:
        return left


def same_class(node):
    if isinstance(node, (int, str)):
        text = str(node)
    if isinstance(node, str):
        return text


def same_length(rows):
    if len(rows) > 0:
        first = rows[0]
    if rows:
        return first


def same_attribute(options, work):
    if options.verbose:
        started = work.clock()
    work.run(options)
    if options.verbose:
        print(started)


def same_key(table, work):
    if "size" in table:
        size = table["size"]
    work()
    if "size" in table:
        return size


def same_method(name):
    if name.startswith("_"):
        rest = name[1:]
    if name.startswith("_"):
        return rest


def named_test(limit, rows):
    is_limited = limit is not None and rows
    if limit is not None:
        left = limit
    if is_limited:
        return left


def copied_flag(flag, work):
    if flag:
        value = work()
    again = flag
    return value if again else None


def flag_in_each_arm(text):
    if text:
        number, ok = int(text), True
    else:
        ok = False
    return ok and number


def none_as_flag(text):
    error = None
    try:
        number = int(text)
    except ValueError as caught:
        error = caught
    if error is None:
        return number


def flag_in_finally(connect):
    opened = False
    try:
        link = connect()
        opened = True
        link.send()
    finally:
        if opened:
            link.close()


def flag_in_loop(rows):
    found = False
    for row in rows:
        if row:
            match = row
            found = True
            break
    if not found:
        return None
    return match


def state_as_flag(text):
    mode = Mode.SLOW
    if text:
        number = int(text)
        mode = Mode.FAST
    if mode == Mode.FAST:
        return number


def sentinel_as_flag(rows):
    best = MISSING
    for row in rows:
        best, key = row, row.key
    if best is not MISSING:
        return key


def counter_as_flag(rows):
    count = 0
    for row in rows:
        count += 1
    if count > 0:
        return row


def list_as_flag(rows):
    kept = []
    for row in rows:
        kept.append(row)
    if kept:
        return row


def optional_module():
    try:
        import zlib
    except ImportError:
        zlib = None
    else:
        level = zlib.Z_BEST_SPEED
    if zlib:
        return level


def first_turn(rows):
    for index, row in enumerate(rows):
        if index > 0:
            print(previous)
        previous = row


def first_turn_by_flag(rows):
    first = True
    for row in rows:
        if not first:
            print(previous)
        previous, first = row, False


def last_turn_raises(fetch):
    for attempt in range(3):
        try:
            page = fetch()
            break
        except OSError:
            if attempt == 2:
                raise
    return page


def loops_that_must_run(text, retries):
    for a in (1, 2):
        pass
    for b in "xy":
        pass
    for c in range(1, 4):
        pass
    for d, e in enumerate(sorted({"k": 1}.items())):
        pass
    for f in text.split(","):
        pass
    for g in range(TRIES):
        pass
    for h in KINDS:
        pass
    for i in range(retries + 1):
        pass
    listed = [text]
    for j in listed:
        pass
    return a, b, c, d, e, f, g, h, i, j


def endless_loop(ready):
    for n in itertools.count():
        if ready(n):
            value = n
            break
    return value


def while_that_must_run(step):
    done, n = False, 0
    while not done:
        done, a = step()
    while n < 3:
        n, b = step()
    return a, b


def checked_for_items(rows, n):
    if not rows or n < 1:
        return None
    for row in rows:
        pass
    for i in range(len(rows)):
        pass
    for j in range(n):
        pass
    return row, i, j


def each_of_a_list():
    for kind in ("a", "b"):
        if kind == "a":
            size = 1
        elif kind == "b":
            size = 2
        print(size)


def same_cases(kind, work):
    match kind:
        case "a" | "b":
            value = work()
        case _:
            pass
    if kind == "b":
        return value


def walrus_in_comprehension(rows):
    if any((match := row) for row in rows):
        return match
    return [y for row in rows if (y := row)]


def comprehension_over_the_same(rows):
    if rows:
        first = rows[0]
    return [row - first for row in rows]


def generator_runs_later(rows):
    scaled = (row * factor for row in rows)
    factor = 2
    return list(scaled)


def bound_by_a_closure():
    def fill():
        nonlocal value
        value = 1

    fill()
    print(value)
    value = 2


def deleted_on_one_side(flag, value):
    if flag:
        del value
    if not flag:
        return value


def asks_locals(flag):
    if flag:
        value = 1
    if "value" in locals():
        return value


def expects_the_error(flag):
    if flag:
        value = 1
    try:
        return value
    except NameError:
        return None


def every_version():
    if sys.version_info >= (3, 8):
        size = 1
    return size


def read_in_an_annotation(flag):
    if flag:
        Kind = int

    def inner(x: Kind):
        return x

    return inner


def raises_on_purpose():
    try:
        1 / 0
    except ZeroDivisionError:
        failure = sys.exc_info()
    return failure


def optional_name():
    try:
        from zlib import crc32
    except ImportError:
        crc32, fallback = None, hash
    return crc32 or fallback


def version_in_a_variable():
    version = sys.version_info[:2]
    if version >= (3, 0):
        text = str
    return text


def major_version_in_a_variable():
    major = sys.version_info[0]
    if major >= 3:
        text = str
    return text
