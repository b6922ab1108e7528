"""Where a module's files are, found without importing it or its parents."""

from __future__ import annotations

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

from .inputs import InputError
from .paths import current_folder

_SITES = ("site-packages", "dist-packages")


def is_module_name(target: str) -> bool:
    is_file = target.endswith((".py", ".pyc", ".ipynb"))
    return all(map(str.isidentifier, target.split("."))) and not is_file


def find_module(name: str) -> tuple[list[str], str | None]:
    """The file of a module or the folders of a package, and what of the name is left over.

    `json.decoder.JSONDecoder.decode` gives json/decoder.py and `JSONDecoder.decode`. A path may
    lead into a zip file.
    """
    first, *rest = name.split(".")
    spec = _find_top(first)
    if spec is None and first not in sys.builtin_module_names:
        raise InputError(name, "no such file, folder or module")
    folders = list(spec.submodule_search_locations or ()) if spec else []
    while folders and rest and (inner := _find(rest[0], folders)):
        spec, folders = inner, list(inner.submodule_search_locations or ())
        del rest[0]
    if folders:
        return folders, ".".join(rest) or None
    if spec and spec.origin and spec.origin.endswith((".py", ".pyc")):
        return [spec.origin], ".".join(rest) or None
    raise InputError(name, "is a built-in or extension module, and has no Python bytecode")


def _find_top(name: str) -> ModuleSpec | None:
    """As the user's own Python would find it: their packages come before those beside ours."""
    here = current_folder()
    path = [here, *sys.path] if here else list(filter(os.path.isabs, sys.path))
    if name in sys.stdlib_module_names and (spec := _find(name, path)):
        return spec
    from .environments import editable_place, environments, import_path

    theirs = environments()
    sites = (n for n, entry in enumerate(path) if entry.endswith(_SITES))
    first_site = next(sites, len(path))
    path[first_site:first_site] = [folder for each in theirs for folder in import_path(each)]
    if spec := _find(name, path):
        return spec
    for environment in theirs:
        if place := editable_place(environment, name):
            return _find(os.path.basename(place), [os.path.dirname(place)])
    return _find_editable(name)


def _find(name: str, folders: list[str]) -> ModuleSpec | None:
    try:
        return PathFinder.find_spec(name, folders)
    except SyntaxError as error:  # the importer of zip files compiles what it finds
        return ModuleSpec(name, None, origin=error.filename)


def _find_editable(name: str) -> ModuleSpec | None:
    """An editable install is found by a hook of its own, which only maps names to paths."""
    for finder in sys.meta_path:
        if "editable" in getattr(finder, "__module__", "").lower():
            spec = finder.find_spec(name, None)
            if spec:
                return spec
    return None
