"""Statements that never run, and the idioms that are let be."""
import sys
import unittest
from typing import assert_never


def after_raise(x):
    raise ValueError(x)
    print(x)  # unreachable
    print("only the first of a run")


def after_jumps(rows):
    for row in rows:
        if row:
            continue
            print(row)  # unreachable
        break
        if row:  # unreachable
            print(row)


def both_arms_return(x):
    if x:
        return 1
    else:
        return 2
    print(x)  # unreachable


def second_return(x):
    return x
    return -x  # unreachable


def after_a_long_return(x):
    return """
text""" % (
        x,
    )
    x.close()  # unreachable


def after_an_endless_loop(step):
    while True:
        step()
    step.close()  # unreachable


def after_exit(log):
    sys.exit(1)
    log.close()  # unreachable


def else_of_a_try(step):
    try:
        return step()
    except OSError:
        pass
    else:
        step.close()  # unreachable


def function_after_return(x):
    return x

    def inner():  # unreachable
        return x


def switched_off(x):
    if False:
        print(x)
    if 0 and x:
        print(x)
    while False:
        print(x)
    if True:
        return 1
    print(x)


async def empty_generator():
    raise NotImplementedError
    yield 1


def every_case(kind):
    if kind:
        return 1
    else:
        return 2
    assert_never(kind)


def guards(step):
    if step:
        while True:
            step()
        raise AssertionError
    sys.exit(1)
    return None


def skipped_test(step):
    raise unittest.SkipTest("later")
    step()


def manager_may_swallow(expecting):
    with expecting(ValueError):
        raise ValueError
    print("it did")


def body_cannot_raise():
    try:
        return 1
    except OSError:
        print("never")
    print("nor this")


def put_off(step):
    # TODO: this is too slow for now
    return
    step()


def exits_twice(parser):
    if parser:
        sys.exit(2)
        sys.exit(1)


def fail(message):
    raise ValueError(message)


def after_the_file_s_own_call(log):
    fail("no")
    log.close()  # unreachable


class Body:
    size: int
    for name in "ab":
        break
        print(name)  # unreachable


def begins_with_a_quote(rows):
    return rows
    "".join(rows)  # unreachable


def begins_with_a_star(rows):
    return rows
    *_head, _last = rows  # unreachable


def begins_with_a_sign(rows):
    return rows
    -rows.pop()  # unreachable


def begins_with_not(rows):
    return rows
    not rows.pop()  # unreachable


def begins_with_a_formatted_string(rows):
    return rows
    f"{rows.pop()}"  # unreachable


def after_a_tuple_without_brackets(rows):
    return rows,
    print(rows)  # unreachable


def after_a_string_at_the_margin(rows):
    return """
text
"""
    print(rows)  # unreachable


def after_a_loop_that_ends_in_a_definition(rows):
    while True:
        def inner():
            return rows
    print(inner)  # unreachable
