"""Outer bounds from sum rules, which no amplitude can pass. docs/dual.md derives them."""
