"""An edit changes the run, adds the helper, and leaves every other byte alone."""

import pytest

import pyregions

from .cases import extracted

OLD = """\
# A licence.
import os


def f(a):
    # Stays.
    if a:
        # Goes.  #<
        b = [a,
  1]

        a = b  # Too.
        # And this.  #>
    return a
    # The end of f.


# About g.
def g(): pass
"""
NEW = """\
# A licence.
import os


def f(a):
    # Stays.
    if a:
        a = helper(a)
    return a
    # The end of f.


def helper(a):
    # Goes.  #<
    b = [a,
  1]

    a = b  # Too.
    # And this.  #>
    return a


# About g.
def g(): pass
"""


@pytest.mark.parametrize("unit", ["    ", "\t", "   "])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_comments_indentation_and_line_ends(unit, newline):
    def styled(text):
        return text.replace("    ", unit).replace("\n", newline)

    assert extracted(styled(OLD)).text == styled(NEW)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "def f(a):\n    a += 1  #<>\n    return a",
            "def f(a):\n    a = helper(a)\n    return a\n\n\n"
            "def helper(a):\n    a += 1  #<>\n    return a",
        ),
        (
            "def f():\r\n  g()  #<>",
            "def f():\r\n  helper()\r\n\r\n\r\ndef helper():\r\n  g()  #<>",
        ),
        ("\ufeffg()  #<>\n", "\ufeffdef helper():\n    g()  #<>\n\n\nhelper()\n"),
        (
            "#!python  #<\n# coding: utf-8\ng()  #>\n",
            "#!python  #<\n# coding: utf-8\ndef helper():\n    g()  #>\n\n\nhelper()\n",
        ),
        (
            "def f():\n    g()  #<\r\n    h()  #>\n\f\nx = 1\r\n",
            "def f():\n    helper()\r\n\r\n\r\n"
            "def helper():\r\n    g()  #<\r\n    h()  #>\n\f\nx = 1\r\n",
        ),
        (
            "x = 1\n\n\n# f\n@overload\ndef f(): ...\n@d\ndef f():\n    g()  #<>\n",
            "x = 1\n\n\ndef helper():\n    g()  #<>\n\n\n"
            "# f\n@overload\ndef f(): ...\n@d\ndef f():\n    helper()\n",
        ),
        (
            "class A:\n  def __init__(self):\n    self.é = 'é'  #<>\n  x = 1\n",
            "class A:\n  def __init__(self):\n    self.helper()\n\n"
            "  def helper(self):\n    self.é = 'é'  #<>\n\n  x = 1\n",
        ),
    ],
)
def test_awkward_layouts(old, new):
    edit = extracted(old)
    assert edit.text == new
    lines = old.removeprefix("\ufeff").replace("\f", "F").splitlines(keepends=True)
    for first, end, text in reversed(edit.edits):
        lines[first - 1 : end - 1] = [text]
    assert "".join(lines).replace("F", "\f") == new.removeprefix("\ufeff")


def test_a_long_call_is_wrapped():
    names = ", ".join(f"argument_number_{n}" for n in range(6))
    edit = extracted(f"def f({names}):\n    print({names})  #<>\n")
    assert "    helper(\n        argument_number_0,\n" in edit.text
    assert "def helper(\n    argument_number_0,\n" in edit.text


def test_the_result_as_data():
    edit = extracted("def f(a):\n    b = a  #<>\n    return b\n")
    assert (edit.first, edit.last, edit.inputs, edit.outputs) == (2, 2, ("a",), ("b",))
    assert edit.to_dict()["edits"][0] == {"first": 2, "end": 3, "text": "    b = helper(a)\n"}
    assert "\n+    b = helper(a)\n" in str(edit) == edit.to_dict()["diff"]


def test_an_edit_that_does_not_compile_is_refused():
    module = pyregions.analyze_source("def f(a):\n    a += 1 \\\n\n    return a\n")[0]
    with pytest.raises(pyregions.Refusal, match="would not compile once moved"):
        module.extract(2, 2, "helper")
