"""The amplitude of a stored solution, and what is measured on it.

`amplitude` has the public class `Amplitude` (docs/api.md), and `opening` gets one from a file.
`curves`, `regge` and `resonances` turn one into the tables of docs/analyses.md.
"""
