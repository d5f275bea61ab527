"""Write a solution's amplitude as one file of Python or of the Wolfram Language.

`formulas` has a small module for each ansatz, which names its template and gives its numbers.
`header` says in words what the solution is, `languages` turns numbers and text into source, and
`files` puts them together. The code that a user gets is in the folder templates/, and
docs/export.md describes its use.
"""
