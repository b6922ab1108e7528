"""The steps of `why` in words, for code whose statements are not known."""

from __future__ import annotations

from ..analysis.why import Why
from .phrases import MATCH_VERBS, VERBS, one_line


class Telling:
    """The steps as an indented list. Each is spelled out once, so the text stays linear."""

    def __init__(self, why: Why):
        self.why = why
        self.told = {i for i, step in enumerate(why.steps) if step.necessary}

    def _says(self, i: int, limit: int = 200) -> str:
        line, test, outcome = self.why.steps[i].condition
        if outcome == "entry":
            return "the entry"
        verb = (
            MATCH_VERBS[outcome]
            if self.why.steps[i].condition in self.why._matches
            else VERBS[outcome]
        )
        return f"line {line}: `{one_line(test or '', limit)}` {verb}"

    def _needs_reason(self, i: int) -> bool:
        steps = self.why.steps
        return len(steps[i].after) > 1 or not all(steps[j].necessary for j in steps[i].after)

    def _with_reason(self, i: int) -> str:
        after = self.why.steps[i].after
        if not self._needs_reason(i):
            return self._says(i)
        return f"{self._says(i)}, after " + " or ".join(self._says(j, 40) for j in after)

    def _alternatives(self, heading: str, ways: tuple[int, ...]) -> list[tuple[str, str]]:
        told = [(f"  {heading}", "")]
        told += [
            (f"    {'or' if n else '  '} {self._with_reason(i)}", "green")
            for n, i in enumerate(ways)
        ]
        self.told.update(ways)
        behind = list(ways)
        for i in behind:
            fresh = [j for j in self.why.steps[i].after if j not in self.told]
            self.told.update(fresh)
            behind += fresh
        for i in sorted(behind[len(ways) :], reverse=True):
            if self._needs_reason(i):
                told.append((f"       with {self._with_reason(i)}", "dim"))
        return told

    def sentences(self) -> list[tuple[str, str]]:
        why = self.why
        chain = [i for i, step in enumerate(why.steps) if step.necessary and i]
        always = not chain and why.after == (0,)
        told = [("runs always" if always else "runs when", "bold")]
        known, repeats = 0, list(why.again)
        for i in [*chain, None]:
            after = why.after if i is None else why.steps[i].after
            word = "and" if len(told) > 1 else "   "
            if after != (known,):
                told += self._alternatives(f"{word} one of these holds", after)
                word = "and"
            if i is not None:
                told.append((f"  {word} {self._says(i)}", "green"))
                repeats += why.steps[i].again
                known = i
        repeats = [
            i for i in dict.fromkeys(repeats) if not why.steps[i].necessary or i in why.again
        ]
        if repeats:
            told += self._alternatives("a loop on the way goes round again when", tuple(repeats))
        return told
