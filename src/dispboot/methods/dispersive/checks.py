"""The rules that a dispersive problem must obey. Each refusal names the key to change."""

from fractions import Fraction
from itertools import pairwise

from dispboot.errors import Refusal, require
from dispboot.exact import exact_text
from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.ansatz import Ansatz
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dispersive.projection import can_project
from dispboot.physics.dispersion import Fractional, TwiceSubtracted
from dispboot.physics.kinematics import THRESHOLD

# This limit on smax is a choice, which lies far above the paper's largest smax.
_MAX_ENERGY = 10_000


def check(problem: DispersiveProblem) -> None:
    """Raise a `Refusal` for the first rule that the problem breaks."""
    _check_ranges(problem)
    if isinstance(problem.relation, TwiceSubtracted):
        _check_point(problem.relation, problem.theory.t_limit)
    _check_projection(problem)
    if problem.grid == "clustered":
        # Both ends and the energies beside the poles are fixed. They may take half of the grid.
        least = 2 * len(grids.beside_poles(problem)) + 4
        cause = f"the clustered grid needs at least {least} energies at this lmax"
        require(problem.ns >= least, "truncation.ns", cause)
    if isinstance(problem.relation, Fractional):
        _check_splits(problem)
    # With too few energies, some combination of a wave's coefficients would escape unitarity.
    widest = len(Ansatz(problem).wave_columns(problem.lmax))
    require(
        problem.ns + problem.nlin > widest + 1,
        "truncation.ns",
        f"a wave has {widest} coefficients, so ns + nlin must be above {widest + 1}",
    )


def _check_ranges(problem: DispersiveProblem) -> None:
    smin, smax, window = map(exact_text, (problem.smin, problem.smax, problem.t_window))
    require(problem.smin > THRESHOLD, "dispersion.smin", f"smin must be above 4; got {smin}")
    require(
        problem.smax > problem.smin,
        "truncation.smax",
        f"smax must be above the threshold 4 and above smin = {smin}; got {smax}",
    )
    require(problem.smax <= _MAX_ENERGY, "truncation.smax", f"the limit is {_MAX_ENERGY}")
    limit = exact_text(problem.theory.t_limit)
    obstacle = "the lightest spinning pole" if problem.theory.spinning else "the threshold"
    require(
        0 < problem.t_window < problem.theory.t_limit,
        "dispersion.t_window",
        f"the window must be above 0 and stay below {obstacle} at t = {limit}; got {window}",
    )


def _check_point(relation: TwiceSubtracted, t_limit: Fraction) -> None:
    """Require that the subtraction point lies off the cuts, at a t where the relation holds."""
    (s0, t0), limit = relation.point, exact_text(t_limit)
    require(
        max(s0, THRESHOLD - s0 - t0) < THRESHOLD and abs(t0) < t_limit,
        "dispersion.point",
        f"the point needs s0 and 4 - s0 - t0 below 4, and t0 between -{limit} and {limit}",
    )


def _check_projection(problem: DispersiveProblem) -> None:
    if (end := problem.collocate_to) is None:
        return
    place, limit = "dispersion.collocate_to", exact_text(problem.theory.t_limit)
    require(
        end > problem.smin,
        place,
        f"the collocation must end above smin = {exact_text(problem.smin)}; got {exact_text(end)}",
    )
    require(
        can_project(problem, end),
        place,
        f"at s = {exact_text(end)} the central lines come too close to the spinning pole at "
        f"t = {limit}: give a larger number, or leave out collocate_to",
    )


def _check_splits(problem: DispersiveProblem) -> None:
    cause = "a fractional order does not take bound states"
    require(not problem.theory.particles, "particles", cause)
    energies = [split.energy for split in problem.relation.splits]
    place = "dispersion.splits"
    require(all(a < b for a, b in pairwise(energies)), place, "the splits must be in rising order")
    require(
        problem.smin < energies[0] and energies[-1] < problem.smax,
        place,
        f"the splits must lie between smin and smax = {exact_text(problem.smax)}",
    )
    for split in problem.relation.splits:
        require(
            0 < split.power < 1,
            place,
            f"each r_i must be above 0 and below 1, but is {split.power}: add a split or change r",
        )
    grid = grids.energies(problem)
    for energy in set(energies).intersection(grid):
        cause = f"an energy of the grid is on the split {exact_text(energy)}: change ns"
        raise Refusal(place, cause)
    # Each segment but the last has no linear unitarity, so it needs enough energies of its own.
    for family in Ansatz(problem).families[:-1]:
        held = sum(map(family.segment.holds, grid))
        require(
            held > family.kmax + 1,
            "truncation.ns",
            f"only {held} energies lie in the segment from {exact_text(family.segment.start)}, "
            f"whose degree is {family.kmax}: raise ns"
            + (" or use grid: auto" if problem.grid == "power" else ""),
        )
