import os

import pytest
from hypothesis import HealthCheck, settings

from pyregions.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("PYREGIONS_EXAMPLES", "100")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and give its status, output and messages."""

    def run(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return run


@pytest.fixture(autouse=True)
def plain_terminal(monkeypatch):
    for name in "COLUMNS", "NO_COLOR":
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(autouse=True)
def private_cache(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("PYREGIONS_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
