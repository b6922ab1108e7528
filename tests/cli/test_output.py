"""No file of the user's is lost, wherever the output goes."""

import os
import subprocess
import sys
import zipfile

import pytest

from ..helpers import PACK

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses sh, links and /dev")


def shell(line, folder):
    program = f'pyregions() {{ "{sys.executable}" -m pyregions "$@"; }}; {line}'
    return subprocess.run(["sh", "-c", program], cwd=folder, capture_output=True, text=True)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pk").mkdir()
    for name in "mod.py", "far.py", "pk/__init__.py", "pk/a.py":
        (tmp_path / name).write_bytes(PACK.read_bytes())
    (tmp_path / "pk" / "link.py").symlink_to(tmp_path / "far.py")
    (tmp_path / "soft").symlink_to(tmp_path / "mod.py")
    os.link(tmp_path / "mod.py", tmp_path / "hard")
    with zipfile.ZipFile(tmp_path / "lib.zip", "w") as archive:
        archive.write(PACK, "zipped.py")
    monkeypatch.syspath_prepend(tmp_path / "lib.zip")
    return tmp_path


@pytest.mark.parametrize("command", ["show", "stats"])
@pytest.mark.parametrize(
    ("target", "output"),
    [
        *((form, "mod.py") for form in ("mod.py::pack", "mod.py:2", "mod", "mod.pack", "mod:pack")),
        *((form, "pk/a.py") for form in ("pk", "pk/", ".", "pk.a", "pk::pack")),
        ("mod.py", "soft"),
        ("mod.py", "hard"),
        ("pk", "far.py"),
        ("zipped", "lib.zip"),
        ("lib.zip/zipped.py", "lib.zip"),
    ],
)
def test_a_file_that_is_analysed_is_never_overwritten(cli, project, command, target, output):
    before = (project / output).read_bytes()
    status, _, err = cli(command, target, "-o", output)
    assert (status, (project / output).read_bytes()) == (2, before)
    assert "will not be overwritten" in err


def test_nor_is_the_file_on_standard_input(project):
    assert shell("pyregions - -o mod.py < mod.py", project).returncode == 2
    assert (project / "mod.py").read_bytes() == PACK.read_bytes()


def test_text_in_a_file_named_for_another_format_gets_a_hint(cli, project):
    status, _, err = cli("pk", "-o", "report.html")
    assert (status, "--format html" in err) == (0, True)


def test_a_report_may_lie_in_the_folder_that_it_is_of(cli, project):
    assert [cli("pk", "-o", "pk/report.txt")[0] for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    "redirection", ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/5 5>> log", "log >> log"]
)
def test_a_stream_that_appends_keeps_what_its_file_held(project, redirection):
    assert shell(f"echo old > log; pyregions mod.py -o {redirection}", project).returncode == 0
    assert (project / "log").read_text().startswith("old\nmod.py:1")


def test_standard_output_on_an_unlinked_file(project):
    before = set(project.iterdir())
    done = shell(
        "exec 5> log 6< log; rm log; pyregions mod.py -o /dev/stdout >&5; cat <&6", project
    )
    assert "pack(items, limit)" in done.stdout
    assert set(project.iterdir()) == before


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("mod.py >&-", 2, "standard output: is closed"),
        ("why mod.py:5 >&-", 2, "standard output: is closed"),
        ("mod.py -o /dev/stdout >&-", 2, "standard output: is closed"),
        ("mod.py > /dev/full", 2, "output: no space left on device"),
        ("mod.py -o out >&- 2>&-", 0, None),
        ("stats missing.py -o out 2>&-", 2, None),
    ],
)
def test_a_closed_or_full_stream(project, line, status, message):
    done = shell(f"pyregions {line}", project)
    assert (done.returncode, done.stdout) == (status, "")
    assert done.stderr == (f"pyregions: {message}\n" if message else "")
