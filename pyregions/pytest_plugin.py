"""`pytest --conditions[=PATH]`. Until that is given, nothing else of pyregions is imported."""

from __future__ import annotations

import pytest

_FLAG = "--conditions"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("conditions", "condition coverage, by pyregions")
    group.addoption(
        _FLAG,
        metavar="=PATH",
        action="append",
        nargs="?",
        const="",
        help="report the outcomes of conditions that the tests never took, in this file or "
        "folder (default: the current folder); may be repeated",
    )
    group.addoption(
        "--conditions-append", action="store_true", help="add to the runs in .pyregions-cover"
    )
    group.addoption(
        "--conditions-fail-under",
        metavar="N",
        type=float,
        help="fail if under N%% of the outcomes are taken",
    )


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config, args: list[str]) -> None:
    """This is the last moment before a conftest.py can import the code to be measured."""
    known = early_config.known_args_namespace
    if not known.conditions:
        return
    from .api.pytest_session import begin

    # In `pytest --conditions tests`, the path is that of the tests.
    args[:] = [f"{_FLAG}=" if word == _FLAG else word for word in args]
    paths = [word.partition("=")[2] for word in args if word.startswith(f"{_FLAG}=")]
    known.file_or_dir += [path for path in known.conditions if path and path not in paths]
    begin(early_config, [path or "." for path in paths])
