"""What is proved, and functionals and claims that are wrong in one small place."""

import math
import re
from dataclasses import replace
from fractions import Fraction

import certificates as reference
import mpmath as mp
import pytest
from certificates import covering, null_functional, stored_data
from flint import arb

from dispboot.verifier.cells import Cell
from dispboot.verifier.certificate import Unproved, parse
from dispboot.verifier.cover import Cover, Task
from dispboot.verifier.far import Far
from dispboot.verifier.kernels import Kernel, pieces_of
from dispboot.verifier.proof import prove
from dispboot.verifier.statement import statement

TOP = "3.95"
# A regression value: the search's own evaluation of the stored certificate's functional.
CHECKED = Fraction("33.88558")


def x_at(s):
    return (Fraction(s) - 2 + Fraction(TOP) / 2) ** 2 + 3 * (
        Fraction(TOP) - reference.CENTRE
    ) ** 2 / 4


def pieces(certificate):
    return pieces_of([Kernel(line) for line in certificate.lines])


def outcomes_of(certificate, s, share, piece=-1, points=24):
    """Of the cells within this share of the tau of s."""
    effort = {"points": points, "absolute": Fraction(len(pieces(certificate)), 1000)}
    cover = Cover(replace(certificate, **effort))
    own = cover.pieces[piece]
    tau = math.sqrt((1 / Fraction(s) - own.start) / own.span)
    task = Task(piece, Fraction(tau * (1 - share)), Fraction(tau * (1 + share / 3)))
    return [outcome for _, outcome in covering(cover, task)]


def energies_of(fault):
    return [float(s) for s in re.search(r"s from (\S+) to (\S+)", str(fault.value)).groups()]


def changed(path, change):
    data = own = stored_data()
    *steps, key = path
    for step in steps:
        own = own[step]
    own[key] = change(own[key])
    return parse(data)


def larger(text):
    return str(Fraction(text) * Fraction(101, 100))


def test_a_stored_certificate_proves_its_bound_and_none_inside_the_checked_one():
    certificate = parse(stored_data())
    tightest = Fraction(certificate.bound) ** 2 - prove(certificate)
    assert CHECKED**2 * (1 - Fraction(1, 10**5)) < tightest < CHECKED**2 * Fraction(1001, 1000)
    with pytest.raises(Unproved, match="too large"):
        prove(replace(certificate, bound=str(CHECKED * Fraction(9999, 10000))))


def test_the_statement_has_the_bound_and_each_assumption():
    data = stored_data()
    text = statement(parse(data))
    assert text.startswith(f"proved: |g_b| <= {data['bound']}\n")
    words = ["unitarity", "b (mass^2 1, spin 0", "-4 < t < 4", "central lines", "g3 = -1/10"]
    words += ["continuous up to its cuts", "uniformly", "g^2 >= 0", "M = 16 pi", "its only bound"]
    assert [word for word in words if word not in text] == []
    assert "warning" not in text
    light = changed(("assumptions", "bound_states", 0, "mass2"), lambda _: "0.999")
    assert "warning: the assumptions cannot hold if b couples" in statement(light)


def test_the_statement_excludes_an_amplitude_with_a_pole_at_threshold():
    """That of the manual, whose g2 is negative although g2 >= 0 can be proved.

    Its g2 = -2.4e-5 follows from the closed form, which mpmath differentiates here.
    """

    def amplitude(s, t):
        u = 4 - s - t
        hs, ht, hu = (1 / (2 + mp.sqrt(4 - own)) for own in (s, t, u))
        return (1 + s * t * u / ((4 - s) * (4 - t) * (4 - u)) + hs * ht + ht * hu + hu * hs) / 10

    centre = mp.mpf(4) / 3
    g2 = mp.diff(lambda s: amplitude(s, centre), centre, 2) / (4 * 32 * mp.pi)
    assert float(g2) == pytest.approx(-2.4e-5, rel=0.03)
    assert "at threshold, where it is O(|s - 4|^(-1/2))" in statement(parse(stored_data()))
    near, nearer = (abs(amplitude(4 - gap, 1)) * mp.sqrt(gap) for gap in map(mp.mpf, (1e-6, 1e-10)))
    assert nearer > 50 * near


@pytest.mark.parametrize(
    ("path", "change", "cause"),
    [
        (("nodes", 0, "anchor"), larger, "residues"),
        (("nodes", 1, "differences", 0, "weight"), larger, "residues"),
        (("nodes", 1, "differences", 0, "x"), larger, "residues"),
        (("nodes", -1, "taylor", 0), larger, "residues"),
        (("nodes", 0, "null", 0), lambda text: str(Fraction(text) - 1000), "pole of b|too large"),
        (("nodes", 1, "null", 3), lambda text: str(Fraction(text) + 1000), "pole of b|too large"),
        (("nodes",), lambda nodes: nodes[1:], "residues"),
        (("nodes",), lambda nodes: [], "no node at fixed t"),
        (("nodes", 1, "a"), larger, "no dispersion relation at node 2"),
        (("nodes", -1, "null"), lambda _: ["1"], "not allowed"),
        (("nodes", 0, "taylor"), lambda _: ["1"], "not allowed"),
        (("nodes", 0, "differences", 0, "x"), lambda _: "16/3", "not allowed"),
        (("goal", "terms"), lambda _: {"g0": "1"}, "residues"),
        (("goal", "terms"), lambda _: {"g_b^2": "1.01"}, "pole of b"),
        (("assumptions", "held"), lambda _: [], "residues"),
        (("assumptions", "held", 0, "multiplier"), larger, "residues"),
        (("assumptions", "held", 0, "value"), lambda _: "-0.2", "too large"),
        (("assumptions", "analyticity"), lambda _: "fixed t", "no dispersion relation"),
        (("assumptions", "bound_states", 0, "spin"), lambda _: 2, "no dispersion relation"),
        (("assumptions", "bound_states", 0, "mass2"), lambda _: "3/2", "pole of b"),
        (("effort", "bits"), lambda _: 64, "no enclosure|too large"),
    ],
)
def test_a_changed_certificate_proves_nothing(path, change, cause):
    with pytest.raises(Unproved, match=cause):
        prove(changed(path, change))


@pytest.mark.parametrize(("t", "c"), [("-4", None), ("4", None), ("-14", "0"), ("2", "0")])
def test_a_line_outside_the_assumptions_proves_nothing(t, c):
    a = Fraction(t) - reference.CENTRE
    node = {"a": str(a), "c": c or str(a**3), "anchor": "0"}
    node |= {"null": [], "differences": [], "taylor": []}
    with pytest.raises(Unproved, match="no dispersion relation"):
        prove(changed(("nodes",), lambda nodes: [*nodes, node]))


@pytest.mark.parametrize(("s", "piece"), [(Fraction("4.0001"), 0), (37, -1)])
def test_a_functional_that_is_wrong_in_a_narrow_band_of_energies_is_not_proved(s, piece):
    """The leading term is positive for a ten-millionth of s - 4, or just stays negative there."""
    centre, width = x_at(s), x_at(s + Fraction(s - 4, 10**7)) - x_at(s)
    wrong = null_functional({TOP: lambda x: width**2 - (x - centre) ** 2})
    with pytest.raises(Unproved, match="the highest spins") as fault:
        outcomes_of(wrong, s, 1e-6, piece, 56)
    assert energies_of(fault) == pytest.approx([s, s], rel=2e-7)
    near = null_functional({TOP: lambda x: -(width**2) - (x - centre) ** 2})
    assert sum(own.total for own in outcomes_of(near, s, 1e-6, piece, 56)) > 0


def test_a_functional_that_is_wrong_only_from_a_very_high_spin_on_is_not_proved():
    wrong = null_functional({"3.9": lambda x: -x * x, TOP: lambda x: x * x / 10**60})
    piece = pieces(wrong)[0]
    signs = [reference.wave(wrong.lines, piece, mp.mpf(1), l).real > 0 for l in (5000, 20_000)]
    assert signs == [False, True]
    with pytest.raises(Unproved, match="the highest spins"):
        prove(wrong)


def in_a_window(height):
    """Three lines, whose sum is positive for some spins if the middle one's `height` is enough."""
    sizes = {
        "1": lambda x: -x * x,
        "2.25": lambda x: height(x) / 10**6,
        TOP: lambda x: -x * x / 10**12,
    }
    return null_functional(sizes)


def test_a_window_of_wrong_high_spins_is_found_by_its_spins():
    def total(height):
        outcomes = outcomes_of(in_a_window(lambda x: height * x * x), 20_000, 1e-3)
        return max(own.largest for own in outcomes)

    (sound, _), (wrong, region) = total(1), total(3)
    assert wrong > 1e6 * sound
    assert int(re.match(r"spin (\d+) at", region)[1]) > 1000


def test_a_functional_that_is_wrong_only_above_a_million_is_not_proved():
    edge = x_at(2 * 10**6)
    wrong = null_functional({TOP: lambda x: x * (x / edge - 1)})
    assert sum(own.total for own in outcomes_of(wrong, 1000, 0.01)) > 0
    with pytest.raises(Unproved, match="the highest spins") as fault:
        outcomes_of(wrong, 10**8, 1)
    assert min(energies_of(fault)) > 2e6


def test_a_window_of_wrong_spins_above_a_million_is_found_among_the_far_ones():
    edge = x_at(2 * 10**6)

    def far(height):
        certificate = in_a_window(lambda x: x * (height * x - edge))
        cell = Cell(pieces(certificate)[-1], arb(0), arb(1) / 1024, 24)
        return Far(cell).integral(arb(60), arb(1e8), arb(0.1))

    (sound_from, sound), (wrong_from, wrong) = far(1), far(30)
    assert sound_from == 0 and sound < 1e8
    assert wrong_from > 0 or wrong > 1e8
