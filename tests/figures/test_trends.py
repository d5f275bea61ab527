"""The convergence figure stays readable for a grid of truncations."""

from itertools import product

import pandas as pd

from dispboot.figures.trends import convergence_figure


def grid(**sizes):
    rows = pd.DataFrame(product(*sizes.values()), columns=list(sizes))
    return rows.assign(goal="min g0", status="optimal", audit="ok", value=-rows.prod(axis=1))


def curves(panel):
    return [line.get_ydata().tolist() for line in panel.lines]


def test_a_crowded_grid_is_cut_at_its_largest_sizes_and_says_so():
    bounds = grid(lmax=[2, 4, 6], kmax=[1, 2, 3, 5], smax=[10, 20, 30])
    by_kmax, by_lmax, by_smax = convergence_figure(bounds, []).axes
    assert curves(by_kmax) == [[-30 * l * k for k in (1, 2, 3, 5)] for l in (2, 4, 6)]
    assert curves(by_smax) == [[-6 * k * s for s in (10, 20, 30)] for k in (1, 2, 3, 5)]
    assert by_lmax.get_xlabel() == r"$\ell_\mathrm{max}$, at $s_\mathrm{max}$ = 30"
    assert by_kmax.get_xticks().tolist() == [1, 2, 3, 5]


def test_a_small_grid_is_drawn_whole():
    for panel in convergence_figure(grid(lmax=[2, 4], kmax=[1, 2], smax=[10, 20]), []).axes:
        assert len(curves(panel)) == 4
        assert "at" not in panel.get_xlabel().split()


def test_steps_from_one_truncation_are_one_curve_in_each_panel():
    bounds = grid(lmax=[2, 4], kmax=[3, 5]).iloc[1:]
    by_kmax, by_lmax = convergence_figure(bounds, []).axes
    assert (curves(by_kmax), curves(by_lmax)) == ([[-12, -20]], [[-10, -20]])
    assert by_kmax.get_xlabel().endswith("= 4")
