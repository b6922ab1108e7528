"""Keys for the cache, which spares a run the work on files that have not changed.

Without it, a two-second run over 20,000 lines spent 0.9 s on mapping them, and on 3.11 another
1.2 s in each of its processes on inserting probes.
"""

from __future__ import annotations

import os
import sys
from functools import cache
from hashlib import blake2b

from ..batch.cache import Cache

_PACKAGE = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


def cover_cache() -> Cache:
    _our_stamp()  # before the program can have put mocks in the place of `os`
    return Cache("cover")


def key_of(kind: str, *parts: bytes) -> str:
    digest = blake2b(_our_stamp() + kind.encode(), digest_size=20)
    for part in parts:
        digest.update(b"%d %b" % (len(part), part))
    return digest.hexdigest()


@cache
def _our_stamp() -> bytes:
    """Like a .pyc, this goes by times and sizes: every process of a run has to work it out."""
    stamps = [
        (entry.path, entry.stat().st_mtime_ns, entry.stat().st_size)
        for folder in ("cover", "frontend")
        for entry in os.scandir(os.path.join(_PACKAGE, folder))
        if entry.is_file()
    ]
    return blake2b(ascii((sys.version, sorted(stamps))).encode()).digest()
