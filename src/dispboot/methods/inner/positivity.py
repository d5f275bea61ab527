"""Find where smooth functions of two variables may be negative, given their values on a grid.

A function must level off towards the edges of the grid. It is interpolated by a spline of high
degree. The difference from a spline of lower degree
overstates the error of that, and is taken off. What is left is sampled on a finer grid.

A sample *clears* the cell around it if its value exceeds its second differences, since the function
cannot then dip below zero within that cell. A negative sample is a fault. The cell of any other is
divided and sampled again, until every part is cleared or a fault is found.

A *place* is given in steps of the first grid. An axis with a single point is not interpolated.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline
from scipy.ndimage import maximum_filter

_DEGREE, _LOWER_DEGREE = 11, 9
# The error that is taken off at a point is this many times the largest difference of the two
# splines nearby.
_ERROR_FACTOR, _ERROR_REACH = 2, 4
# A cell is divided into this many parts along each axis, at most so many times. A cell that is
# still not cleared then counts as a fault, and so do all such cells if there are too many.
_PARTS, _MOST_DIVISIONS, _MOST_CELLS = 4, 7, 20_000
# The first samples divide each step of the grid into this many parts. Once there are faults, the
# divisions end after this many. Both values are empirical.
_FIRST_PARTS, _ENOUGH_DIVISIONS = 2, 1


class Doubts(NamedTuple):
    """Places at which functions are not known to be positive, with a lower estimate of each."""

    functions: np.ndarray  # the index of each one's function
    places: np.ndarray  # [doubt, axis]
    values: np.ndarray
    errors: np.ndarray  # of the interpolation, which the values have had taken off

    def worst_by_block(self, block: float) -> "Doubts":
        """Return the lowest doubt of each function in each square of this side."""
        order = np.argsort(self.values)
        keys = np.column_stack([self.functions, self.places // block])[order]
        chosen = order[np.unique(keys, axis=0, return_index=True)[1]]
        return Doubts(*(part[chosen] for part in self))


class _Axis:
    """The splines through evenly spaced points. Each matrix multiplies a function's values."""

    def __init__(self, count: int) -> None:
        self.last, points, units = count - 1, np.arange(count), np.eye(count)
        self.offsets = (np.arange(_PARTS) + 0.5) / _PARTS - 0.5 if self.last else np.zeros(1)
        if not self.last:
            self.to_coefficients, self.to_samples, self.to_error = units, units, 0 * units
            return
        self._spline = _spline(units, _DEGREE)
        self.to_coefficients = self._spline.c
        self.to_samples = self._spline(np.arange(self.last * _FIRST_PARTS + 1) / _FIRST_PARTS)
        middles = np.minimum(points + 0.5, self.last - 0.5)
        lower = _spline(units, _LOWER_DEGREE)
        self.to_error = self._spline(middles) - lower(middles)

    def weights(self, centres: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the spline's basis on the parts of the cells that have these centres.

        The first array, [cell, term], has the indices of the coefficients that a cell depends on.
        The second, [cell, part, term], has their weights.
        """
        if not self.last:
            return np.zeros((len(centres), 1), int), np.ones((len(centres), 1, 1))
        places = np.clip(centres[:, None] + width * self.offsets, 0, self.last)
        design = BSpline.design_matrix(places.ravel(), self._spline.t, _DEGREE, extrapolate=True)
        columns = design.indices.reshape(*places.shape, _DEGREE + 1)
        # A cell may lie across a knot, so it has one term more than any of its parts.
        first, last_term = columns[:, :1, :1], len(self.to_coefficients) - 1
        weights = np.zeros((*places.shape, _DEGREE + 2))
        np.put_along_axis(weights, columns - first, design.data.reshape(columns.shape), axis=2)
        return np.minimum(first[:, 0] + np.arange(_DEGREE + 2), last_term), weights


class Grid:
    """An even grid with so many points along each of its two axes."""

    def __init__(self, *counts: int) -> None:
        self._axes = [_Axis(count) for count in counts]

    def doubts(self, values: np.ndarray) -> Doubts:
        """Return faults of the functions whose `values` are [function, first axis, second].

        There are none only if every cell is cleared. Otherwise not all are returned: of a region of
        negative samples only the floors of its valleys, and no fault much finer than others.
        So one function's faults can hide another's.
        """
        first, second = self._axes
        error = np.abs(first.to_error @ values) + np.abs(values @ second.to_error.T)
        error = _ERROR_FACTOR * maximum_filter(error, (1, _ERROR_REACH, _ERROR_REACH))
        found = zip(*self._faults(values - error), strict=True)
        functions, places, lowest = map(np.concatenate, found)
        places = np.clip(places, 0, [first.last, second.last])
        return Doubts(functions, places, lowest, error[functions, *places.round().astype(int).T])

    def _faults(self, values: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Yield the functions, places and values of the faults that each division finds."""
        first, second = self._axes
        coefficients = first.to_coefficients @ values @ second.to_coefficients.T
        # The samples are [patch, first axis, second]. At first each function is one patch, and then
        # each divided cell is. A patch's `corner` is the place of its first sample.
        samples = first.to_samples @ (values @ second.to_samples.T)
        functions, corners = np.arange(len(values)), np.zeros((len(values), 2))
        width, has_faults = 1 / _FIRST_PARTS, False
        for divisions in range(_MOST_DIVISIONS + 1):
            lowest, is_negative = samples - _bend(samples), samples < 0
            is_open = (lowest < 0) & ~is_negative
            is_fault = is_negative & _is_valley(samples) if is_negative.any() else is_negative
            if is_last := divisions == _MOST_DIVISIONS or is_open.sum() > _MOST_CELLS:
                is_fault = is_fault | is_open
            patch, *steps = np.nonzero(is_fault)
            places = corners[patch] + width * np.column_stack(steps)
            yield functions[patch], places, np.where(is_negative, samples, lowest)[is_fault]
            has_faults |= bool(len(patch))
            if is_last or not is_open.any() or (has_faults and divisions >= _ENOUGH_DIVISIONS):
                return
            patch, *steps = np.nonzero(is_open)
            functions, centres = functions[patch], corners[patch] + width * np.column_stack(steps)
            samples = self._divided(coefficients, functions, centres, width)
            corners = centres + width * np.array([axis.offsets[0] for axis in self._axes])
            width /= _PARTS

    def _divided(
        self, coefficients: np.ndarray, functions: np.ndarray, centres: np.ndarray, width: float
    ) -> np.ndarray:
        """Return the samples [cell, first axis, second] on the parts of these cells."""
        (rows, first), (columns, second) = (
            axis.weights(own, width) for axis, own in zip(self._axes, centres.T, strict=True)
        )
        near = coefficients[functions[:, None, None], rows[:, :, None], columns[:, None]]
        return first @ near @ second.transpose(0, 2, 1)


def interpolated(values: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, float]:
    """Return a function at any places, from its `values` on a grid, and the error of that."""
    found = _spline(values, _DEGREE)(places)
    return found, _ERROR_FACTOR * np.abs(found - _spline(values, _LOWER_DEGREE)(places)).max()


def _spline(values: np.ndarray, degree: int) -> BSpline:
    """Return the spline through values at 0, 1, 2 and so on, which is even about both ends."""
    flat = [(order, np.zeros(values.shape[1:])) for order in range(1, degree - 1, 2)]
    return make_interp_spline(np.arange(len(values)), values, degree, bc_type=(flat, flat))


def _bend(samples: np.ndarray) -> np.ndarray:
    """Return the sum of each sample's positive second differences. An edge has its neighbour's."""
    total = np.zeros_like(samples)
    for axis in (axis for axis in (1, 2) if samples.shape[axis] > 1):
        bend = np.moveaxis(np.maximum(np.diff(samples, 2, axis), 0), axis, 0)
        along = np.moveaxis(total, axis, 0)
        along[1:-1] += bend
        along[[0, -1]] += bend[[0, -1]]
    return total


def _is_valley(samples: np.ndarray) -> np.ndarray:
    """Tell which samples are no higher than their two neighbours along one of the axes."""
    is_valley = np.zeros(samples.shape, bool)
    for axis in (axis for axis in (1, 2) if samples.shape[axis] > 1):
        rises = np.diff(samples, axis=axis, prepend=np.inf, append=np.inf)
        is_valley |= (np.delete(rises, -1, axis) <= 0) & (np.delete(rises, 0, axis) >= 0)
    return is_valley
