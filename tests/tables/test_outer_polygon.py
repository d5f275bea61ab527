"""Outer polygons of regions in closed form: their directions, their corners and their rounding."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from dispboot.audit.rounding import shown
from dispboot.physics.observables import G0, G2, Coupling, observable_named
from dispboot.solving.directions import Tangent, later_round_sizes, next_directions
from dispboot.tables.polygon import Polygon

AXES = (G0, G2)
ENDS = [np.array(normal) for normal in ((1.0, 0), (-1.0, 0), (0, 1.0), (0, -1.0))]


def ellipse(shape, centre=(0, 0)):
    """Where each normal touches the image of the unit disc."""
    shape = np.array(shape, float)
    return lambda normal: centre + shape @ (normal @ shape) / np.linalg.norm(normal @ shape)


def tangents_of(touch, angles):
    tangents = [Tangent(normal, touch(normal)) for normal in ENDS]
    for count in later_round_sizes(angles):
        tangents += [Tangent(normal, touch(normal)) for normal in next_directions(tangents, count)]
    return tangents


def polygon_of(tangents, axes=AXES):
    found = [t for t in tangents if t.point is not None]
    return Polygon(axes, [(t.normal.tolist(), float(t.normal @ t.point)) for t in found])


def area(polygon):
    x, y = np.array([corner.solved for corner in polygon.corners], float).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def test_an_inner_polygon_aims_at_the_end_of_the_side_where_a_coupling_vanishes():
    """The corner (0, 0.2) adds only a sliver in g**2 to this region, which is a quadrilateral."""
    corners = np.array([(0, 0), (0.3, 0), (1, 1), (0, 0.2)])
    found = [((1, 0), (1, 1)), ((-1, 0), (0, 0)), ((0, 1), (1, 1)), ((-0.7, 0.7), (0.01, 0.208))]
    tangents = [Tangent(*map(np.array, own)) for own in [*found, ((0, -1), (0.3, 0))]]
    reached = [(corners @ next_directions(tangents, 1, axes)[0]).argmax() for axes in ([], [0])]
    assert reached[0] != 3 == reached[1]


@pytest.mark.parametrize("angles", [4, 5, 14, 48, 2000])
def test_the_rounds_add_up(angles):
    assert 4 + sum(later_round_sizes(angles)) == angles


@pytest.mark.parametrize(
    "shape", [[[1, 0], [0, 1]], [[1e4, 0], [0, 1e-3]], [[5, 0], [-4000, 1500]]], ids=str
)
def test_an_ellipse_of_any_shape_gets_nearly_the_best_polygon(shape):
    """The best polygon of n sides about the unit disc has the area n tan(pi / n)."""
    polygon = polygon_of(tangents_of(ellipse(shape, (3, 0)), 16))
    excess = area(polygon) / abs(np.linalg.det(shape)) - math.pi
    assert 0.999 < excess / (16 * math.tan(math.pi / 16) - math.pi) < 1.5
    assert polygon.gauge(ellipse(shape, (3, 0))(np.array([0.3, 0.7]))) <= 1


def test_a_region_with_straight_sides_is_found_and_no_direction_repeats():
    """The triangle has the area (3 * 4 - 1 * 1) / 2."""
    corners = np.array([(0, 0), (3, 1), (1, 4)], float)
    tangents = tangents_of(lambda normal: corners[np.argmax(corners @ normal)], 32)
    assert area(polygon_of(tangents)) == pytest.approx(5.5, rel=1e-5)
    assert len({round(math.atan2(*tangent.normal), 9) for tangent in tangents}) == 32


def test_a_failed_direction_is_left_out_and_not_asked_again():
    disc = ellipse(np.eye(2))
    tangents = tangents_of(lambda normal: None if normal[1] == 0 < normal[0] else disc(normal), 16)
    assert sum(tangent.point is None for tangent in tangents) == 1
    assert 1.01 < polygon_of(tangents).support([1, 0]) < 1.2
    assert polygon_of(tangents[:4]).is_open and not polygon_of(tangents[:4]).corners


def test_half_planes_that_contradict_each_other_leave_nothing():
    polygon = Polygon(AXES, [(normal.tolist(), -1.0) for normal in ENDS])
    assert not polygon.corners and not polygon.is_open


@pytest.mark.parametrize("axes", [AXES, (G0, Coupling("b")), (Coupling("a"), Coupling("b"))])
@pytest.mark.parametrize("seed", range(4))
def test_the_printed_corners_hold_every_exact_one(axes, seed):
    generator = np.random.default_rng(seed)
    turns = (np.arange(9) + generator.uniform(0, 0.9, 9)) * math.tau / 9
    lines = [((math.cos(t), math.sin(t) / 700), generator.uniform(1, 2)) for t in turns]
    polygon = Polygon(axes, lines)
    powers = [2 if isinstance(axis, Coupling) else 1 for axis in axes]
    printed = [
        [Fraction(f"{float(v):.7g}") ** n for v, n in zip(corner.shown, powers, strict=True)]
        for corner in polygon.corners
    ]
    exact = [(Fraction(a), Fraction(b), Fraction(c)) for (a, b), c in lines]
    exact += [line for line, n in zip([(-1, 0, 0), (0, -1, 0)], powers, strict=True) if n == 2]
    meetings = [
        (Fraction(c * e - b * f) / det, Fraction(a * f - c * d) / det)
        for a, b, c in exact
        for d, e, f in exact
        if (det := a * e - b * d) > 0
    ]
    corners = [(x, y) for x, y in meetings if all(a * x + b * y <= c for a, b, c in exact)]
    assert len(corners) >= 3
    for (x0, y0), (x1, y1) in zip(printed, printed[1:] + printed[:1], strict=True):
        assert all((x1 - x0) * (y - y0) >= (y1 - y0) * (x - x0) for x, y in corners)
        assert all(a * x0 + b * y0 < c + 2e-5 for a, b, c in exact)


@pytest.mark.parametrize(
    ("observable", "solved", "down", "up"),
    [
        ("g0", "2.66520001", "2.6652", "2.665201"),
        ("g0", "-7.40000001", "-7.400001", "-7.4"),
        ("g0", "9.9999999", "9.999999", "10"),
        ("g2", "1/4", "0.25", "0.25"),
        ("g_b", "2", "1.414213", "1.414214"),
        ("g_b", "2601", "51", "51"),
        ("g_b", "2601.00000000000000000001", "51", "51.00001"),
        ("g_b", "2600.99999999999999999999", "50.99999", "51"),
        ("g_b", "-1e-9", "0", "0"),
    ],
)
def test_rounding_goes_the_way_that_is_asked(observable, solved, down, up):
    """A coupling is shown as a root: that of 2 is 1.41421356..., and that of 2601 is 51."""
    found = [shown(observable_named(observable), Fraction(solved), sign) for sign in (-1, 1)]
    assert found == [Decimal(down), Decimal(up)]
