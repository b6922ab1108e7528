import gzip
import io
import json
import os
import subprocess
import sys
import tarfile
import zipfile

import pytest

from pyregions.sources.targets import files_of

from ..helpers import PACK


def names(cli, *arguments):
    status, out, err = cli(*arguments, "--format", "json")
    assert (status, err) == (0, "")
    files = json.loads(out)["files"]
    return [(os.path.basename(f["path"]), g["name"]) for f in files for g in f["functions"]]


@pytest.mark.parametrize(
    ("target", "file", "name"),
    [
        ("json.decoder:py_scanstring", "decoder.py", "py_scanstring"),
        ("json.decoder.py_scanstring", "decoder.py", "py_scanstring"),
        ("json.decoder.JSONDecoder.decode", "decoder.py", "JSONDecoder.decode"),
        ("json.loads", "__init__.py", "loads"),
        ("json:JSONDecoder.decode", "decoder.py", "JSONDecoder.decode"),
        ("asyncio.Queue.put", "queues.py", "Queue.put"),
        (f"json.loads:{json.loads.__code__.co_firstlineno + 1}", "__init__.py", "loads"),
        (f"{PACK}:4", "pack.py", "pack"),
        (f"{PACK}:4:9", "pack.py", "pack"),
        (f"{PACK}:pack", "pack.py", "pack"),
    ],
)
def test_what_people_type(cli, target, file, name):
    assert names(cli, target) == [(file, name)]


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("json.decodr", "no such file, folder, module or function"),
        ("json.decoder:nothing", "no function is named nothing"),
        ("json.JSONDecoder.nothing", "no function is named JSONDecoder.nothing"),
        ("json:3", "has several files"),
        ("json.decodr:3", "no such file, folder, module or function"),
        (f"{PACK}:3-5", "only `extract` takes a range"),
        ("sys.exit", "built-in"),
        (f"{PACK}:99", "there is no line 99"),
        (f"{PACK}:0", "there is no line 0"),
    ],
)
def test_what_they_mistype(cli, target, cause):
    status, out, err = cli(target)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_an_indented_snippet_on_standard_input(cli, monkeypatch):
    snippet = b"# note\n    def f(a):\n        if a:\n            return '''\ntext'''\n"
    for arguments, expected in (["-"], "if a:"), (["why", "-:4"], "return"), (["-:3"], "if a:"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(snippet)))
        status, out, _ = cli(*arguments)
        assert (status, expected in out) == (0, True)


@pytest.mark.parametrize("name", ["tool", "tool.cgi", "tool.pyw", "tool.txt"])
def test_a_script_needs_no_extension(cli, tmp_path, name):
    (tmp_path / name).write_bytes(PACK.read_bytes())
    assert (name, "pack") in names(cli, tmp_path / name)


def test_a_module_in_a_zip_on_the_path(cli, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "lib.zip", "w") as archive:
        archive.writestr("zpk/__init__.py", "raise SystemExit")
        archive.write(PACK, "zpk/inner.py")
        archive.writestr("zpk_other.py", "def")
    monkeypatch.syspath_prepend(tmp_path / "lib.zip")
    assert len(names(cli, "zpk")) == 3
    assert names(cli, "zpk.inner.pack") == [("inner.py", "pack")]
    assert "zpk_other.py: line 1: syntax error" in cli("zpk_other")[2]
    assert cli("why", f"{tmp_path}/lib.zip/zpk/inner.py:5")[0] == 0


def test_a_walk_can_take_notebooks_and_be_pruned(tmp_path):
    for name in "a.py", "b.ipynb", "build/c.py":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    found = files_of(str(tmp_path), notebooks=True, ignored=lambda path: path.endswith("build"))
    assert [os.path.basename(file.path) for file in found] == ["a.py", "b.ipynb"]


def tar():
    """Two members of a header and one block each."""
    with tarfile.open(
        fileobj=(whole := io.BytesIO()), mode="w", format=tarfile.USTAR_FORMAT
    ) as out:
        out.add(PACK, "a.py")
        out.add(PACK, "b.py")
    return whole.getvalue()


def flipped(content, at):
    changed = bytearray(content)
    changed[at] ^= 1
    return bytes(changed)


DAMAGED = {
    "between.tar": lambda: tar()[:1024],
    "in_header.tar": lambda: tar()[:1100],
    "in_member.tar": lambda: tar()[:1550],
    "header.tar": lambda: flipped(tar(), 1030),
    "zeroed.tar": lambda: tar()[:1024] + bytes(512) + tar()[1536:],
    "checksum.tar.gz": lambda: flipped(gzip.compress(tar()), -6),
    "trailer.tar.gz": lambda: gzip.compress(tar())[:-4],
}


@pytest.mark.parametrize("name", DAMAGED)
def test_a_damaged_tar_is_an_error_after_what_could_be_read(cli, tmp_path, name):
    (tmp_path / name).write_bytes(DAMAGED[name]())
    status, out, err = cli(tmp_path / name)
    assert (status, "pack(items, limit)" in out) == (2, True)
    assert f"{name}: cannot read the archive" in err


@pytest.mark.parametrize("method", ["DEFLATED", "BZIP2", "LZMA", "ZSTANDARD"])
def test_a_damaged_member_of_a_zip_is_the_only_loss(cli, tmp_path, method):
    try:
        with zipfile.ZipFile(tmp_path / "a.zip", "w", getattr(zipfile, f"ZIP_{method}")) as archive:
            archive.write(PACK, "a.py")
            archive.write(PACK, "b.py")
    except (AttributeError, RuntimeError):
        pytest.skip("this Python lacks the compressor")
    content = (tmp_path / "a.zip").read_bytes()
    (tmp_path / "a.zip").write_bytes(content[:34] + b"\xff" * 20 + content[54:])
    status, out, err = cli(tmp_path / "a.zip")
    assert (status, "b.py:1  pack" in out, err.count("\n")) == (2, True, 1)
    assert "a.py: " in err


def test_a_python_without_lzma_reads_a_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(PACK, "a.py")
    program = "import sys; sys.modules['_lzma'] = None; from pyregions.cli import run; run()"
    done = subprocess.run([sys.executable, "-c", program, tmp_path / "a.zip"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_definition_in_a_string_does_not_hide_the_real_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "package").mkdir()
    (tmp_path / "package/__init__.py").write_text('"""\ndef run(): ...\n"""')
    (tmp_path / "package/real.py").write_text("def run(): ...")
    assert [file.content for file in files_of("package.run")] == [b"def run(): ..."]
