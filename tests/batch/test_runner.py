import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from pyregions.batch.runner import LITTLE_WORK, run_all

from ..helpers import PACK


@pytest.fixture(params=["fork", "spawn"])
def start_method(request):
    """Workers are spawned wherever another thread runs."""
    stop = threading.Event()
    thread = threading.Thread(target=stop.wait if request.param == "spawn" else int)
    thread.start()
    if request.param == "fork":
        thread.join()
    yield request.param
    stop.set()
    thread.join()


def run(task, items, jobs=2, size=LITTLE_WORK):
    return run_all(task, items, jobs, lambda item, cause: cause, lambda item: size)


def slow_at_first(n):
    time.sleep(0.1 * (n == 0))
    print("noise", flush=True)
    return n, os.getpid()


def fatal(n):
    if n % 3 == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    return 12 // n


def test_results_come_in_order_from_as_many_workers_as_asked(start_method):
    numbers, pids = zip(*run(slow_at_first, range(200), jobs=3), strict=True)
    assert numbers == tuple(range(200))
    assert len(set(pids) - {os.getpid()}) == 3
    for pid in set(pids):
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_little_work_starts_no_worker():
    assert {pid for _, pid in run(slow_at_first, range(1, 9), size=1000)} == {os.getpid()}


def test_an_item_that_kills_its_worker_is_the_only_loss(start_method):
    died = "its worker died (killed)"
    assert list(run(fatal, range(1, 7))) == [died, 6, 4, died, 2, 2]


def test_an_exception_of_the_task_reaches_the_caller(start_method):
    with pytest.raises(ZeroDivisionError):
        list(run(fatal, [2, 0, 3]))


def test_items_are_drawn_as_the_work_goes_on(start_method):
    items = iter(range(10**6))
    results = run(abs, items)
    assert next(results) == 0
    results.close()
    assert next(items) < 100


def test_a_spawned_worker_runs_nothing_of_the_users(tmp_path):
    (tmp_path / "code").mkdir()
    for name in "signal", "struct", "pickle", "subprocess", "bytecode", "org", "sitecustomize":
        (tmp_path / "code" / f"{name}.py").write_text(f"open('ran-{name}', 'w')\n")
    (tmp_path / "code" / "large.py").write_text(PACK.read_text() + "#\n" * LITTLE_WORK)
    (tmp_path / "script.py").write_text(
        "import threading, pyregions\n"
        "threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
        "print(pyregions.stats('.', jobs=2)['totals']['functions'])\n"
    )
    argv = [sys.executable, tmp_path / "script.py"]
    done = subprocess.run(argv, cwd=tmp_path / "code", capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr, list(tmp_path.glob("code/ran-*"))) == ("9\n", "", [])
