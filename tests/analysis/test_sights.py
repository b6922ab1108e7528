"""A line marked `# sees` has a call that sees what the mark says, and no other line has one."""

import re

import pytest

from pyregions.analysis.callees.sight_screen import may_see_variables
from pyregions.analysis.loading import load_functions
from pyregions.analysis.scopes.scope import module_scope
from pyregions.analysis.scopes.sights import sight_words, sights_in
from pyregions.analysis.syntax import last_name

TEXT = """
import inspect, sys, warnings
import numexpr as ne
from sys import _getframe as get

frame = sys._getframe if hasattr(sys, "_getframe") else None
RULE = "n > @limit"

def fill(template):
    return template.format_map(get(1).f_locals)  # sees callers

def two_up():
    return get(2).f_locals  # sees callers

def one_up():
    return two_up()  # sees frame

def home():
    return get(1).f_globals  # sees callers

def old():
    warnings.warn("old", DeprecationWarning, 2)  # sees callers

class Template:
    def __init__(self):
        self.values = inspect.currentframe().f_back.f_locals  # sees frame

def f(table, session, connection, column, look=locals):
    locals()  # sees variables
    look()  # sees variables
    vars(table)
    globals()
    eval(column)  # sees variables
    result = eval(column, {})
    print(result)
    map(eval, column)  # sees variables
    frame()  # sees frame
    table.query("n > @limit and m < @top")  # sees limit top
    table.query(expr="n > @limit")  # sees limit
    table.query("n > 1")
    table.query(f"{column} > @limit")  # sees variables
    table.query(RULE)  # sees variables
    session.query(column)
    connection.execute("from sales")
    ne.evaluate(column)  # sees variables
    fill("{word}")  # sees frame
    one_up()  # sees frame
    Template()  # sees frame
    home()
    old()

def shadowed(locals, eval):
    locals(), eval("x")
"""

SQL = """
import duckdb

def f(connection):
    duckdb.sql("from sales")  # sees from sales
    connection.execute("from sales")  # sees from sales
"""

ALIASES = """
def setup():
    global run
    run = eval

def by_alias(a):
    run("a")  # sees variables

def in_comprehension(table, a):
    return [table.query("@a") for _ in a]  # sees a

class C:
    def by_default(self, look=locals):
        look()  # sees variables

def plain(stack, cursor):
    cursor.execute(stack.pop())
"""


def test_the_screen_passes_over_plain_code():
    plain = load_functions("m.py", ALIASES, "all", False)[-1]
    assert not may_see_variables(plain.callees.names, plain.code)


@pytest.mark.parametrize("text", [TEXT, SQL, ALIASES], ids=["frames", "sql", "aliases"])
def test_sights_and_their_screen(text):
    module = module_scope(load_functions("m.py", text, "all", False)[0])
    seen = {}
    for scope in module.descendants:
        for call, sight in sights_in(scope):
            seen[call.lineno] = " ".join(sorted(sight.names)) if sight.names else sight.kind
            assert may_see_variables(module.callees.names, scope.code)
            assert sight_words(module) & {last_name(each) for each in (call, *call.args)}
    marks = (re.search("# sees (.*)", line) for line in text.split("\n"))
    assert seen == {number: mark[1] for number, mark in enumerate(marks, 1) if mark}
