"""What `Analysis.extract` returns: the edit, with its diff and its JSON."""

from __future__ import annotations

from typing import Any

from ..analysis.function import Function
from ..extraction import edit
from ..extraction.edit import Refusal
from ..report.extraction import diff_text, extraction_entry

__all__ = ["Extraction", "Refusal", "extract"]


class Extraction(edit.Extraction):
    def to_dict(self) -> dict[str, Any]:
        return extraction_entry(self)

    def __str__(self) -> str:
        return diff_text(self)


def extract(function: Function, first: int, last: int, name: str | None = None) -> Extraction:
    return Extraction(**vars(edit.extract(function, first, last, name)))
