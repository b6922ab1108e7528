"""A baseline: the findings that a project already has, so that only new ones are reported.

An entry holds no line number, message or witness, since edits nearby change those. It names the
file, the function, the rule and the variable, and quotes the code. Each entry excuses one finding.
Findings take the entries with their own code first. One that is left over may then take any entry
of its function, rule and variable: its line has been edited.
"""

from __future__ import annotations

import json
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..sources import paths
from ..sources.inputs import InputError, read_file
from . import Finding

VERSION = 1
_LONGEST_CODE = 200


class Entry(NamedTuple):
    """`path` is from the baseline's folder. A finding about no variable has an empty one."""

    path: str
    function: str
    rule: str
    variable: str
    code: str

    def exactly(self) -> Entry:
        """What a formatter leaves of the entry."""
        return self._replace(code=re.sub(r"""[\s"']""", "", self.code))

    def loosely(self) -> Entry:
        """What an edit of its line leaves."""
        return self._replace(code="") if self.variable else self.exactly()


def entries_of(finding: Finding, path: str) -> list[Entry]:
    """One for each variable, so that fixing the first does not make the others new."""
    code = finding.text
    if finding.variable is None:
        code = code[finding.column - 1 : finding.end_column - 1]
    code = code.strip()[:_LONGEST_CODE]
    variables = finding.variable or "", *finding.also
    return [
        Entry._make(map(_composed, (path, finding.function, finding.rule, variable, code)))
        for variable in variables
    ]


def _composed(text: str) -> str:
    """An `ö` may be one character or two: macOS often has two in a file's name."""
    return unicodedata.normalize("NFC", text)


class Baseline:
    """A baseline file as it was read. Raises InputError for one that is missing or damaged."""

    def __init__(self, path: str, may_be_missing: bool = False):
        self.path = path
        self._folder = paths.real(os.path.dirname(path))
        self._content = None
        if os.path.exists(path):
            self._content = read_file(path)
        elif not may_be_missing:
            raise InputError(path, "no such baseline; `pyregions check --update-baseline` makes it")
        self.entries = _parsed(path, self._content or b"")
        self._by_name: dict[str, list[Entry]] = defaultdict(list)
        for entry in self.entries:
            self._by_name[entry.path].append(entry)

    def name_of(self, path: str) -> str:
        """The same from every current folder, and through every link."""
        return _composed(paths.relative(paths.real(path), self._folder))

    def has_lost(self, name: str, folders: Iterable[str]) -> bool:
        """Whether a file lay in one of these folders, and has been deleted."""
        path = os.path.normpath(os.path.join(self._folder, name))
        if not any(paths.is_within(path, paths.real(folder)) for folder in folders):
            return False
        while not os.path.lexists(os.path.dirname(path)):
            path = os.path.dirname(path)
        is_in_archive = os.path.isfile(os.path.dirname(path))
        return not os.path.lexists(path) and not is_in_archive

    def compare(self, name: str, findings: Sequence[Finding]) -> Comparison:
        """The findings of one file against its entries."""
        wanted = [(finding, entry) for finding in findings for entry in entries_of(finding, name)]
        spare = self._by_name.get(name, [])
        known: list[tuple[Finding, Entry]] = []
        for key in Entry.exactly, Entry.loosely:
            taken, wanted, spare = _matched(wanted, spare, key)
            known += taken
        return Comparison(known, wanted, spare)

    def write(self, entries: Iterable[Entry]) -> None:
        """Whole or not at all. A file that would say the same is not touched."""
        from ..sources.rewriting import create, replace_content

        ordered = sorted(entries)
        content = _formatted(ordered)
        try:
            if self._content is None:
                create(self.path, content)
            elif ordered != self.entries or not self._content.strip():
                replace_content(self.path, self._content, content)
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise InputError(self.path, f"the baseline was not written: {cause}") from None


class Comparison(NamedTuple):
    """Each finding stands with its entries as they would be written today."""

    known: list[tuple[Finding, Entry]]
    new: list[tuple[Finding, Entry]]
    spare: list[Entry]
    """The entries that no finding took."""


def _matched(
    wanted: list[tuple[Finding, Entry]], spare: list[Entry], key: Callable[[Entry], Entry]
) -> Comparison:
    pool: dict[Entry, list[Entry]] = defaultdict(list)
    for entry in spare:
        pool[key(entry)].append(entry)
    known, new = [], []
    for finding, entry in wanted:
        if alike := pool.get(key(entry)):
            alike.pop()
            known.append((finding, entry))
        else:
            new.append((finding, entry))
    return Comparison(known, new, [entry for alike in pool.values() for entry in alike])


def _formatted(entries: list[Entry]) -> bytes:
    """An entry a line, so that a diff shows what was fixed and two branches merge."""
    rows = []
    for entry in entries:
        fields = entry._asdict() | {"variable": entry.variable or None}
        rows.append(f"\n    {json.dumps(fields, ensure_ascii=False)}")
    text = f'{{\n  "version": {VERSION},\n  "findings": [{",".join(rows)}\n  ]\n}}\n'
    return text.encode("utf-8", "backslashreplace")  # of a surrogate, that is JSON's escape too


def _parsed(path: str, content: bytes) -> list[Entry]:
    if not content.strip():
        return []
    if re.search(rb"(?m)^<{7} ", content):
        advice = "take either side, then run `pyregions check --update-baseline`"
        raise InputError(path, f"the baseline has a merge conflict; {advice}")
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(path, f"is not a baseline: its JSON is damaged: {error}") from None
    is_object = isinstance(document, dict)
    if is_object and type(document.get("version")) is int and document["version"] > VERSION:
        cause = f"is a baseline of version {document['version']}, and this pyregions reads"
        raise InputError(path, f"{cause} version {VERSION}; upgrade pyregions")
    if not is_object or "version" not in document or not isinstance(document.get("findings"), list):
        raise InputError(path, "is not a baseline: it needs a `version` and a list of `findings`")
    if document["version"] != VERSION:
        raise InputError(path, f"is not a baseline: its version is {document['version']!r}")
    return sorted(_entry(path, n, row) for n, row in enumerate(document["findings"], 1))


def _entry(path: str, number: int, row: Any) -> Entry:
    fields = row | {"variable": row.get("variable") or ""} if isinstance(row, dict) else {}
    for key in Entry._fields:
        if not isinstance(fields.get(key), str):
            raise InputError(path, f"finding {number} of the baseline needs a string as `{key}`")
    return Entry._make(_composed(fields[key]) for key in Entry._fields)
