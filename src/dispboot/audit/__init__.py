"""The second look at each answer: audits of solutions, and evaluations and proofs of bounds.

An estimate is checked by `solutions`, with the help of `optimality` and `known`. What speaks
against it becomes one of the `flags` (docs/audit.md). The functional of an outer bound is evaluated
by `findings` and proved by `proofs`, and `rounding` gives the digits that are shown.
"""
