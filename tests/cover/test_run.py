"""`cover run`, as a user starts it: the program behaves as it would alone, and all is recorded."""

import json
import os
import shutil
import signal
import subprocess
import sys
import textwrap

import pytest

import pyregions

from ..helpers import ROOT, needs_processes
from .recorded import outcomes

pytestmark = needs_processes
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")
COVER = "-m", "pyregions", "cover", "run"


@pytest.fixture
def python(tmp_path, monkeypatch):
    """Write files to a new current folder, and run Python there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("PYREGIONS_COVER", raising=False)

    def run(*arguments, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.py").write_text(textwrap.dedent(text).lstrip("\n"))
        done = subprocess.run(
            [sys.executable, *arguments], capture_output=True, text=True, timeout=120, input="in"
        )
        return done.returncode, done.stdout, done.stderr

    return run


def recorded():
    return outcomes(pyregions.condition_coverage())


def test_the_example_of_the_manual(python, cli):
    example = (ROOT / "docs" / "cover.md").read_text(encoding="utf-8").split("```")[1]
    _, recording, reporting, *output = example.splitlines(keepends=True)
    shutil.copytree(ROOT / "corpus" / "examples", "corpus/examples")
    assert python("-m", *recording.split()[1:]) == (0, "", "")
    assert cli(*reporting.split()[2:]) == (0, "".join(output), "")


OBSERVANT = """
    import gc, sys
    import token  # the program's own, although the recorder uses the library's
    class Loud:
        def __init__(self, truth): self.truth = truth
        def __bool__(self):
            print("bool", self.truth)
            return self.truth
    no, yes = Loud(False), Loud(True)
    value = (no and yes) or (not (no and
        yes) and no) or yes
    print(sys.argv, __name__, __file__, getattr(__spec__, 'name', 0))
    print(sorted(globals()), sys.path)
    print(sys.stdin.read(), gc.isenabled(), token.OURS, "pyregions" in sys.modules)
    if yes:
        import failing
"""


@pytest.mark.parametrize("program", [["main.py"], ["-m", "main"]], ids=" ".join)
def test_the_program_behaves_as_it_would_alone(python, program):
    arguments = [*program, "--source", "-:x", "--", "-h"]
    failing = "def f(x):\n    if x: return 1 / 0\nf(1)"
    alone = python(*arguments, main=OBSERVANT, failing=failing, token="OURS = 1")
    assert alone[0] == 1
    assert python(*COVER, *arguments) == alone
    assert recorded() == "x:T no:F yes: no:F yes: no:F yes:T"


EVERYWHERE = """
    import multiprocessing, os, signal, subprocess, sys, threading

    def act(how):
        if how == "thread": return
        if how == "fork": return
        if how == "spawn": return
        if how == "script": return
        if how == "command": return
        if how == "killed": os.kill(os.getpid(), signal.SIGKILL)
        if how == "exit": os._exit(3)

    if __name__ == "__main__" and not sys.argv[1:]:  # pragma: no branch
        here = os.getcwd()
        os.chdir("/")
        thread = threading.Thread(target=act, args=["thread"])
        thread.start()
        thread.join()
        for method in "fork", "spawn":
            with multiprocessing.get_context(method).Pool(1) as pool:
                pool.map(act, [method])
        subprocess.run([sys.executable, __file__, "script"])
        subprocess.run([sys.executable, __file__, "killed"])
        own_path = {**os.environ, "PYTHONPATH": here}
        subprocess.run([sys.executable, "-Oc", "import main; main.act('command')"], env=own_path)
        os.closerange(3, 1000)
        act("exit")
    for how in sys.argv[1:]:
        act(how)
"""


@needs_posix
def test_threads_and_processes_are_recorded_however_they_end(python):
    assert python(*COVER, "main.py", main=EVERYWHERE)[0] == 3
    ways = "thread", "fork", "spawn", "script", "command", "killed"
    assert recorded() == " ".join(f'how == "{way}":TF' for way in ways) + ' how == "exit":T'


@needs_posix
def test_a_signal_to_the_command_reaches_the_program_and_ends_both(python):
    main = "import os, signal, time\nif time: os.kill(os.getppid(), signal.SIGTERM); time.sleep(99)"
    assert python(*COVER, "main.py", main=main) == (-signal.SIGTERM, "", "")
    assert recorded() == "time:T"


@needs_posix
def test_an_interrupt_ends_it_as_it_would_alone(python):
    alone = python("main.py", main="if int: raise KeyboardInterrupt")
    assert alone[0] == -signal.SIGINT
    assert python(*COVER, "main.py") == alone


def test_the_sitecustomize_of_the_user_still_runs(python, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", f"{ROOT}{os.pathsep}{tmp_path}")
    main = "import sys; print(sys.modules['sitecustomize'].MARK)"
    assert python(*COVER, "main.py", main=main, sitecustomize="MARK = 7") == (0, "7\n", "")


SHIP = """
    def price(rush, heavy):
        if rush and heavy:
            return 2
        return 1
"""
TESTS = """
    import ship

    def helper(x):
        return 1 if x else 0

    def test_rush():
        for heavy in [True] if helper(1) else []:
            assert ship.price(True, heavy) == 2 or helper(0)

    def test_slow():
        assert ship.price(False, True) == 1
"""
PLUGIN = "-m", "pytest", "-q", "-p", "no:cacheprovider", "-p", "pyregions.pytest_plugin"


@pytest.fixture
def only_named_plugins(monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")


@pytest.mark.usefixtures("only_named_plugins")
def test_the_plugin_records_and_reports_and_names_what_pytest_rewrote(python):
    flags = "--conditions-fail-under=90", "--conditions", "test_ship.py"
    status, out, _ = python(*PLUGIN, *flags, ship=SHIP, test_ship=TESTS, conftest="import ship")
    assert status == 1
    assert "^^^^^ never false" in out
    assert "test_ship.py: left out test_rush: rewritten before it ran" in out
    assert "66.6% of the outcomes were taken, which is under 90%" in out
    assert "2 passed" in out
    assert recorded() == "rush:TF heavy:T x:T"


@pytest.mark.usefixtures("only_named_plugins")
def test_the_plugin_imports_nothing_until_it_is_asked_for(python):
    test = """
        import sys
        def test():
            ours = [name for name in sys.modules if name.startswith("pyregions")]
            assert sorted(ours) == ["pyregions", "pyregions.pytest_plugin"]
    """
    assert python(*PLUGIN, test_light=test)[0] == 0
    assert not os.path.exists(".pyregions-cover")


@pytest.mark.usefixtures("only_named_plugins")
def test_workers_of_xdist_are_recorded_beside_pytest_cov(python):
    pytest.importorskip("xdist")
    pytest.importorskip("pytest_cov")
    others = "-p", "xdist.plugin", "-n1", "-p", "pytest_cov.plugin", "--cov=ship", "--cov-branch"
    status, out, _ = python(*PLUGIN, *others, "--conditions=ship.py", ship=SHIP, test_ship=TESTS)
    assert (status, recorded()) == (0, "rush:TF heavy:T")
    assert "100%" in out.partition("TOTAL")[2].splitlines()[0]


PLAIN = """
    def f(items, limit):
        while limit > 3:
            limit -= 1
        for item in items:
            if item < 0:
                continue
            elif item > limit:
                break
            try:
                if not item:
                    raise KeyError
            except KeyError:
                if limit is None:
                    return 0
            finally:
                if limit:
                    limit += 1
        if items:
            return 1
        else:  # pragma: no cover
            return 2
    def g(x):
        if x:
            return 1
    f([0, 1], 2), f([9], 4)
"""


def test_on_plain_tests_it_agrees_with_coverage_py_and_does_not_disturb_it(python):
    coverage = pytest.importorskip("coverage")

    def missing_branches():
        measured = coverage.Coverage(config_file=False)
        measured.load()
        measured.json_report(outfile="arcs.json")
        with open("arcs.json") as file:
            arcs = json.load(file)["files"]["main.py"]["missing_branches"]
        return sorted(measured.get_data().arcs(os.path.realpath("main.py"))), arcs

    run = "-m", "coverage", "run", "--branch", "main.py"
    assert python(*run, main=PLAIN)[0] == 0
    alone = missing_branches()
    assert python(*COVER, *run)[0] == 0
    assert missing_branches() == alone
    (file,) = pyregions.condition_coverage().files
    ours = [condition.line for condition in file.conditions for _ in condition.missing]
    assert ours == [line for line, _ in alone[1]] == [5, 13, 16, 23, 23]
    assert not any(gap.is_hidden for gap in file.gaps)
