"""Tests that earlier tests have decided, and those that only look so."""


def arm_copied(kind):
    if kind == "a":
        return 1
    elif kind == "b":
        return 2
    elif kind == "a":  # settled-test
        return 3


def both_operands_copied(a, b):
    if a is None and b is None:
        return 1
    elif a is None and b is None:  # settled-test
        return 2


def wrong_order(n):
    if n > 10:
        return 1
    elif n > 100:  # settled-test
        return 2


def in_the_list_above(kind):
    if kind in ("a", "b"):
        return 1
    if kind == "b":  # settled-test
        return 2


def class_above(node):
    if isinstance(node, (int, str)):
        return 1
    elif isinstance(node, str):  # settled-test
        return 2


def guarded_already(node, work):
    if node is None:
        return
    work(node)
    if node is not None:  # settled-test
        work(node)


def nested(flag, work):
    if flag:
        if not flag:  # settled-test
            work()


def same_attribute(node):
    if node.kind == 1:
        return 1
    elif node.kind == 1:  # settled-test
        return 2


def never_both(kind):
    if kind == 1 and kind == 2:  # settled-test
        return 1


def always_one(kind):
    if kind != 1 or kind != 2:  # settled-test
        return 1


def case_copied(kind):
    match kind:
        case 1:
            return 1
        case 1:  # settled-test
            return 2
        case _:
            return 3


def assigned_between(node, find):
    if node is None:
        node = find()
        if node is None:
            return 1


def emptied_between(rows, drain):
    if rows:
        drain()
        if rows:
            return 1


def checked_again_under_a_lock(self):
    if self.table is None:
        with self.lock:
            if self.table is None:
                return 1


async def checked_again_after_waiting(self, event):
    if self.closed:
        return
    await event
    if self.closed:
        return 1


def call_made_twice(read):
    if read():
        return 1
    elif read():
        return 2


def changed_by_a_closure(node):
    def find():
        nonlocal node
        node = 1

    if node is None:
        find()
        if node is None:
            return 1


def changed_on_the_next_turn(node, rows):
    if node is None:
        for row in rows:
            if node is None:
                node = row


def either_way(verbose):
    if verbose:
        print(1)
    if verbose:
        print(2)


def may_be_nan(x):
    if x < 0:
        return -1
    if x >= 0:
        return 1


def spelt_out(a, b):
    if a is None and b is None:
        return 1
    elif a is None and b is not None:
        return 2
    elif a is not None:
        return 3


def asserted(node):
    if node is None:
        return
    assert node is not None


def switch_in_the_code():
    debug = False
    if debug:
        print(1)


def arm_that_hides_the_else(node):
    if node is None:
        return 1
    elif node is not None:  # settled-test
        return 2
    else:
        return 3


def operand_copied(left, right):
    if left.ready and left.ready:  # settled-test
        return right


def operand_says_it_again(node, deep):
    if node is None:
        return 0
    if node is not None and deep:
        return 1


def reading_adds_the_key(key, defaultdict):
    table = defaultdict(list)
    if key not in table:
        old = table[key]
        if key in table:
            return old


def searching_uses_it_up(rows):
    rest = iter(rows)
    if 1 in rest:
        if 1 in rest:
            return 2


def operands_change_sides(n, m):
    if n < m:
        return 1
    elif m > n:  # settled-test
        return 2
    if n == 0:
        return 3
    elif 0 == n:  # settled-test
        return 4


def identity_outlasts_a_call(a, b, step):
    if a is b:
        return 1
    step()
    if a is b:  # settled-test
        return 2


def second_case_none(a):
    match a:
        case None:
            return 1
        case 1:
            return 2
        case None:  # settled-test
            return 3
