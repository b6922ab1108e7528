"""Optional dependencies."""

from importlib import import_module
from typing import Any


class MissingExtra(ImportError):
    """An optional dependency is needed. The message is one line, with the remedy."""


def require(module: str, extra: str, purpose: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtra(f"{purpose} needs {package}: {_command(extra)}") from error


def _command(extra: str) -> str:
    import shlex

    from .installation import installer, origin

    if installer() == "uv":  # it removes the extras that are not named
        extras = ",".join(sorted({"editor", "html", extra}))
        return f"uv tool install {shlex.quote(f'{origin()}[{extras}]')}"
    pip = "pipx runpip pyregions" if installer() == "pipx" else "pip"
    return f"{pip} install 'pyregions[{extra}]'"
