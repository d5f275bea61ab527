"""The observables that a certificate may name, besides the couplings.

With s' = s - 4/3, likewise t' and u', x = (s'**2 + t'**2 + u'**2) / 2 and y = s' t' u', the
amplitude less its scalar poles has the series

    M~ / (32 pi) = sum_(m, n) g(m, n) (2 x)**m y**n.

The first five coefficients are also named after their degree 2 m + 3 n. The term "M(s, t)" is the
amplitude itself, with all its poles, at a point whose s, t and u are below 4.
"""

import re
from fractions import Fraction

# This is the crossing-symmetric value of s, t and u.
CENTRE = Fraction(4, 3)
BY_DEGREE = {"g0": (0, 0), "g2": (1, 0), "g3": (0, 1), "g4": (2, 0), "g5": (1, 1)}
_COORDINATE = r"(-?\d{1,99}(?:\.\d{1,99}|/[1-9]\d{0,98})?)"
_TAYLOR = re.compile(r"g\((\d\d?), (\d\d?)\)", re.ASCII)
_VALUE = re.compile(rf"M\({_COORDINATE}, {_COORDINATE}\)", re.ASCII)

# A linear combination has the weight of each of its terms by name, such as "g0" or "g_b^2".
Terms = dict[str, Fraction]
# A point is given by its s, t and u.
Point = tuple[Fraction, Fraction, Fraction]


def powers_of(name: str) -> tuple[int, int] | None:
    """Return m and n if the name is that of a Taylor coefficient."""
    found = _TAYLOR.fullmatch(name)
    return (int(found[1]), int(found[2])) if found else BY_DEGREE.get(name)


def point_of(name: str) -> Point | None:
    """Return the point if the name is that of a value of M."""
    if not (found := _VALUE.fullmatch(name)):
        return None
    s, t = map(Fraction, found.groups())
    return s, t, 4 - s - t


def x_and_y(point: Point) -> tuple[Fraction, Fraction]:
    s, t, u = (own - CENTRE for own in point)
    return (s * s + t * t + u * u) / 2, s * t * u
