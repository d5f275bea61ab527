"""Each observable as a row over the unknowns of an ansatz. These serve every ansatz.

The observable of a solution is its row times the solution's unknowns. With flavours, the rows must
be those of the amplitude that `Observable.orders` names, which then stands for M below.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache, singledispatch
from typing import Protocol

import numpy as np

from dispboot.methods.stencils import Stencil, length_stencil, taylor_stencil
from dispboot.physics import angular
from dispboot.physics.bound_states import scalar_poles
from dispboot.physics.kinematics import Points
from dispboot.physics.normalisation import COUPLING_UNIT_OVER_PI
from dispboot.physics.observables import (
    TAYLOR_COEFFICIENTS,
    Coupling,
    Length,
    Observable,
    Point,
    Taylor,
    ThresholdPole,
    WaveBelow,
    WavePart,
)
from dispboot.physics.theory import Theory
from dispboot.precision.fixed import Fixed, concatenate, low_for, scattered
from dispboot.precision.products import matmul
from dispboot.precision.reals import Reals, parts, pi, reals, working_precision

# A wave is computed with this many more bits than its row keeps, for what cancels on the way.
_GUARD_BITS = 64


class AmplitudeRows(Protocol):
    """An ansatz with `size` unknowns, of which the last are the squared couplings `positive`."""

    bits: int
    has_higher_threshold_poles: bool  # whether a wave above the S wave can lack a scattering length

    @property
    def size(self) -> int: ...

    @property
    def theory(self) -> Theory: ...

    @property
    def positive(self) -> Sequence[str]: ...

    def amplitude(self, bits: int, points: Points) -> list[Fixed]:
        """Return M less its scalar poles, below the cuts: for each t, an array [s, unknown]."""

    def wave(self, bits: int, spin: int, s: Fraction, above: Fraction) -> Reals:
        """Return a_l(s + i `above`) less its scalar poles, as complex numbers [unknown].

        They have `bits` binary places. The caller sets the working precision.
        """

    def __hash__(self) -> int: ...


@singledispatch
def row_of(observable: Observable, rows: AmplitudeRows) -> Fixed:
    """Return the observable's row as an array [1, unknown]. Each kind registers a function."""
    raise NotImplementedError


def has_row(observable: Observable) -> bool:
    """Tell whether the observable is of a kind that has registered a function."""
    return row_of.dispatch(type(observable)) is not row_of.dispatch(object)


@row_of.register
def _coupling_row(coupling: Coupling, rows: AmplitudeRows) -> Fixed:
    """The squared couplings are the last unknowns."""
    place = rows.size - len(rows.positive) + rows.positive.index(coupling.name)
    return Fixed.from_floats(np.eye(1, rows.size, place))


@row_of.register
def _taylor_row(coefficient: Taylor, rows: AmplitudeRows) -> Fixed:
    """The five coefficients that every solution reports share their points."""
    together = TAYLOR_COEFFICIENTS if coefficient in TAYLOR_COEFFICIENTS else (coefficient,)
    place = together.index(coefficient)
    return _taylor_rows(together, rows)[place : place + 1]


@lru_cache(maxsize=2)
def _taylor_rows(coefficients: tuple[Taylor, ...], rows: AmplitudeRows) -> Fixed:
    return _summed(rows, taylor_stencil(coefficients), coefficients[0].size, COUPLING_UNIT_OVER_PI)


@row_of.register
def _point_row(point: Point, rows: AmplitudeRows) -> Fixed:
    s, t = point.nearest_forward if point.letter == "M" else (point.s, point.t)
    (regular,) = rows.amplitude(rows.bits, {t: [s]})
    return regular + _of_scalars(rows, [scalar_poles(m, s, t) for m in _masses2(rows)])


@row_of.register
def _length_row(length: Length, rows: AmplitudeRows) -> Fixed:
    poles = [length.of_scalar_poles(mass2) for mass2 in _masses2(rows)]
    return _length_rows(length, rows)[:1] + _of_scalars(rows, poles, COUPLING_UNIT_OVER_PI)


@row_of.register
def _threshold_row(pole: ThresholdPole, rows: AmplitudeRows) -> Fixed:
    if pole.spin and not rows.has_higher_threshold_poles:
        return Fixed.zeros((1, rows.size))
    return _length_rows(Length(pole.spin), rows)[1:]


@lru_cache(maxsize=4)
def _length_rows(length: Length, rows: AmplitudeRows) -> Fixed:
    return _summed(rows, length_stencil(length), length.size, COUPLING_UNIT_OVER_PI)


@row_of.register
def _wave_below_row(wave: WaveBelow, rows: AmplitudeRows) -> Fixed:
    rule = angular.exact_rule(rows.theory.nearest_singularity, wave)
    stencil = Stencil({t: [wave.s] for t in rule}, np.array([list(rule.values())]), 0)
    poles = [angular.of_scalar_poles(rule, wave, mass2) for mass2 in _masses2(rows)]
    return _summed(rows, stencil, wave.size, 1) + _of_scalars(rows, poles, 1)


@row_of.register
def _wave_part_row(wave: WavePart, rows: AmplitudeRows) -> Fixed:
    place = int(wave.part == "Im")
    return _wave_rows(wave.spin, wave.s, wave.above, rows)[place : place + 1]


@lru_cache(maxsize=8)
def _wave_rows(spin: int, s: Fraction, above: Fraction, rows: AmplitudeRows) -> Fixed:
    """Return the rows of the real and the imaginary part of a_l(s + i `above`)."""
    theory = rows.theory
    lost = angular.cancelled_bits(theory.nearest_singularity, spin, complex(s, above))
    with working_precision(rows.bits + lost + _GUARD_BITS):
        row = rows.wave(rows.bits, spin, s, above)
        poles = angular.pole_waves(theory, spin, angular.above_the_axis(s, above))
        row[rows.size - len(poles) :] += poles
        return Fixed.from_reals(parts(row).T, low_for(rows.bits))


def _summed(rows: AmplitudeRows, stencil: Stencil, size: float, per_pi: int) -> Fixed:
    """Return the stencil's sums of M less its scalar poles, divided by `per_pi` times pi.

    Their usual `size` says how many more bits they need to keep the relative error of the rows.
    """
    bits = rows.bits - min(0, math.floor(math.log2(size)))
    precision = bits + stencil.cancelled_bits
    with working_precision(2 * precision):
        weights = np.array(list(map(reals, stencil.weights))) / (per_pi * pi())
        # These and the result keep spare limbs, so that rounding stays below the rows' own error.
        differences = Fixed.from_reals(weights, low_for(bits) - 2)
    values = concatenate(rows.amplitude(precision, stencil.points))
    return matmul(differences, values, low_for(bits) - 1)


def _masses2(rows: AmplitudeRows) -> list[Fraction]:
    """Return the masses squared of the scalar bound states."""
    return [particle.mass2 for particle in rows.theory.particles if not particle.spin]


def _of_scalars(rows: AmplitudeRows, terms: Sequence[Fraction], per_pi: int = 0) -> Fixed:
    """Return the row with these factors of the scalars' g**2, divided by any `per_pi` times pi."""
    particles = rows.theory.particles
    places = [rows.size - len(particles) + i for i, b in enumerate(particles) if not b.spin]
    with working_precision(rows.bits + _GUARD_BITS):
        values = reals(terms)[None] / (per_pi * pi() if per_pi else 1)
        return scattered(Fixed.from_reals(values, low_for(rows.bits) - 1), places, rows.size)
