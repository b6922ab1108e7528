"""The user's own Python environments, read from their files. Nothing in them is run.

Under `uv tool` or pipx, pyregions has an environment to itself, and the user's packages are in
another.
"""

from __future__ import annotations

import ast
import os
import re
from collections.abc import Iterator
from contextlib import suppress

from .inputs import text_of
from .paths import current_folder, folders_above


def environments() -> list[str]:
    """The active virtual environment, the project's `.venv`, and an active one of conda."""
    here = current_folder()
    found = [os.environ.get("VIRTUAL_ENV"), here and _project_environment(here)]
    if os.environ.get("CONDA_DEFAULT_ENV") != "base":  # which is active in every shell
        found.append(os.environ.get("CONDA_PREFIX"))
    return [each for each in dict.fromkeys(found) if each]


def _project_environment(here: str) -> str | None:
    for folder in here, *folders_above(here):
        if os.path.isdir(environment := os.path.join(folder, ".venv")):
            return environment
        if os.path.exists(os.path.join(folder, ".git")):
            break
    return None


def import_path(environment: str) -> Iterator[str]:
    """Its `site-packages`, and the folders that `.pth` files add, as editable installs do."""
    for site in _sites(environment):
        yield site
        for name in _listed(site, r"[^.].*\.pth"):
            for line in text_of(os.path.join(site, name)).splitlines():
                if line.strip() and not line.startswith(("#", "import ", "import\t")):
                    yield os.path.normpath(os.path.join(site, line.rstrip()))


def editable_place(environment: str, module: str) -> str | None:
    """Where setuptools' import hook of an editable install would find a top-level module."""
    for site in _sites(environment):
        for name in _listed(site, r"__editable___.*_finder\.py"):
            mapping = re.search(r"(?m)^MAPPING\b[^=]*= *(\{.*\})", text_of(f"{site}/{name}"))
            with suppress(ValueError, SyntaxError, TypeError, KeyError):
                if mapping:
                    return str(ast.literal_eval(mapping[1])[module])
    return None


def _sites(environment: str) -> list[str]:
    """As Windows lays them out, or as the other systems do."""
    lib = os.path.join(environment, "lib")
    folders = [os.path.join(lib, name) for name in _listed(lib, r"(python|pypy)3.*")]
    sites = [os.path.join(each, "site-packages") for each in [*folders, f"{environment}/Lib"]]
    return [os.path.normpath(site) for site in sites if os.path.isdir(site)]


def _listed(folder: str, pattern: str) -> list[str]:
    try:
        return sorted(name for name in os.listdir(folder) if re.fullmatch(pattern, name))
    except OSError:
        return []
