"""The two settings of a git repository that decide what it ignores, read from its files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from .inputs import text_of

_SETTING = re.compile(
    r"""^ [ \t]* (?: \[ (?P<section>[^]\n]*) \] [ \t]* )?
        (?: (?P<key>[\w-]+) [ \t]* (?: = (?P<value> (?: "[^"\n]*" | [^"\#;\n] )* ) )? )?""",
    re.MULTILINE | re.VERBOSE,
)
_DEEPEST_INCLUDE = 10


class Repository:
    """`top` is a folder that holds `.git`: a folder, or the file of a worktree or a submodule."""

    def __init__(self, top: str):
        own = os.path.join(top, ".git")
        if pointer := text_of(own).removeprefix("gitdir:").strip():
            own = os.path.join(top, pointer)
        common = os.path.join(own, text_of(os.path.join(own, "commondir")).strip())
        home = os.path.expanduser("~")
        users = os.path.join(os.environ.get("XDG_CONFIG_HOME") or f"{home}/.config", "git")
        configs = [f"{users}/config", f"{home}/.gitconfig"]
        if "GIT_CONFIG_GLOBAL" in os.environ:
            configs = [os.environ["GIT_CONFIG_GLOBAL"]]
        configs += [os.path.join(common, "config"), os.path.join(own, "config.worktree")]
        settings = dict(setting for path in configs for setting in _settings(path))

        excludes = os.path.expanduser(settings.get("core.excludesfile", f"{users}/ignore"))
        self.exclude_files = [os.path.join(top, excludes), os.path.join(common, "info", "exclude")]
        ignore_case = settings.get("core.ignorecase", "false")
        self.ignores_case = ignore_case.lower() not in ("false", "no", "off", "0", "")


def _settings(path: str, depth: int = 0) -> Iterator[tuple[str, str]]:
    """Dotted keys in lower case, with their values. Conditional includes are not followed."""
    section = ""
    for found in _SETTING.finditer(text_of(path)):
        section = found["section"] or section
        if not found["key"]:
            continue
        key = f"{section}.{found['key']}".lower()
        value = "true" if found["value"] is None else found["value"].strip()
        value = value.replace('"', "").replace("\\\\", "\\")
        if key == "include.path" and depth < _DEEPEST_INCLUDE:
            included = os.path.join(os.path.dirname(path), os.path.expanduser(value))
            yield from _settings(included, depth + 1)
        else:
            yield key, value
