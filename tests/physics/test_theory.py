"""A theory's waves, and the names of quantities."""

import random

import pytest

from dispboot.errors import Refusal, StorageError
from dispboot.methods import PROBLEM_TYPES, method_of
from dispboot.physics.observables import (
    G0,
    G2,
    TAYLOR_COEFFICIENTS,
    Combination,
    Coupling,
    quantity_named,
    sum_of,
)
from dispboot.physics.theory import Theory

PIONS = Theory(flavours=3)


def test_one_scalar_has_even_spins_and_an_antisymmetric_channel_odd_ones():
    assert [wave.spin for wave in Theory().waves(6)] == [0, 2, 4, 6]
    waves = [(wave.channel.isospin, wave.spin) for wave in PIONS.waves(3)]
    assert waves == [(0, 0), (0, 2), (1, 1), (1, 3), (2, 0), (2, 2)]
    assert PIONS.has_spin(1) and not Theory().has_spin(1)


@pytest.mark.parametrize("method", ["dispersion", "rho"])
def test_an_estimate_refuses_a_theory_with_flavours(method):
    kind = PROBLEM_TYPES[method]
    with pytest.raises(Refusal) as refused:
        method_of(kind(theory=PIONS, **dict.fromkeys(kind.sizes, 8))).check()
    assert "serves one scalar only" in refused.value.cause


@pytest.mark.parametrize("seed", range(20))
def test_a_quantity_is_read_back_from_its_name(seed):
    generator = random.Random(seed)
    known = [*TAYLOR_COEFFICIENTS, *map(Coupling, ("H", "G*", "a+", "2", "g0", "η'"))]
    texts = ["1", "-1", "8", "-0.5", "1/3", "-2/7", "1e-3", "-2.5e+4"]
    chosen = generator.sample(known, generator.randint(1, 4))
    quantity = sum_of({own: generator.choice(texts) for own in chosen})
    assert quantity_named(quantity.name) == quantity


def test_a_coupling_and_its_square_are_different_quantities():
    assert quantity_named("g_H").as_shown(9.0) == 3 and quantity_named("g_H^2").as_shown(9.0) == 9
    assert sum_of({G0: "1"}) == G0
    assert quantity_named("-g0 + 1/2*g2") == Combination(((G0, "-1"), (G2, "1/2")))


@pytest.mark.parametrize("name", ["a0 + 2 g2", "g1", "2 g2 g0", "g0 + ", ""])
def test_a_name_with_an_unknown_part_is_an_error(name):
    with pytest.raises(StorageError, match="has no observable"):
        quantity_named(name)
