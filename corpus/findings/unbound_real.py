"""Reads that can fail, many of them one step away from a quiet form."""
import itertools
import sys

HANDLERS = []
PAIR, OTHER = divmod(1, 2)
CHOSEN = [] if HANDLERS else [1]
total = 0


def hides_a_global():
    total += 1  # unbound
    return total


def read_first():
    print(size)  # unbound
    size = 1
    return size


def only_declared():
    size: int
    return size  # unbound


def deleted(value):
    del value
    return value  # unbound


def deleted_twice(flag, value):
    if flag:
        del value
    del value  # maybe-unbound


def deleted_in_a_loop(rows, value):
    for row in rows:
        print(value)  # maybe-unbound
        del value


def handler_takes_the_name(run):
    error = None
    try:
        run()
    except OSError as error:
        pass
    return error  # maybe-unbound


def reported_once(flag):
    if flag:
        size = 1
    if flag is None:
        print(size)  # maybe-unbound
    print(size)
    return size


def only_the_second_read(flag):
    if flag:
        size = 1
    if flag:
        print(size)
    return size  # maybe-unbound


def chain_without_else(kind):
    if kind == "a":
        size = 1
    elif kind == "b":
        size = 2
    return size  # maybe-unbound


def match_without_default(kind):
    match kind:
        case 1:
            size = 1
        case [first]:
            size = first
    return size  # maybe-unbound


def empty_loop(rows, n):
    for row in rows:
        pass
    for i in range(n):
        pass
    for j in range(0):
        pass
    for handler in HANDLERS:
        pass
    for word in n.split():
        pass
    print(row)  # maybe-unbound
    print(i)  # maybe-unbound
    print(handler)  # maybe-unbound
    print(word)  # maybe-unbound
    print(j)  # maybe-unbound


def over_what_only_looks_constant():
    for one in PAIR:
        pass
    for other in CHOSEN:
        pass
    print(one)  # maybe-unbound
    print(other)  # maybe-unbound


def loop_runs_but_may_skip(probe):
    for attempt in range(3):
        try:
            answer = probe()
            break
        except OSError:
            continue
    return answer  # maybe-unbound


def wrong_last_turn(fetch):
    for attempt in range(3):
        try:
            page = fetch()
            break
        except OSError:
            if attempt == 3:
                raise
    return page  # maybe-unbound


def first_turn_too(rows):
    for index, row in enumerate(rows, 1):
        if index > 0:
            print(previous)  # maybe-unbound
        previous = row


def not_endless(rows):
    for n in itertools.chain(rows):
        pass
    return n  # maybe-unbound


def opened_inside_try(path):
    try:
        file = open(path)
    finally:
        file.close()  # maybe-unbound


def weaker_test(n, work):
    if n > 5:
        value = work()
    if n > 0:
        return value  # maybe-unbound


def not_none_but_false(limit):
    if limit:
        left = limit
    if limit is not None:
        return left  # maybe-unbound


def one_operand(a, b, work):
    if a and b:
        value = work()
    if a:
        return value  # maybe-unbound


def call_made_twice(poll):
    if poll():
        value = 1
    if poll():
        return value  # maybe-unbound


def list_filled_between(rows):
    if rows:
        first = rows[0]
    rows.append(1)
    if rows:
        return first  # maybe-unbound


def list_filled_by_a_callee(fill, flag):
    rows = []
    if flag:
        first = 1
    fill(rows)
    if rows:
        return first  # maybe-unbound


def list_filled_by_an_alias(flag):
    rows = []
    add = rows.append
    if rows:
        first = 1
    add(flag)
    if rows:
        return first  # maybe-unbound


def key_added_between(table):
    if "size" in table:
        size = table["size"]
    table["size"] = 1
    if "size" in table:
        return size  # maybe-unbound


def attribute_set_between(job, read):
    if job.ready:
        text = read()
    job.ready = read()
    if job.ready:
        return text  # maybe-unbound


def flag_set_by_a_closure(flag):
    def switch():
        nonlocal flag
        flag = True

    if flag:
        size = 1
    switch()
    if flag:
        return size  # maybe-unbound


def flag_set_too_early(text):
    ok = False
    try:
        ok = True
        number = int(text)
    except ValueError:
        pass
    if ok:
        return number  # maybe-unbound


def flag_changes_in_the_loop(rows, flag):
    if flag:
        size = 1
    for row in rows:
        if flag:
            print(size)  # maybe-unbound
        flag = row


def short_circuit(a, read):
    if a or (text := read()):
        return text  # maybe-unbound


def in_a_comprehension(flag, rows):
    if flag:
        factor = 2
    return [row * factor for row in rows]  # maybe-unbound


def held_by_a_closure(flag):
    if flag:
        size = 1
    print("é", size)  # maybe-unbound
    return lambda: size


async def in_a_coroutine(rows):
    async for row in rows:
        pass
    return row  # maybe-unbound


class Job:
    def refresh(self):
        self.ready = True

    def step(self):
        self.refresh()

    def changed_by_a_method(self):
        if self.ready:
            size = 1
        self.step()
        if self.ready:
            return size  # maybe-unbound

    def note(self):
        self.rows.append(1)

    def filled_by_a_method(self):
        if self.rows:
            size = 1
        self.note()
        if self.rows:
            return size  # maybe-unbound

    def not_changed_by_it(self):
        if self.verbose:
            size = 1
        self.step()
        if self.verbose:
            return size

    def private(self, flag):
        if flag:
            __size = 1
        return __size  # maybe-unbound


def version_that_some_pythons_lack():
    version = sys.version_info
    if version >= (3, 12):
        text = str
    return text  # maybe-unbound
