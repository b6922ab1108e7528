import copy
import functools
import gc
import inspect
import py_compile
import subprocess
import sys
import weakref

import pytest
from bytecode import Bytecode, ControlFlowGraph

import pyregions

from ..helpers import PACK, analysed, needs_processes
from ..oracles import library


def sign(n, scale=1):
    if n < 0:
        scale = -scale
    return scale


def passing_on(function):
    @functools.wraps(function)
    def wrapper(*args):
        return function(*args)

    return wrapper


class Holder:
    method = sign
    static = staticmethod(sign)
    of_class = classmethod(sign)
    value = property(sign)
    fixed = functools.partialmethod(sign)
    __call__ = sign


@pytest.mark.parametrize(
    "target",
    [
        sign,
        sign.__code__,
        Holder().method,
        Holder.of_class,
        vars(Holder)["static"],
        Holder.value,
        Holder.fixed,
        Holder(),
        functools.partial(sign, 1),
        functools.lru_cache(passing_on(sign)),
        Bytecode.from_code(sign.__code__),
        ControlFlowGraph.from_bytecode(Bytecode.from_code(sign.__code__)),
    ],
    ids=lambda target: type(target).__name__,
)
def test_what_analyze_takes(target):
    analysis, first = pyregions.analyze(target), sign.__code__.co_firstlineno
    assert (analysis.name, analysis.line) == ("sign", first)
    assert [(j.variable, j.line, j.definitions) for j in analysis.joins] == [
        ("scale", first + 3, (first, first + 2))
    ]
    assert analysis.control_regions[1].conditions == ((first + 1, "n < 0", "true"),)


def test_generators_and_coroutines_are_not_advanced():
    def numbers():
        yield 1

    async def waiting():
        await waiting

    generator, coroutine = numbers(), waiting()
    assert pyregions.analyze(generator).name.endswith("numbers")
    assert pyregions.analyze(coroutine).name.endswith("waiting")
    assert inspect.getgeneratorstate(generator) == "GEN_CREATED"
    coroutine.close()


@pytest.mark.parametrize(
    ("target", "why"),
    [
        (len, "len: it is a builtin"),
        ([].append, "builtin"),
        (Holder, "class"),
        ("x = 1", "analyze_source"),
        (3, "no bytecode"),
    ],
)
def test_what_has_no_bytecode_is_a_type_error(target, why):
    with pytest.raises(TypeError, match=why):
        pyregions.analyze(target)


def test_source_that_changed_since_is_not_quoted(tmp_path):
    path, scope = tmp_path / "m.py", {}
    path.write_text("def f(a):\n    if a > 0:\n        return 1\n")
    exec(compile("def f(a):\n    if a < 0:\n        return 1\n", str(path), "exec"), scope)
    assert pyregions.analyze(scope["f"]).control_regions[1].conditions == ((2, "…", "true"),)


def test_without_source_the_report_goes_by_line(tmp_path):
    compiled = py_compile.compile(PACK, tmp_path / "pack.pyc")
    with_source, without = pyregions.analyze_file(PACK)[1], pyregions.analyze_file(compiled)[1]
    assert (without.regions, without.joins, without.uses) == (
        with_source.regions,
        with_source.joins,
        with_source.uses,
    )
    assert "total from 2 or 5" in str(without)


def test_the_json_entry():
    entry = pyregions.analyze_file(PACK)[1].to_dict()
    assert entry["regions"][2] == {
        "id": 2,
        "parent": 0,
        "kind": "loop",
        "lines": [3, 4, 5],
        "inputs": ["items", "limit", "total"],
        "outputs": ["total"],
        "obstacles": [],
    }
    assert entry["control_regions"] == [
        {"lines": [2, 3, 6], "conditions": [{"line": 1, "test": None, "outcome": "entry"}]},
        {"lines": [4], "conditions": [{"line": 3, "test": "for size in items", "outcome": "next"}]},
        {"lines": [5], "conditions": [{"line": 4, "test": "size <= limit", "outcome": "true"}]},
    ]
    assert entry["joins"] == [{"variable": "total", "line": 3, "definitions": [2, 5]}]
    assert entry["uses"][-1] == {
        "variable": "total",
        "line": 6,
        "definitions": [2, 5],
        "maybe_unbound": False,
    }


def test_the_entry_holds_what_each_record_gives():
    odd = "def é(ü):\n    x = 0\n" + "    if ü == '\"\\\\ 𝜙': x = 1\n" * 101 + "    return x\n"
    analyses = [*pyregions.analyze_source(odd), *pyregions.analyze_file(library.sample()[1])]
    for analysis in analyses:
        entry = analysis.to_dict()
        assert (entry["name"], entry["unreachable"]) == (analysis.name, [*analysis.unreachable])
        for key in "regions", "control_regions", "joins", "uses":
            assert entry[key] == [record.to_dict() for record in getattr(analysis, key)]


def test_long_lists_of_definitions_are_cut_in_json_only():
    analysis = analysed("def f(a):\n    x = 0\n" + "    if a: x = 1\n" * 400 + "    return x\n")
    last = analysis.uses[-1]
    assert last.definitions == tuple(range(2, 403))
    assert (last.to_dict()["definitions"], last.to_dict()["more_definitions"]) == (
        list(range(2, 102)),
        True,
    )


def test_a_bad_file_is_an_input_error(tmp_path):
    with pytest.raises(pyregions.InputError, match=r"missing\.py: no such file"):
        pyregions.analyze_file(tmp_path / "missing.py")
    with pytest.raises(pyregions.InputError, match="line 1: syntax error"):
        pyregions.analyze_source("def")


def test_annotate_returns_the_same_object_and_stacks_either_way():
    def plain(a):
        return a or 1

    assert pyregions.annotate(plain) is plain
    inner = passing_on(pyregions.annotate(exceptions="all")(copy.copy(plain)))
    outer = pyregions.annotate(functools.lru_cache(passing_on(sign)))
    assert isinstance(plain.__regions__, pyregions.Analysis)
    assert inner.__regions__.name.endswith("plain")
    assert "n < 0" in str(outer.__regions__)
    assert outer(-1) == -1


def test_annotate_on_a_class_annotates_its_methods():
    @pyregions.annotate
    class Box:
        size = 1

        def method(self): ...
        @staticmethod
        def static(): ...
        @classmethod
        def of_class(cls): ...
        @property
        def value(self): ...
        @functools.cached_property
        def cached(self): ...

    members = [Box().method, Box.static, Box.of_class, Box.value.fget, Box.cached]
    assert [m.__regions__.name.rpartition(".")[2] for m in members] == [
        "method",
        "static",
        "of_class",
        "value",
        "cached",
    ]


def test_annotate_refuses_mistakes_at_once():
    with pytest.raises(ValueError, match="exceptions must be"):
        pyregions.annotate(exceptions="some")
    with pytest.raises(TypeError, match="needs a Python function"):
        pyregions.annotate(len)


@needs_processes
def test_annotate_does_its_work_on_first_use():
    program = (
        "import sys, pyregions\n@pyregions.annotate\ndef f(a): return a or 1\n"
        "heavy = {'pyregions.frontend', 'rich', 'pyregions.report.text'}\n"
        "def loaded(): return sorted(heavy & set(sys.modules))\n"
        "f(0); print(loaded()); f.__regions__.regions; print(loaded())"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], text=True)
        == "[]\n['pyregions.frontend']\n"
    )


@needs_processes
def test_code_without_columns_says_that_it_is_analysed_as_compiled():
    argv = [sys.executable, "-X", "no_debug_ranges", "-m", "pyregions", PACK]
    assert "no column positions" in subprocess.check_output(argv, encoding="utf-8")


def test_no_cache_keeps_a_file_and_its_syntax_tree_alive():
    analysis = pyregions.analyze_file(PACK)[1]
    assert str(analysis) and analysis.to_dict()
    source = weakref.ref(analysis._function.source)
    del analysis
    gc.collect()
    assert source() is None
