"""The area of a polygon, without numpy, which the report's job does not load."""

from collections.abc import Iterable


def signed_area(ring: Iterable[Iterable[float]]) -> float:
    """Positive if it runs counter-clockwise."""
    points = [tuple(point) for point in ring]
    shifted = [(x - points[0][0], y - points[0][1]) for x, y in points]
    sides = zip(shifted, shifted[1:] + shifted[:1], strict=True)
    return sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in sides) / 2
