"""Outer bounds: their searches, their polygons and their tables."""
