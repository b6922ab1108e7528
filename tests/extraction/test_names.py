import pytest

import pyregions
from pyregions.analysis.loading import load_functions
from pyregions.extraction.edit import extract

from .cases import extracted, refusal

FUNCTION = """\
import os
def other():
    global later
    mine = later = unknown
def f(a):
    b = 1
    for c in a:
        print(b)  #<>
"""
METHOD = """\
class Base(dict):
    __slots__ = ("slot",)
    def inherited(self): pass
class A(Base):
    def m(self):
        self.attribute = os.free  #<>
class Mixin:
    mixed = 1
class B(Mixin, A):
    def overriding(self): pass
class Unrelated:
    def free(self): pass
A().patched = 1
"""


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("os", 1),
        ("other", 2),
        ("later", 3),
        ("unknown", 4),
        ("f", 5),
        ("a", 5),
        ("c", 7),
        ("ｏｓ", 1),
    ],
)
def test_the_name_of_a_function_is_taken(name, line):
    assert str(refusal(FUNCTION, name)).endswith(f"is taken on line {line}")


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("slot", 2),
        ("inherited", 3),
        ("attribute", 6),
        ("mixed", 8),
        ("overriding", 10),
        ("patched", 13),
    ],
)
def test_the_name_of_a_method_is_taken(name, line):
    assert refusal(METHOD, name).line == line


@pytest.mark.parametrize(
    ("program", "name", "reason"),
    [
        (FUNCTION, "len", "taken by a builtin"),
        (FUNCTION, "class", "cannot be the name"),
        (FUNCTION, "a b", "cannot be the name"),
        (FUNCTION, "", "cannot be the name"),
        (METHOD, "__len__", "Python reserves"),
        (METHOD, "get", "the base class dict"),
        ("class A:\n  def m(a):\n    g()  #<>\n  m(1)\n", "__x", "mangled"),
    ],
)
def test_other_names_that_will_not_do(program, name, reason):
    assert reason in refusal(program, name).reason


def test_names_that_are_free():
    assert "def mine(b):" in extracted(FUNCTION, "mine").text
    for name in "free", "len", "__private":
        assert f"def {name}(self):" in extracted(METHOD, name).text


def test_a_name_is_chosen():
    module = load_functions("a.py", "def extracted():\n    g()\n", "caught", False)[0]
    assert extract(module, 2, 2).name == "extracted_2"


@pytest.mark.parametrize(
    ("line", "base"),
    [
        ("from .bases import Base", "Base"),
        ("from . import Base as B", "B"),
        ("from package import bases", "bases.Base[int]"),
        ("import package.bases", "package.bases.Base"),
        ("from .bases import *", "Base"),
    ],
)
def test_bases_in_other_files_are_read_and_not_run(tmp_path, line, base):
    (package := tmp_path / "package").mkdir()
    (package / "__init__.py").write_text("from .bases import Base\n")
    (package / "root.py").write_text("class Root:\n  def m(self):\n    self.state = 1\n")
    (package / "bases.py").write_text("from .root import Root\n1 / 0\nclass Base(Root): pass\n")
    (package / "a.py").write_text(f"{line}\nclass A({base}):\n  def m(self):\n    g()\n")
    module = pyregions.analyze_file(package / "a.py")[0]
    assert module.extract(4, 4, "free").notes == ()
    with pytest.raises(pyregions.Refusal, match="taken by the base class Root"):
        module.extract(4, 4, "state")


def test_a_base_that_is_not_found_is_a_note():
    edit = extracted("from nowhere import B\nclass A(B):\n  def m(self):\n    g()  #<>\n")
    assert edit.notes == (
        "the source of the base class B was not found: check that it has no `helper`",
    )
