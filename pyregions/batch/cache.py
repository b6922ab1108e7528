"""Results on disk, under a hash of everything that they depend on.

An entry is a JSON file that appears whole, by a rename, so two runs can share the folder. It
holds a checksum of its key and value. Whatever goes wrong is a miss, and never an error.
"""

from __future__ import annotations

import json
import os
import re
import sys
import time
from contextlib import suppress
from functools import cache
from typing import Any

from ..version import __version__

try:  # `hashlib` offers the same, but loads OpenSSL: 5% of a small run from the cache
    from _blake2 import blake2b
except ImportError:
    from hashlib import blake2b

LIMIT = 256 * 2**20
"""In bytes. Each shard has its part, so that a run need look only at those that it wrote to."""

_SHARDS = 256
_BLOCK = 4096  # the least that a file takes
_DAY = 24 * 3600
_OURS = re.compile(r"[0-9a-f]{38}(\.json|-[0-9a-f]+\.tmp)")
_MARKS = {".gitignore": "*\n", "CACHEDIR.TAG": "Signature: 8a477f597d28d172789f06886806bc55\n"}


def default_folder() -> str:
    if chosen := os.environ.get("PYREGIONS_CACHE_DIR"):
        return os.path.expanduser(chosen)
    base = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME", "")
    if not os.path.isabs(base):
        base = os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
    return os.path.join(base, "pyregions")


@cache
def _maker() -> bytes:
    """A hash of this Python and of our own code, which can change while its version does not."""
    has_columns = any(place[3] for place in compile("x", "", "eval").co_positions())
    package = os.path.dirname(os.path.dirname(__file__))
    digest = blake2b(f"{__version__} {sys.version} {has_columns}".encode())
    for folder, below, names in os.walk(package):
        below[:] = sorted(set(below) - {"__pycache__"})
        for name in sorted(names):
            if name.endswith(".py"):
                with suppress(OSError), open(os.path.join(folder, name), "rb") as file:
                    digest.update(file.read())
    return digest.digest()


def key_of(content: bytes, options: object) -> str:
    """`options` is plain data."""
    head = _maker() + json.dumps(options).encode() + b"\0"
    return blake2b(head + content, digest_size=20).hexdigest()


def _head(key: str, value: bytes) -> bytes:
    checksum = blake2b(key.encode() + value, digest_size=16).hexdigest()
    return f'{{"checksum": "{checksum}", "value": '.encode()


_HEAD_LENGTH = len(_head("", b""))


class Cache:
    """The entries of one kind, in a folder of that name. Call `trim` after the last `put`."""

    def __init__(self, kind: str):
        self._folder = os.path.join(default_folder(), kind)
        self._written: set[str] = set()

    def _path(self, key: str) -> str:
        return os.path.join(self._folder, key[:2], f"{key[2:]}.json")

    def get(self, key: str) -> Any:
        """None if there is no such entry."""
        path = self._path(key)
        with suppress(OSError, ValueError):
            status = os.stat(path)
            if not 0 < status.st_size <= LIMIT // _SHARDS:
                return None
            with open(path, "rb") as file:
                head, rest = file.read(_HEAD_LENGTH), file.read()
            if head == _head(key, rest[:-1]):
                if status.st_mtime < time.time() - _DAY:  # what is in use is kept longest
                    with suppress(OSError):
                        os.utime(path)
                return json.loads(rest[:-1])
        return None

    def put(self, key: str, value: object) -> None:
        text = json.dumps(value, separators=(",", ":")).encode()
        if _HEAD_LENGTH + len(text) >= LIMIT // _SHARDS:
            return
        path = self._path(key)
        shard = os.path.dirname(path)
        draft = f"{path.removesuffix('.json')}-{os.urandom(6).hex()}.tmp"
        try:
            if shard not in self._written:
                os.makedirs(shard, exist_ok=True)
                self._written.add(shard)
            with open(draft, "xb") as file:
                file.write(_head(key, text) + text + b"}")
            os.replace(draft, path)
        except OSError:
            with suppress(OSError):
                os.remove(draft)

    def trim(self) -> None:
        """Drop the entries that were used longest ago. No other file is touched."""
        if not self._written:
            return
        for name, text in _MARKS.items():
            with suppress(OSError), open(os.path.join(self._folder, name), "x") as file:
                file.write(text)
        for shard in self._written:
            with suppress(OSError):  # another run may be doing the same
                entries = [(e.stat(), e.path) for e in os.scandir(shard) if _OURS.fullmatch(e.name)]
                room = LIMIT // _SHARDS
                for status, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                    room -= max(status.st_size, _BLOCK)
                    if room < 0:
                        os.remove(path)
        self._written.clear()
