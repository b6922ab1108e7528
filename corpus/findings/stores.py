"""Assignments that nothing reads, and those that are let be."""


def never_read(a, b):
    total = a + b  # dead-store
    return a


def both_arms_overwrite(flag, read):
    size = read()  # dead-store
    if flag:
        size = 1
    else:
        size = 2
    return size


def forgotten_result(text):
    print(text)
    text = text.strip()  # dead-store


def annotated(read):
    size: int = read()  # dead-store
    size = read()
    return size


def misspelt(rows):
    longest = 0
    for row in rows:
        longets = max(longest, row)  # dead-store
    return longest


def before_leaving(rows):
    message = "fine"
    if not rows:
        message = "empty"  # dead-store
        return None
    return message


def lost_update(rows):
    count = len(rows)
    print(count)
    count += 1  # dead-store


def read_by_a_comprehension(rows):
    factor = len(rows)  # dead-store
    factor = 2
    return [row * factor for row in rows]


def placeholders(read):
    a = None
    b = 0
    c = ""
    d = []
    e = False
    a, b, c, d, e = read()
    print(a, b, c, d, e)
    a = None


def targets(rows, path):
    first, second = rows
    for index, row in enumerate(rows):
        pass
    with open(path) as file:
        import os
    _ignored = len(rows)
    try:
        return first
    except OSError as error:
        return None


def read_by_a_handler(step):
    stage = "first"
    try:
        step()
        stage = "second"
        step()
        stage = "done"
    finally:
        print(stage)


def read_on_the_next_turn(rows):
    previous = len(rows)
    for row in rows:
        print(previous)
        previous = row


def read_by_a_closure(call):
    size = 1
    call(lambda: size)
    size = 2
    call()


def of_the_function_around():
    size = 1

    def grow():
        nonlocal size
        size = 2

    return grow


def read_through_locals(template):
    name = "world"
    return template % locals()


def kept_until_deleted(make):
    held = make()
    del held


def extended_in_place(rows):
    rows += [1]


def only_to_see_if_it_raises(table):
    try:
        value = table["key"]
    except KeyError:
        return False
    return True


def test_only_that_it_runs(parse):
    tree = parse("text")


def calls_in_a_row(add):
    child = add("a")
    child.fill()
    child = add("b")
    child = add("c")


def value_goes_elsewhere(self, make):
    self.table = table = make()


def cursor_moves_on(read, data):
    position = 0
    read(data, position)
    position += 4
    read(data, position)
    position += 4


def acknowledged(make):
    held = make()  # noqa: F841
    size = make().size
    # TODO: assert size == 1


def alias_for_annotations(read):
    Rows = list[int]
    rows: Rows = read()
    return rows


def last_of_a_series(first, second, state):
    state = first(state)
    state = second(state)


def overwritten_before_anything_can_raise(read):
    size = read()  # dead-store
    try:
        size = 5
        read()
    except OSError:
        print(size)


def in_brackets(read):
    (size) = read()  # dead-store
