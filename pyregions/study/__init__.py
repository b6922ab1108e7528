"""`pyregions stats`: measures of many functions, summed up into tables and plots.

Terms:

    study           One run over some targets. Each target is a library, with a row of its own.
    measure         A number for one function, such as how many regions it has.
    tally           The sums of the measures. Its size does not grow with the number of functions.
    reported tree   The regions as `show` lists them, regrouped into whole statements.
    canonical tree  The regions as the papers define them. It is measured under `--full`.
    open region     A compound statement that something jumps out of.

Take `pyregions stats asyncio`. `api` lists the package's files and hands each to a worker. There
`task` compiles it, `measures` measures each function, and `openness` counts the open regions,
which `suites` finds without parsing. The worker sends back one `Tally` for the file. `api` adds
these up, and the result is the JSON report. `tables` turns that into cells, which `text`,
`markdown` and `html` lay out, the last with `plots`. `csv` alone keeps a row for each function.

A new measure is a field of `Measures`, or of `CostlyMeasures` if it would slow a plain study
down. Give it a key in `Tally.to_dict`, a column in `tables`, a sentence in `captions`, and its
definition in docs/studies.md. Programs read CSV columns by position, so `csv` puts new ones last.
"""
