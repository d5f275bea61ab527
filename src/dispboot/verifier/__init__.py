"""Proves an outer bound from its certificate alone. docs/certificates.md has each numbered lemma.

It imports the standard library and python-flint, and nothing else of dispboot. So the formulas
that it shares with the search stand here a second time.
"""
