"""Optional dependencies."""

from importlib import import_module
from typing import Any


class MissingExtra(ImportError):
    """An optional dependency is needed. The message is one line, with the remedy."""


def require(module: str, extra: str, purpose: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingExtra(
            f"{purpose} needs {module.partition('.')[0]}: pip install 'pyregions[{extra}]'"
        ) from error
