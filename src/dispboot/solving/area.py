"""The area of a polygon, in plain Python."""

from collections.abc import Iterable


def signed_area(ring: Iterable[Iterable[float]]) -> float:
    """Return the area inside a ring of points. It is positive if they run counter-clockwise."""
    points = [tuple(point) for point in ring]
    # Measuring from the first point avoids cancellation in a small polygon far from the origin.
    shifted = [(x - points[0][0], y - points[0][1]) for x, y in points]
    sides = zip(shifted, shifted[1:] + shifted[:1], strict=True)
    return sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in sides) / 2
