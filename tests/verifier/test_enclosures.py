"""Each enclosure against mpmath, at seeded points from next to threshold to s = 1e30.

Most models have few points, so that their error bounds decide whether they hold.
"""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, islice, pairwise
from math import comb
from operator import mul

import certificates as reference
import mpmath as mp
import numpy as np
import pytest
from certificates import CENTRE, as_arb, covering, exact, holds, null_functional, stored_data
from flint import acb, arb

from dispboot.methods.dual import lines as search_lines
from dispboot.methods.dual import rules
from dispboot.methods.dual.kernels import pole_terms
from dispboot.physics.theory import Particle
from dispboot.verifier import models
from dispboot.verifier.cells import Cell
from dispboot.verifier.certificate import Line, Poles, parse
from dispboot.verifier.cover import Cover, Task
from dispboot.verifier.far import Far, peak, series_length
from dispboot.verifier.kernels import Kernel, legendre, pieces_of
from dispboot.verifier.sum_rule import STEEPEST, pole_term

SOUND = parse(stored_data()).lines


def random_lines(seed):
    """Every kind of line and of kernel."""
    draw = random.Random(seed)

    def weights(count):
        return [Fraction(draw.randint(-999, 999), 100) for _ in range(count)]

    fixed = [Fraction(t) - CENTRE for t in ("0", "-1/3", "-3.9", "1/2", "4/3", "3.95")]
    shapes = [(a, a**3) for a in fixed] + [
        (Fraction(a), Fraction(0)) for a in ("-1/4", "-4", "-15")
    ]
    lines = []
    for a, c in shapes:
        physical = a + CENTRE <= 0
        differences = list(zip([Fraction(-30), Fraction(1, 3)], weights(2), strict=True))
        anchor, taylor = weights(1)[0] * physical, weights(0 if c else 2)
        null, (scaled,) = weights(5 * physical), weights(1)
        times_32pi = Poles(scaled * physical / 100, [(Fraction(-2), scaled / 70)])
        lines.append(Line(a, c, null, Poles(anchor, differences), times_32pi, taylor))
    return lines


def pieces(lines):
    return pieces_of([Kernel(line) for line in lines])


def value_at(row, share):
    n, x = len(row) - 1, as_arb(share)
    return sum(own * comb(n, k) * x**k * (1 - x) ** (n - k) for k, own in enumerate(row))


def within(cell, draw):
    share = mp.mpf(draw.random())
    return share, exact(cell.start) + share * exact(cell.end - cell.start)


def cells(lines, seed, count):
    """The two ends of all energies, near them, and a random cell of each piece."""
    draw, own = random.Random(seed), pieces(lines)
    places = [(own[0], 0, 20), (own[0], 9, 20), (own[-1], 0, 10), (own[-1], 9, 13)]
    places += [(piece, draw.randrange(1, 64), 6) for piece in own]
    found = [Cell(p, arb(k) / 2**n, arb(k + 1) / 2**n, count) for p, k, n in places]
    return [cell for cell in found if cell.is_analytic]


def waves_of(cell, l):
    return next(islice(legendre(cell.angles), l // 2, None))


@pytest.mark.parametrize("seed", range(2))
def test_the_terms_and_angles_are_the_manuals_on_every_piece(seed):
    lines, draw = random_lines(seed), random.Random(seed)
    for piece in pieces(lines):
        for tau in (mp.mpf(draw.random()), mp.mpf(draw.random()) * 10 ** -draw.uniform(6, 15)):
            found, s = piece.terms(acb(as_arb(tau))), reference.energy(piece, tau)
            for own, expected in zip(found, reference.terms(lines, piece, tau), strict=True):
                assert abs(mp.mpc(exact(own.real), exact(own.imag)) / expected - 1) < 1e-40
            for kernel, line in zip(piece.kernels, lines, strict=True):
                excess = exact(kernel.excess(acb(as_arb(1 / s))).real)
                assert mp.almosteq(excess + 1, reference.cosine(line, s) ** 2, 1e-40)
            real = [own.imag == 0 for own in found]
            for j, line in enumerate(lines):
                alone = [arb(k == j) for k in range(len(lines))]
                assert (piece.physical_sum(alone) == 0) == real[j]
                assert real[j] or 0 <= (reference.cosine(line, s) ** 2).real < 1 + 1e-15


def test_a_ball_that_holds_a_branch_point_or_a_pole_gives_no_finite_term():
    lines = random_lines(0)
    for piece in pieces(lines)[:-2]:
        other_end = acb(arb(2).sqrt() + arb(0, 1e-9))
        assert not all(term.is_finite() for term in piece.terms(other_end))
    centre = pieces(lines)[0]
    pole = mp.findroot(lambda s: reference.x_of(lines[0], s) + 30, 5j)
    tau = mp.sqrt((1 / pole - 0.25) / reference.number(centre.span))
    near = acb(as_arb(tau.real) + arb(0, 1e-9), as_arb(tau.imag) + arb(0, 1e-9))
    assert not centre.terms(near)[0].is_finite()


def test_the_pieces_tile_all_energies():
    ends = sorted(sorted([p.start, p.start + p.span]) for p in pieces(random_lines(0)))
    assert [low for low, _ in ends] + [Fraction(1, 4)] == [0] + [high for _, high in ends]


@pytest.mark.parametrize("angle", ["-40", "-1.01", "-0.3", "-1e-5", "0", "1e-9", "2", "1e20"])
def test_the_recurrence_holds_the_legendre_polynomials(angle):
    values = [row[0] for row in islice(legendre([arb(angle)]), 101)]
    for l in (0, 2, 4, 38, 200):
        expected = mp.legendre(l, mp.sqrt(1 + mp.mpf(angle) + 0j)).real
        assert holds(values[l // 2], expected) and values[l // 2].rad() < 1e-9 * abs(
            float(expected)
        )


@pytest.mark.parametrize("seed", range(3))
def test_the_inequalities_of_the_legendre_polynomials(seed):
    draw = random.Random(seed)
    for _ in range(40):
        l, xi = 2 * int(10 ** draw.uniform(0, 2.7)), mp.mpf(10) ** draw.uniform(-5, 1.5)
        value = reference.legendre(l, mp.cosh(xi)) / mp.exp(l * xi)
        assert 0.4 / mp.sqrt(1 + 2 * l * mp.tanh(xi)) <= value <= 1
        nu, root = (mp.mpc(draw.gauss(0, 1), draw.gauss(0, 1)) * size for size in (l / 3, 0.2))
        continued = mp.hyp2f1((0.5 - nu) / 2, (0.5 + nu) / 2, 1, -(root**2), maxprec=10**5)
        assert abs(continued) <= (1 - abs(root)) ** -(abs(nu) + 0.5)


def test_the_central_lines_stay_inside_the_ellipse_of_t_equal_to_4():
    excess = np.geomspace(1e-6, 1e8, 400)
    for a in np.linspace(STEEPEST, -0.01, 60):
        angle = search_lines.Line(Fraction(a), Fraction(0)).angle(excess)
        assert (np.maximum(angle, -1 - angle) < 16 * (excess + 4) / excess**2).all()


@pytest.mark.parametrize("seed", range(2))
def test_the_models_of_a_cell_hold_its_waves(seed):
    lines, draw, tested = random_lines(seed), random.Random(seed), 0
    for cell in cells(lines, seed, 8):
        l = 2 * int(10 ** draw.uniform(0, 2.3))
        share, tau = within(cell, draw)
        expected = reference.wave(lines, cell.piece, tau, l)
        cosines = [reference.cosine(j, reference.energy(cell.piece, tau)).real for j in lines[:6]]
        rho = mp.exp(mp.acosh(max(cosines)))
        reduced, v, u = cell.models(l, waves_of(cell, l))
        assert holds(value_at(reduced, share), expected.real / rho**l)
        for row, part in ((v, expected.real), (u, expected.imag)):
            if all(own.is_finite() for own in row):
                assert holds(value_at(row, share), part)
                tested += 1
        sizes = map(abs, reference.terms(lines, cell.piece, tau))
        assert all(
            size <= exact(most.upper()) for size, most in zip(sizes, cell.most_terms, strict=True)
        )
    assert tested > 20


@pytest.mark.parametrize("seed", range(4))
def test_the_mean_gain_is_just_above_the_integral(seed):
    draw = np.random.default_rng(seed)
    v, u = draw.normal(size=(2, 7)) * [[1], [10.0**-seed]]
    rows = [models.weighted([arb(own) for own in row], arb(1), arb(3), 3) for row in (v, u)]
    x = (np.arange(200_000) + 0.5) / 200_000
    basis = np.array([comb(6, k) * x**k * (1 - x) ** (6 - k) for k in range(7)]) * (1 + 2 * x) ** 3
    expected = np.mean(v @ basis + np.hypot(v @ basis, u @ basis))
    found = float(models.mean_gain(rows, arb(1e-6), arb(1e-3)))
    assert expected < found < expected * (1 + 1e-3) + 1e-6


@pytest.mark.parametrize("height", [-1e-9, 1e-9])
def test_a_narrow_peak_is_not_below_zero(height):
    row = models.model([height - (x - 0.3) ** 2 for x in models.points(arb(0), arb(1), 8)], 0)
    assert models.is_below(row, arb(0)) == (height < 0)


def test_a_waves_bound_is_just_above_its_integral():
    draw, tested = random.Random(0), 0
    nodes, weights = np.polynomial.legendre.leggauss(12)
    for cell in cells(SOUND, 0, 24):
        start, width = exact(cell.start), exact(cell.end - cell.start)
        for l in (0, 2 * draw.randint(1, 12)):
            found = cell.wave(l, waves_of(cell, l), arb(1e-12), arb(1e-3))
            if found is not None:
                taus = start + width * (nodes + 1) / 2
                waves = (
                    reference.wave(SOUND, cell.piece, x, l) * x**cell.piece.power for x in taus
                )
                expected = mp.fdot(weights / 2, map(reference.gain, waves)) * width
                assert expected * (1 - 1e-7) <= exact(found) <= expected * 1.002 + 1e-12 * width
                tested += 1
    assert tested > 15


@pytest.mark.parametrize("absolute", [1e-9, 1e9])
def test_the_tail_holds_the_sum_of_the_high_waves(absolute):
    draw, tested = random.Random(1), 0
    for cell in cells(SOUND, 1, 24):
        if tail := cell.tail(arb(absolute)):
            (spin, rest), tau = map(exact, tail), within(cell, draw)[1]
            first = 2 * int(mp.ceil(spin / (1 if cell.piece.start else tau) / 2))
            # The gains fall, so each spin stands for those up to the next.
            spins = [first + 2 * int(first * share) for share in (0, 0.01, 0.1, 0.5, 2)]
            waves = [reference.wave(SOUND, cell.piece, tau, l) for l in spins]
            counts = [(high - low) / 2 * (2 * high + 1) for low, high in pairwise(spins)]
            total = mp.fdot(counts, map(reference.gain, waves)) * tau**cell.piece.power
            assert all(wave.real < 0 for wave in waves)
            assert total * exact(cell.end - cell.start) <= rest
            tested += 1
    assert tested > 7


@pytest.mark.parametrize("count", [8, 16])
def test_the_far_models_hold_the_waves_of_true_spins(count):
    lines, draw = random_lines(2), random.Random(count)
    cell = Cell(pieces(lines)[-1], arb(0), arb(1) / 32, count)
    far = Far(cell)
    for start in (0, 3, 20, 110):
        parts = far.models(arb(start), arb(start + 2))
        for factor in (1, 10 ** draw.uniform(0, 2), 10**9):
            share = mp.mpf(draw.random())
            b = start + 2 * share
            l = 2 * int(16 * b * factor + 1)
            tau = b / (l + mp.mpf(0.5))
            expected = reference.wave(lines, cell.piece, tau, l)
            for rows, part in zip(parts, (expected.real, expected.imag), strict=True):
                found = value_at([value_at(row, share) for row in rows], (32 * tau) ** 2)
                assert found.is_finite() and holds(found, part)


@pytest.mark.parametrize("seed", range(3))
def test_the_rest_of_the_legendre_series_is_within_its_bound(seed):
    draw = random.Random(seed)
    for _ in range(10):
        l, slope = 2 * int(10 ** draw.uniform(0, 2.5)), mp.mpf(draw.uniform(0.1, 3))
        tau, share = mp.mpf(draw.uniform(0.001, 0.15)), 10 ** -draw.uniform(1, 30)
        b = (l + 0.5) * tau
        length, rest = series_length(*map(as_arb, (slope, b, tau)), arb(share))
        for angle in (slope**2, -(slope**2)):
            steps = (angle * (b * b - ((2 * i + 0.5) * tau) ** 2) for i in range(length - 1))
            terms = accumulate((own / (2 * k) ** 2 for k, own in enumerate(steps, 1)), mul)
            expected = reference.legendre(l, mp.sqrt(1 + angle * tau**2))
            assert abs(1 + sum(terms) - expected) <= exact(rest) <= share


@pytest.mark.parametrize("count", [4, 10])
def test_a_sum_over_spins_is_at_most_its_integral_and_its_peak(count):
    """This is the weight of B_k in lemma 8, for b from far below the first spin to far above."""
    end, nu, grid = 0.1, np.arange(0, 10**5, 2) + 0.5, np.linspace(0, 1, 10**4)
    for k in range(count):

        def weight(r, k=k):
            return r**1.5 * comb(count - 1, k) * r**k * (1 - r) ** (count - 1 - k)

        most = float(peak(k, count))
        assert most == pytest.approx(weight(grid).max(), rel=1e-5)
        for b in (0.05, 0.1, 0.25, 0.7, 30):
            total = 2 * end**3 * weight((b / (end * nu[nu * end >= b])) ** 2).sum()
            assert abs(total - end**2 * b / (2 * count)) <= 2 * end**3 * most * (1 + 1e-9)


def test_the_far_integral_is_just_above_the_sum_over_all_spins():
    """On so short a cell the spin is nearly continuous, and a wave is a function of b alone."""
    lines = null_functional({"3.95": lambda x: -x * x, "1": lambda x: 9 * x * x}).lines
    piece, end, l, bs = pieces(lines)[-1], 2.0**-12, 10**5, (np.arange(120) + 0.5) / 10
    waves = (b * reference.wave(lines, piece, b / mp.mpf(l + 0.5), l) for b in bs)
    expected = sum(map(reference.gain, waves)) / 10 * end**2 / 2
    far = Far(Cell(piece, arb(0), arb(end), 16))
    least_b, found = far.integral(arb(12), as_arb(expected / 10), arb(0.01))
    assert least_b == 0 and expected < exact(found) < 1.1 * expected


@pytest.mark.parametrize(("piece", "end"), [(0, 1), (-1, Fraction(1, 2))])
def test_each_open_wave_is_bounded_or_left_to_a_half(piece, end, monkeypatch):
    """The regions are noted where they are bounded, and not taken from the tasks."""
    regions, draw = [], random.Random(0)
    cover = Cover(replace(parse(stored_data()), absolute=Fraction(1, 10), relative=Fraction(1, 10)))

    def note(owner, name, region):
        def noting(self, *arguments):
            found = bound(self, *arguments)
            if found is not None:
                regions.append(region(self, found, *arguments))
            return found

        bound = getattr(owner, name)
        monkeypatch.setattr(owner, name, noting)

    def one_spin(cell, found, spin, *_):
        return cell.start, cell.end, lambda l, tau: l == spin

    def high_spins(cell, found, *_):
        return cell.start, cell.end, lambda l, tau: l * (tau if piece else 1) >= found[0]

    def all_spins(far, found, most_b, *_):
        return 0, far._end, lambda l, tau: found[0] <= (l + 0.5) * tau <= most_b

    note(Cell, "wave", one_spin)
    note(Cell, "tail", high_spins)
    note(Far, "integral", all_spins)
    assert len(list(covering(cover, Task(piece, end=end)))) > 1
    for _ in range(300):
        tau = float(end) * 10 ** -((3 * draw.random()) ** 2)
        l = 2 * int(10 ** (2.5 * draw.random()) ** 2) - 2
        assert any(low <= tau <= high and has(l, tau) for low, high, has in regions), (l, tau)


def test_a_line_with_an_imaginary_angle_can_outgrow_the_top_one():
    """At s = 6 it outgrows t = 1, but not t = 3.95."""
    steep = Line(
        Fraction(-15), Fraction(0), [Fraction(1)], reference.NO_POLES, reference.NO_POLES, []
    )

    def tail(t):
        lines = [*null_functional({t: lambda x: -x * x}).lines, steep]
        piece = next(
            piece for piece in pieces(lines) if piece.start == Fraction(2, 11) and piece.span < 0
        )
        growths = [abs(reference.legendre(200, reference.cosine(j, mp.mpf(6)))) for j in lines]
        return growths[-1] > growths[0], Cell(piece, arb(0.43), arb(0.44), 24).tail(arb(1))

    (slow, bounded), (fast, unbounded) = tail("3.95"), tail("1")
    assert (slow, fast) == (False, True) and bounded and not unbounded


@pytest.mark.parametrize(("mass2", "spin"), [("1", 0), ("1/2", 0), ("7/2", 0), ("2", 2), ("3", 6)])
def test_a_poles_term_is_that_of_the_rules_that_closed_forms_confirm(mass2, spin):
    particle = Particle("b", Fraction(mass2), spin)
    for line in (replace(own, times_32pi=reference.NO_POLES) for own in random_lines(3)):
        anchor, differences = line.poles
        rule = {rules.Kernel(0, "null", n): weight for n, weight in enumerate(line.null)}
        rule |= {rules.Kernel(0, "taylor", n): weight for n, weight in enumerate(line.taylor, 1)}
        rule |= {rules.Kernel(0, "difference", x): weight for x, weight in differences}
        rule |= {rules.Kernel(0, "anchor"): anchor} if anchor else {}
        (expected,) = pole_terms([search_lines.Line(line.a, line.c)], [rule], particle, 90)
        found = pole_term(Kernel(line), particle.mass2, spin) / (32 * arb.pi())
        assert float(found) == pytest.approx(float(expected), rel=1e-12)
