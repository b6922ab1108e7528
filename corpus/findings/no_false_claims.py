"""Code that looks like a fault to a rule that knows too little, and is none."""
import os
import sys
from typing import TYPE_CHECKING
from unittest import mock

import duckdb
from click import ParamType


def list_or_tuple(x, a, p, q):
    if p and x == [a]:
        return "p"
    if q and x == [a]:
        return "q"
    if x == (a,):
        return "tuple"
    if x == [a]:
        return "list"


def filled_between(stream):
    pending = bytearray()
    if pending == b"":
        pending.extend(stream.read(4))
        if pending == b"":
            return "end of file"
    return bytes(pending)


def filled_by_a_callee(stream, header):
    if header != b"GIF8":
        stream.readinto(header)
        if header == b"GIF8":
            return "picture"


def changed_by_an_item(cell):
    if cell == 0:
        cell[0] = 1
        if cell == 0:
            return "still"


def unpacked_between(words):
    errors = []
    numbers = (int(w) if w.isdigit() else errors.append(w) for w in words)
    if not errors:
        values = [*numbers]
        if errors:
            return "bad"
        return values


def changed_by_an_operator(stream, text):
    if not stream.lines:
        stream << text
        if stream.lines:
            return "written"


def list_seen_by_a_later_closure(raw, known, parse, retry):
    hooks = []
    try:
        address = parse(raw)
        for hook in known:
            hooks.append(hook)
        return retry(lambda: hooks)
    except BaseException:
        for hook in hooks:
            hook.failed(address)
        raise


def second_name_of_an_earlier_list(queue, text):
    row = text.split()
    first = row
    row = []
    while queue:
        item = queue.pop(0)
        if not row:
            used = 0
        used += 1
        row.append(item)
    return first, row


def read_by_query(table):
    limit = 2
    return table.query("n > @limit")


def read_by_sql(load):
    sales = load()
    return duckdb.sql("select sum(n) from sales")


def fill(template):
    return template.format_map(sys._getframe(1).f_locals)


def read_by_callee():
    word = "hello"
    return fill("{word}!")


def patched_abort():
    with mock.patch.object(os, "abort") as fake:
        os.abort()
        fake.assert_called_once_with()
        print("checked")


def second_name_on_another_branch(queue, simple):
    if simple:
        row = queue.split()
        copy = row
        return copy
    row = []
    while queue:
        item = queue.pop(0)
        if not row:
            used = 0
        used += 1
        row.append(item)
    return row


class Even(ParamType):
    def convert(self, value, param, ctx):
        try:
            number = int(value)
        except ValueError:
            self.fail("not a number")
        return number


def sum_is_not_none(timeout, clock):
    end = None
    if timeout is None:
        left = None
    else:
        end = clock() + timeout
    if end is None:
        return left


def message_is_not_empty(text):
    try:
        number = int(text)
    except ValueError:
        problem = f"not a number: {text}"
    else:
        problem = None
    if not problem:
        return number


def free_variable_stays(seen):
    def visit(node):
        if seen is not None:
            key = id(node)
        node.visit()
        if seen is not None:
            del seen[key]

    return visit


def type_checking_is_false():
    if not TYPE_CHECKING:
        from decimal import Decimal
    return Decimal


def manager_may_swallow(quietly, read):
    size = read("default")
    with quietly():
        size = read("size")
    return size


def flag_set_in_a_short_loop(word):
    has_ending = False
    for ending in ["ed", "ing"]:
        if word.endswith(ending):
            stem = word.removesuffix(ending)
            has_ending = True
            break
    if not has_ending:
        return word
    return stem


def split_gives_a_part(line):
    parts = line.split(" ")
    if len(parts) > 1:
        name = parts[1]
    elif len(parts) == 1:
        name = parts[0]
    return name


def copy_of_an_empty_list(is_paused, load):
    if is_paused:
        waiting = []
    else:
        waiting, limits = load()
    tasks = list(waiting)
    for task in tasks:
        task.run(limits)


def set_verbosity():
    raise NotImplementedError  # Another module puts the real one here.


def placeholder_is_replaced(log):
    set_verbosity()
    log.close()


def update_is_meant_to_fail(raises, make):
    frozen = make()
    with raises(TypeError):
        frozen += 1
