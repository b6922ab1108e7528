"""The names under which the editor imports `queries`."""

from .queries import Answers
from .queries import queries_of as inquiry_of

__all__ = ["Answers", "inquiry_of"]
