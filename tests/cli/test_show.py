import io
import json
import os
import py_compile
import signal
import subprocess
import sys
import tarfile
import zipfile

import pytest

from pyregions.batch.runner import LITTLE_WORK
from pyregions.sources import inputs

from ..helpers import CASES, PACK, command
from ..oracles import library

BRANCHING = "def f(ñ):\n    if 'é' and ñ != 'é':\n        return 1\n"


def files(cli, *arguments):
    status, out, _ = cli(*arguments, "--format", "json")
    assert status == 0
    return {os.path.basename(f["path"]): f["functions"] for f in json.loads(out)["files"]}


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (BRANCHING.encode(), 2),
        (BRANCHING.encode("utf-8-sig"), 2),
        (BRANCHING.replace("\n", "\r\n").encode(), 2),
        (BRANCHING.replace("\n", "\r").encode(), 2),
        (f"# coding: latin-1\n{BRANCHING}".encode("latin-1"), 3),
        (f"\f\n# \u2028 \x85\n{BRANCHING}".encode(), 4),
    ],
)
def test_source_is_read_as_cpython_reads_it(cli, tmp_path, content, line):
    (tmp_path / "m.py").write_bytes(content)
    region = files(cli, tmp_path / "m.py")["m.py"][1]["control_regions"][1]
    assert region["conditions"] == [{"line": line, "test": "ñ != 'é'", "outcome": "true"}]


def pyc(tmp_path):
    with open(py_compile.compile(PACK, tmp_path / "whole.pyc"), "rb") as file:
        return file.read()


BAD_FILES = {
    "syntax.py": (lambda _: b"x = 1\ndef\n", "line 2: syntax error"),
    "bytes.py": (lambda _: b"x = '\xff'\n", "utf-8"),
    "data.json": (lambda _: b'{"a": 1}', "is a .json file, not Python"),
    "a.toml": (lambda _: b"a = 1", "is a .toml file, not Python"),
    "pins.txt": (lambda _: b"attrs==25", "is a .txt file, not Python"),
    "newer.py": (lambda _: b"def\n", f"(compiled by Python 3.{sys.version_info[1]})"),
    "cut.ipynb": (lambda _: b'{"cells": [', "its JSON is damaged"),
    "list.ipynb": (lambda _: b"[1]", "is not a notebook"),
    "r.ipynb": (lambda _: b'{"metadata": {"language_info": {"name": "R"}}}', "in R, not Python"),
    "coding.py": (lambda _: b"# coding: nonesuch\n", "nonesuch"),
    "wide.py": (lambda _: "x = 1\n".encode("utf-16"), "UTF-16"),
    "null.py": (lambda _: b"x = 1\0\n", "null bytes"),
    "nested.py": (lambda _: b"x = " + b"(" * 300 + b")" * 300, "too many nested"),
    "deep.py": (lambda _: b"x = " + b"-" * 50_000 + b"1", "too deeply nested"),
    "short.pyc": (lambda folder: pyc(folder)[:60], "cut short"),
    "old.pyc": (lambda folder: b"\x55\x0d" + pyc(folder)[2:], "another version"),
    "text.pyc": (lambda _: b"x = 1\n", "not a .pyc"),
    "broken.whl": (lambda _: b"PK", "cannot read the archive"),
    "broken.tar.gz": (lambda _: b"\x1f\x8b", "cannot read the archive"),
    "missing.py": (None, "no such file"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_bad_input_is_one_line_and_the_rest_is_reported(cli, tmp_path, name):
    make, cause = BAD_FILES[name]
    if make:
        (tmp_path / name).write_bytes(make(tmp_path))
    status, out, err = cli(tmp_path / name, PACK, "--format", "json")
    bad, good = json.loads(out)["files"]
    assert (status, err) == (2, f"pyregions: {tmp_path / name}: {bad['error']}\n")
    assert cause.lower() in bad["error"].lower()
    assert (good["error"], len(good["functions"])) == (None, 2)


def test_the_size_limit(cli, tmp_path):
    with open(tmp_path / "huge.py", "wb") as file:
        file.truncate(inputs.MAX_BYTES + 1)
    with zipfile.ZipFile(tmp_path / "a.whl", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "huge.py", "huge.py")
        archive.write(PACK, "pack.py")
    status, out, err = cli(tmp_path / "huge.py", tmp_path / "a.whl")
    assert (status, err.count("larger than the limit of 32 MiB")) == (2, 2)
    assert "pack(items, limit)" in out


def test_choosing_functions(cli):
    twins = CASES / "twin_code.py"
    for arguments in [f"{twins}::Dial.level"], [twins, "--function", "lev*"]:
        assert [f["line"] for f in files(cli, *arguments)["twin_code.py"]] == [5, 9]
    for arguments in [f"{twins}::nothing"], [twins, "--function", "nothing"]:
        status, _, err = cli(*arguments)
        assert (status, err.count("\n")) == (2, 1)
        assert "twin_code.py" in err and "nothing" in err


def test_folders(cli, tmp_path):
    for name in (
        "a.py",
        "sub/b.py",
        "sub/test_c.py",
        ".git/d.py",
        "env/pyvenv.cfg",
        "env/e.py",
        "__pycache__/f.py",
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("x = 1\n")
    (tmp_path / "sub" / "loop").symlink_to(tmp_path)
    assert list(files(cli, tmp_path)) == ["a.py", "b.py", "test_c.py"]
    assert list(files(cli, tmp_path, "--exclude", "test_*")) == ["a.py", "b.py"]
    assert list(files(cli, tmp_path, "--exclude", "sub")) == ["a.py"]
    assert list(files(cli, tmp_path / "a.py", "--exclude", "*")) == ["a.py"]


def test_archives_and_standard_input(cli, tmp_path, monkeypatch):
    with tarfile.open(tmp_path / "p-1.tar.gz", "w:gz") as archive:
        archive.add(PACK, "p-1/pack.py")
    with zipfile.ZipFile(tmp_path / "p-1-py3-none-any.whl", "w") as archive:
        archive.write(PACK, "p/pack.py")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PACK.read_bytes())))
    expected = list(files(cli, PACK).values())
    for target in (*tmp_path.iterdir(), "-"):
        assert list(files(cli, target).values()) == expected
    assert len(list(tmp_path.iterdir())) == 2


def test_nothing_that_is_analysed_is_run(tmp_path):
    for name in "json", "dis", "bytecode", "argparse", "typing", "pkg/__init__", "pkg/inner/mod":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.py").write_text("open('ran', 'w')\n")
    for arguments in [".", "pkg.inner.mod", "--format", "json"], ["stats", ".", "pkg"]:
        run = command(*arguments, cwd=tmp_path)
        assert (run.returncode, run.stderr) == (0, "")
    assert not (tmp_path / "ran").exists()


def test_output_is_the_same_whatever_the_options_of_the_interpreter(tmp_path):
    (tmp_path / "m.py").write_text(
        "def f(a):\n    assert a is 1, '\\d'\n    return a in {'x', 'y', 'z'}\n"
    )
    runs = [
        command(
            tmp_path / "m.py",
            CASES / "try_else.py",
            "--format",
            "json",
            "--bytecode",
            env={**os.environ, **changes},
        )
        for changes in (
            {"PYTHONHASHSEED": "1"},
            {"PYTHONHASHSEED": "2", "PYTHONOPTIMIZE": "2"},
            {"PYTHONWARNINGS": "error"},
        )
    ]
    assert {(run.returncode, run.stdout, run.stderr) for run in runs} == {(0, runs[0].stdout, "")}


def test_an_ascii_stream(tmp_path):
    (tmp_path / "m.py").write_text(BRANCHING, encoding="utf-8")
    run = command(tmp_path / "m.py", env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (run.returncode, run.stdout.isascii()) == (0, True)
    assert "\\xf1" in run.stdout


@pytest.mark.parametrize(("environment", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_on_a_terminal(environment, coloured):
    leader, follower = pytest.importorskip("pty").openpty()
    argv = [sys.executable, "-m", "pyregions", PACK]
    subprocess.run(
        argv, stdout=follower, env={**os.environ, "TERM": "xterm", **environment}, check=True
    )
    assert (b"\x1b[" in os.read(leader, 4096)) == coloured
    os.close(leader)
    os.close(follower)


@pytest.mark.parametrize(("stop", "status"), [("pipe", 141), ("interrupt", 130)])
def test_a_closed_pipe_and_ctrl_c_end_quietly(stop, status):
    argv = [sys.executable, "-m", "pyregions", library.STDLIB]

    def interruptible():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with subprocess.Popen(
        argv, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=interruptible
    ) as process:
        process.stdout.readline()
        if stop == "pipe":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        assert (process.stderr.read(), process.wait()) == (b"", status)


def test_an_output_file_appears_whole_or_not_at_all(cli, tmp_path, monkeypatch):
    target = tmp_path / "out.json"
    assert cli(PACK, "--format", "json", "-o", target) == (0, "", "")
    whole = target.read_text()

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("pyregions.cli.show._json_entry", interrupt)
    assert cli(PACK, "--format", "json", "-o", target)[0] == 130
    assert (target.read_text(), list(tmp_path.iterdir())) == (whole, [target])
    assert cli(PACK, "-o", tmp_path / "no" / "out")[::2] == (
        2,
        f"pyregions: {tmp_path}/no/out: no such file or directory\n",
    )
    assert "will not be overwritten" in cli(target, "-o", target)[2]


@pytest.mark.parametrize(
    "arguments", [[], ["why", "a.py"], ["stats", "a.py", "-j", "0"], ["a.py", "--graph", "flow"]]
)
def test_wrong_usage(cli, arguments):
    status, out, err = cli(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_why_and_slice(cli):
    why = json.loads(cli("why", f"{PACK}:5", "--format", "json")[1])
    assert [step["outcome"] for step in why["steps"]] == ["entry", "next", "true"]
    sliced = json.loads(cli("slice", f"{PACK}:2", "--forward", "--format", "json")[1])
    assert (sliced["schema"], sliced["lines"]) == (1, [2, 5, 6])
    assert "count" not in cli("slice", f"{CASES / 'slice_mutation.py'}:8")[1]
    assert "in f.<locals>.fill" in cli("why", f"{CASES / 'nonlocal_write.py'}:6")[1]
    assert "outside any function" in cli("why", f"{CASES / 'class_body.py'}:4")[1]
    assert cli("why", f"{PACK}:99")[::2] == (
        2,
        f"pyregions: {PACK}: there is no line 99: the last is line 6\n",
    )


@pytest.mark.parametrize(("word", "meant"), [("chek", "check"), ("wyh", "why"), ("stast", "stats")])
def test_a_mistyped_command_suggests_the_right_one(cli, word, meant):
    status, out, err = cli(word, PACK)
    assert (status, out) == (2, "")
    assert f"did you mean {meant}?" in err


@pytest.mark.parametrize("format", ["text", "json", "dot", "svg", "html"])
def test_the_bytes_do_not_depend_on_the_workers(cli, tmp_path, format):
    if format in ("svg", "html"):
        pytest.importorskip("pygraphviz")
    for name in "ac":
        (tmp_path / f"{name}.py").write_text(
            f"{PACK.read_text()}{BRANCHING}{'#' * LITTLE_WORK}", "utf-8"
        )
    (tmp_path / "b.py").write_text("def\n")
    one, several = (cli(tmp_path, "--format", format, "-j", jobs) for jobs in (1, 3))
    assert one == several
    assert (one[0], "pack" in one[1], one[2].count("\n")) == (2, True, 1)


def test_a_function_that_fails_is_named_and_the_others_are_reported(cli, monkeypatch):
    def fussy(function, **_):
        return json.dumps({"name": function.name, "line": 1 // (function.name != "Dial.level")})

    monkeypatch.setattr("pyregions.cli.show._json_entry", fussy)
    status, out, err = cli(CASES / "twin_code.py", "--format", "json")
    assert (status, len(json.loads(out)["files"][0]["functions"])) == (2, 4)
    assert "Dial.level (line 5)" in err and "Dial.level (line 9)" in err
