"""Dispersive integrals: compute, shard and store."""
