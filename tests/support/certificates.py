"""Certificates for tests, and their waves in mpmath, straight from the manual's formulas."""

import json
from fractions import Fraction
from math import prod
from pathlib import Path

import mpmath as mp
from flint import arb

from dispboot.verifier.certificate import FIXED_T, Certificate, Line, Poles, Unproved

STORED = Path(__file__).parents[1] / "stored" / "version-1" / "certificate.json"
CENTRE = Fraction(4, 3)
NO_POLES = Poles(Fraction(0), [])
_PHYSICAL = [Fraction(t) for t in ("0", "-1/2", "-1", "-3/2")]


def stored_data():
    return json.loads(STORED.read_text())


def covering(cover, task):
    """The task and all that it leaves, each with its outcome."""
    outcome = cover.outcome(task)
    if outcome.fault:
        raise Unproved(outcome.fault)
    yield task, outcome
    for own in outcome.left:
        yield from covering(cover, own)


def exact(ball):
    mantissa, exponent = ball.mid().man_exp()
    return mp.ldexp(int(mantissa), int(exponent))


def holds(ball, value, digits=45):
    """Up to the last digits of the reference."""
    return abs(exact(ball) - value) <= exact(ball.rad()) + abs(value) / mp.mpf(10) ** digits


def as_arb(value):
    return arb(mp.nstr(value, mp.mp.dps))


def number(fraction):
    return mp.mpf(fraction.numerator) / fraction.denominator


def x_of(line, s):
    return ((s - number(CENTRE)) ** 3 - number(line.c)) / (s - number(line.a + CENTRE))


def cosine(line, s):
    """(t - u) / (s - 4), for the t and u that the line has at s."""
    return mp.sqrt(4 * x_of(line, s) - 3 * (s - number(CENTRE)) ** 2 + 0j) / (s - 4)


def kernel(line, x):
    parts = [(1, line.poles), (32 * mp.pi, line.times_32pi)]
    differences = [(own, factor * number(w)) for factor, of in parts for own, w in of.differences]
    anchor = sum(factor * number(of.anchor) for factor, of in parts)
    f = sum(w * (1 / (x - number(own)) - 1 / (x + 64)) for own, w in differences)
    f += sum(number(w) / x ** (n + 2) for n, w in enumerate(line.taylor))
    if (t := line.a + CENTRE) > 0:
        return f
    edge = x_of(line, number(4 - t if line.c == line.a**3 else CENTRE - 3 * line.a))
    q = mp.sqrt(abs(edge - x) / (edge + 64)) * (1 if x < edge else -1j)
    w = (1 - q) / (1 + q)
    null = sum(number(own) * w**n for n, own in enumerate(line.null))
    return f + anchor * (1 + w) ** 2 / (x + 64) + null * (1 + w) ** 4 / (edge + 64)


def energy(piece, tau):
    return 1 / (number(piece.start) + number(piece.span) * tau**2)


def terms(lines, piece, tau):
    """ds/d tau x'(s) f / (2 pi S) on each line, over the piece's power of tau."""
    s = energy(piece, tau)
    measure = 2 * abs(number(piece.span)) * tau * s**2 / (2 * mp.pi * mp.sqrt(1 - 4 / s))
    slopes = [
        (3 * (s - number(CENTRE)) ** 2 - x_of(j, s)) / (s - number(j.a + CENTRE)) for j in lines
    ]
    return [
        measure / tau**piece.power * slope * kernel(line, x_of(line, s))
        for line, slope in zip(lines, slopes, strict=True)
    ]


def legendre(l, z):
    return mp.hyp2f1(-l // 2, mp.mpf(l + 1) / 2, 1, 1 - z * z, maxterms=10**6, maxprec=10**5)


def wave(lines, piece, tau, l):
    """v + i u."""
    waves = [legendre(l, cosine(line, energy(piece, tau))).real for line in lines]
    return mp.mpc(mp.fdot(terms(lines, piece, tau), waves))


def gain(wave):
    v, u = wave.real, wave.imag
    return u * u / (abs(wave) - v) if v < 0 else v + abs(wave)


def null_functional(numerators, bound="1e30"):
    """A sum of crossing rules, whose kernel at each t > 0 is the given quadratic in x, over four
    factors that are positive on the cut. It proves 0 <= bound if its integral is that small.
    """
    physical = {t - CENTRE: [] for t in _PHYSICAL}
    lines = []
    for t, numerator in numerators.items():
        a = Fraction(t) - CENTRE
        meetings = {other: a * a + a * other + other * other for other in physical}
        differences = []
        for other, x in meetings.items():
            weight = numerator(x) / prod(x - own for own in meetings.values() if own != x)
            differences.append((x, weight))
            physical[other].append((x, -weight))
        lines.append(Line(a, a**3, [], Poles(Fraction(0), differences), NO_POLES, []))
    for a, own in physical.items():
        lines.append(Line(a, a**3, [], Poles(sum(w for _, w in own), own), NO_POLES, []))
    effort = 256, 24, Fraction(1, 1000), Fraction(1, 10)
    return Certificate("max", {"g0": Fraction(0)}, bound, FIXED_T, [], [], lines, *effort)
