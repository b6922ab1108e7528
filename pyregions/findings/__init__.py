"""The rules of `check`: faults that are worth a programmer's time.

Unlike facts, findings may assume what is usual. docs/rules.md lists each assumption.

Terms

    rule        A function from one `Function` of the model to its findings.
    screen      A cheap test that gives a rule its *suspects*, or spares it the run (`screens`).
    path        A way through the flow graph on which no test has to go both ways (`paths`).
    fact        That a *term*, which is an expression, has one of a *set of values* (`logic`).
                A *transfer function* says what a step of the graph does to facts (`transfer`).
    doubt       A step of a path that is hard to believe. The worst one sets the finding's
                *confidence* (`doubts`).
    witness     The steps of a path that a reader needs in order to follow it (`witness`).

An example

    1  def f(verbose, quick):
    2      if verbose and not quick:
    3          started = clock()
    4      if verbose:
    5          print(started)

The screen sees a way round line 3 and suspects `started`. `unbound` asks for a path to line 5 on
which it has no value. The search goes backwards, with the fact that `verbose` is true. That rules
out the false outcome of `verbose` on line 2, but not the true one of `quick`. No step is doubted,
so the confidence is high, and the witness is those outcomes.

Where things are

    the rules     `unbound`, `none`, `dead_stores`, `unreachable`, `settled`; `comments` has
                  `unused-ignore`
    running them  `checking` for one function, `examination` and `verdict` for one file
    the source    `index` finds an instruction's node; `queries` asks about the rest of the file

To add a rule

    1. Write its function in a module of its own. `none` is one that asks for paths. Make each
       finding with `finding.finding_at`. Write "line N" in messages, so that an editor can
       renumber them.
    2. Name it in `RULES` below, which turns it on, and describe it in report/rules.py and
       docs/rules.md. If editors should grey its code out, name it in editor/answers.py too.
    3. Call it in `checking.run_rules`, behind a new method of `screens.Screens` and `NoScreens`.
    4. Mark what it should find in a file of corpus/findings, with `# its-name` on the line.

What a library callee does is no business of a rule: it is a row of analysis/callees/table.py.

`checking` is not imported here, since a run that finds every file in its cache needs only names.
"""

from __future__ import annotations

from typing import Final

from .finding import CONFIDENCES, Confidence, Finding

RULES: Final = {
    "unbound": "A read of a local variable that no assignment reaches",
    "maybe-unbound": "A read that a believable path reaches with no assignment",
    "dead-store": "An assignment whose value no path reads",
    "unreachable": "The first of a run of statements that can never run",
    "settled-test": "A test whose outcome the tests above it have decided",
    "maybe-none": "A use of a variable that the function's own test has found to be None",
    "unused-ignore": "A `# pyregions: ignore` comment that silences nothing",
}
"""The name of each rule, and what it reports."""

DEFAULT_RULES: Final = tuple(rule for rule in RULES if rule != "unused-ignore")
"""The rules that run when none is selected."""

__all__ = ["CONFIDENCES", "DEFAULT_RULES", "RULES", "Confidence", "Finding"]
