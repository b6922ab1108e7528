"""One version of a file's unsaved text."""

from __future__ import annotations

from ..analysis.function import Function
from ..analysis.loading import load_file
from ..core.lazy import lazy
from ..sources.source import Source
from ..sources.targets import File


class Buffer:
    def __init__(self, path: str, text: str):
        self.path = path
        self.text = text
        self.source = Source(text)

    @lazy
    def functions(self) -> list[Function]:
        """For facts, which trust less than findings do. Empty if the text does not compile."""
        file = File(self.path, self.text)  # type: ignore[arg-type]  # loading takes text too
        return load_file(file, "caught", False)[0]
