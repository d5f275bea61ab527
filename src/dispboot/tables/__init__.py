"""The tables of results of a study, such as bounds.csv: their rows, verdicts and typesetting.

`estimates` and `outer` turn stored answers into rows, and `study` writes the tables, with the
`verdicts` on convergence. `typeset` gives a table as Markdown and LaTeX, and `paper` the short
table.tex. docs/formats.md describes the columns.
"""
