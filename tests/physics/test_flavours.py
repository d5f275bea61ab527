"""The channels of O(N) and their crossing, against explicit tensors and a closed-form amplitude."""

from fractions import Fraction

import numpy as np
import pytest
from closed_forms import channel, mixed

from dispboot.physics.flavours import channels_of, crossing_matrix
from dispboot.physics.observables import observable_named

POINT = 1.9 + 0.4j, -0.7 + 0.1j, 2.8 - 0.5j


@pytest.mark.parametrize("flavours", [2, 3, 5])
def test_the_channels_are_the_eigenvalues_of_the_amplitude_between_two_flavours(flavours):
    a_s, a_t, a_u = orders = np.random.default_rng(flavours).normal(size=3)
    delta = np.eye(flavours)
    tensors = (np.einsum(f"{pairs}->abcd", delta, delta) for pairs in ("ab,cd", "ac,bd", "ad,bc"))
    matrix = sum(a * own for a, own in zip((a_s, a_t, a_u), tensors, strict=True))
    states = [1, flavours * (flavours - 1) // 2, flavours * (flavours + 1) // 2 - 1]
    expected = np.repeat([orders @ own.orders for own in channels_of(flavours)], states)
    assert np.linalg.eigvalsh(matrix.reshape(flavours**2, -1)) == pytest.approx(np.sort(expected))


def test_the_crossing_matrix_of_pions_is_that_of_the_textbooks():
    rows = ("1/3 1 5/3", "1/3 1/2 -5/6", "1/3 -1/2 1/6")
    assert crossing_matrix(3) == tuple(tuple(map(Fraction, row.split())) for row in rows)


@pytest.mark.parametrize("flavours", [2, 3, 4, 100])
def test_the_crossing_matrix_exchanges_s_and_t_in_a_closed_form_amplitude(flavours):
    (s, t, u), matrix = POINT, np.array(crossing_matrix(flavours))
    direct, crossed = (
        [channel(mixed, flavours, isospin, *own) for isospin in range(3)]
        for own in ((s, t, u), (t, s, u))
    )
    assert matrix.astype(float) @ direct == pytest.approx(crossed, rel=1e-12)
    assert (matrix @ matrix == np.eye(3)).all()


@pytest.mark.parametrize(
    "name",
    [
        *("A(2, -0.5)", "T(1, 2, 1/3)", "length(1, 1)", "threshold_pole(0, 2)", "a(2, 0, 3)"),
        *("Re a(0, 2, 9)", "Im a(1, 1, 29.5+5.7i)", "Re a(2, 29.5+5.7i)"),
    ],
)
def test_an_observable_is_read_back_from_its_name(name):
    assert observable_named(name).name == name
