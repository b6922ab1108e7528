"""A real Dask scheduler with two worker processes on loopback."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

import pyregions
from pyregions.study.api import run_study
from pyregions.study.task import Settings

from ..frontend.test_versions import PYTHONS
from ..helpers import CASES, PACK

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and a function that starts a worker in a folder of its own."""
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with ExitStack() as stack:
        local = stack.enter_context(
            distributed.LocalCluster(n_workers=0, protocol="tcp://", **options)
        )
        client = stack.enter_context(distributed.Client(local))

        def start(*pythons):
            argv = [
                "-m",
                "distributed.cli.dask_worker",
                local.scheduler_address,
                "--host",
                "127.0.0.1",
            ]
            argv += ["--nthreads", "1", "--no-nanny", "--no-dashboard"]
            workers = [
                subprocess.Popen([p, *argv], cwd=tmp_path, stderr=subprocess.DEVNULL)
                for p in pythons
            ]
            for worker in workers:
                stack.callback(worker.wait)
                stack.callback(worker.kill)
            client.wait_for_workers(len(workers), timeout=90)
            return workers

        yield local.scheduler_address, start


def test_a_study_survives_the_loss_of_a_worker(cluster, monkeypatch):
    address, start = cluster
    workers = start(sys.executable, sys.executable)
    monkeypatch.chdir(CASES.parent)  # the workers cannot see this relative path
    finished = []

    def watch(library, outcome):
        finished.append(outcome.path)
        if len(finished) == 3:
            workers[0].kill()

    data = run_study(["cases"], Settings("caught", False, False, False), [], None, address, watch)
    assert workers[0].wait() != 0
    assert data == pyregions.stats("cases")


@pytest.mark.parametrize("python", PYTHONS[:1])
def test_a_worker_of_another_python_is_refused(cluster, cli, python):
    address, start = cluster
    start(python)
    status, out, err = cli("stats", PACK, "--scheduler", address)
    assert (status, out) == (2, "")
    assert "runs Python" in err


def test_a_missing_extra_is_one_line(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert cli("stats", PACK, "--scheduler", "tcp://127.0.0.1:1")[::2] == (
        2,
        "pyregions: --scheduler needs distributed: pip install 'pyregions[cluster]'\n",
    )
