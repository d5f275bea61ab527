"""Integrals and programs that several tests need are computed once, by whichever asks first.

The product computes each of them, in this same session. They are kept in the session's scratch
folder, so the workers of pytest-xdist share them. A test that compares two computations of one
thing, or that changes how it is computed, must do that within `afresh`.
"""

import hashlib
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from functools import wraps
from pathlib import Path
from unittest.mock import patch

# These settings choose energies or bits, which the integrals take as arguments of their own.
_OF_THE_GRIDS = {"smin", "smax", "ns", "nlin", "grid", "power", "collocate_to", "bits"}
_folder: Path | None = None


def shared(function: Callable, key: Callable = lambda *arguments: arguments) -> Callable:
    """Wrap a pure function. `key` gives what decides its result, or None if that is not kept."""

    @wraps(function)
    def kept(*arguments, **options):
        if _folder is None or (found := key(*arguments, **options)) is None:
            return function(*arguments, **options)
        name = hashlib.sha256(repr((function.__name__, found)).encode()).hexdigest()
        if not (path := _folder / name).exists():
            scratch = path.with_suffix(f".{os.getpid()}")
            scratch.write_bytes(pickle.dumps(function(*arguments, **options)))
            scratch.replace(path)
        # The first to ask reads it back too, so that no test depends on which came first.
        return pickle.loads(path.read_bytes())

    return kept


@contextmanager
def sharing_in(folder: Path) -> Iterator[None]:
    """Within it, `shared` functions keep their results, and so do the integrals of the basis."""
    from dispboot.methods.dispersive import forward, relation, rows

    with ExitStack() as stack:
        stack.enter_context(patch(f"{__name__}._folder", folder))
        for module, name, key in (
            (relation, "subtraction_rows", _rows_key),
            (relation, "amplitude_rows", _rows_key),
            (rows, "tabulate", _table_key),
            (forward, "tabulate", _table_key),
        ):
            stack.enter_context(patch.object(module, name, shared(getattr(module, name), key)))
        yield


@contextmanager
def afresh() -> Iterator[None]:
    """Within it, no integrals are taken from earlier tests, and none are left to later ones."""
    _forget()
    try:
        with patch(f"{__name__}._folder", None):
            yield
    finally:
        _forget()


def _forget() -> None:
    """Empty the product's own caches of integrals."""
    from dispboot.methods.dispersive import projection, relation
    from dispboot.methods.dispersive.tables import calibration, transform

    transform._kept_rule.cache_clear()
    calibration._correct_bits.cache_clear()
    relation.node_subtraction.cache_clear()
    projection._forward_row.cache_clear()


def _rows_key(problem, bits, places, free=True):
    names = (field.name for field in fields(problem) if field.name not in _OF_THE_GRIDS)
    return [getattr(problem, name) for name in names], bits, places, free


def _table_key(problem, bits, energies, ts, unknowns=None):
    return _rows_key(problem, bits, (energies, ts)) if unknowns is None else None
