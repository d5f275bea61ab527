"""The auto grid closes the tail and takes what the paper's takes; the other grids do not move."""

import random
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest
from commands import STORED, rows
from problems import bound, fractional, problem, solved

from dispboot.audit.solutions import audit
from dispboot.config.load import load_file, load_mapping
from dispboot.config.resolved import resolved_text
from dispboot.errors import ConfigError
from dispboot.methods.dispersive import grids
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.physics.dispersion import TwiceSubtracted
from dispboot.physics.theory import Particle
from dispboot.storage import digest, write_text

RELEASED = STORED / "release-0.1"
SIZES = {"lmax": 8, "kmax": 8, "smax": 12, "ns": 40, "nlin": 40}
SPIN_2 = {
    "relation": TwiceSubtracted("tied", (Fraction(2), Fraction(0))),
    "t_window": Fraction(4, 3),
}
# No amplitude has a larger coupling to a spin-2 state of mass**2 2. This is the dual method's
# bound at nt 16, rounded up.
OUTER_BOUND = 113.51


def loaded(truncation=SIZES, **keys):
    study = {"truncation": truncation, "bounds": ["max g0"], **keys}
    return load_mapping({"studies": {"a": study}}).studies["a"].cases[0].problem


@pytest.mark.parametrize(
    ("dispersion", "grid"),
    [
        ({}, "auto"),
        ({"subtraction": "tied"}, "auto"),
        ({"power": 3}, "power"),
        ({"Power": 2}, "power"),
        ({"power": None}, "auto"),
        ({"power": 3, "grid": "clustered"}, "clustered"),
        ({"power": 3, "grid": "auto"}, "auto"),
    ],
)
def test_the_grid_of_a_config_and_of_its_resolved_copy(tmp_path, dispersion, grid):
    study = {"truncation": SIZES, "bounds": ["max g0"], "dispersion": dispersion}
    first = load_mapping({"studies": {"a": study}}).studies["a"]
    write_text(tmp_path / "a" / "config.yaml", resolved_text([first]))
    (case,) = first.cases
    assert case.problem.grid == grid
    assert load_file(tmp_path / "a" / "config.yaml").studies["a"].cases == [case]


def test_a_power_that_would_be_ignored_is_refused():
    with pytest.raises(ConfigError, match="grid: auto has no power"):
        loaded(dispersion={"grid": "auto", "power": 2})


def test_the_rho_method_keeps_the_name_of_its_programs():
    """The name is a regression value. If it changed, stored programs would be made again."""
    sizes = {"nmax": 3, "lmax": 4, "ns": 16}
    for keys in ({}, {"dispersion": {"grid": "power"}}):
        assert digest(loaded(sizes, method="rho", **keys).to_json()) == "7f37d16be1165b6c"


@pytest.mark.parametrize("name", ["plain", "spinning", "fractional", "rho"])
def test_a_resolved_config_of_version_0_1_gives_its_numbers(name):
    (case,) = load_file(RELEASED / name / "config.yaml").studies[name].cases
    (row,) = rows(RELEASED / name / "bounds.csv")
    assert bound(case.problem, row["goal"]) == pytest.approx(float(row["value"]), rel=1e-7)


def test_the_tail_is_the_chebyshev_points_in_the_inverse_root_and_infinity():
    *finite, last = grids.linear_energies(problem(8, 8, 12, 40, 300, grid="auto"))
    expected = [12 / mpmath.cos(mpmath.pi * i / 600) ** 4 for i in range(1, 300)]
    assert list(map(float, finite)) == pytest.approx(list(map(float, expected)), rel=1e-5)
    assert last == grids.INFINITE_ENERGY
    largest = grids.linear_energies(problem(8, 8, 10_000, 40, 50_000, grid="auto"))
    assert largest == sorted(set(largest))


def test_the_energies_beside_the_poles_come_on_top_of_ns():
    auto = problem(16, 8, 32, 60, 40, grid="auto")
    assert len(grids.beside_poles(auto)) == 14
    assert grids.energies(auto) == grids.energies(replace(auto, grid="clustered", ns=74))


def test_a_table_serves_a_smaller_degree_unless_the_grid_follows_it():
    plain = problem(8, 8, 32, 60, 40, grid="auto")
    split = replace(plain, relation=fractional(1, (9, 16), (4, 4)))
    for case, serves in ((plain, True), (split, False)):
        smaller = replace(case, kmax=4)
        assert (grids.energies(case) == grids.energies(smaller)) == serves
        assert TableSpec.of(case).covers(TableSpec.of(smaller)) == serves


def test_auto_takes_every_truncation_that_power_takes():
    generator, taken = random.Random(13), 0
    for _ in range(400):
        sizes = {
            "lmax": generator.choice([2, 4, 12, 40]),
            "kmax": generator.randrange(7),
            "smax": generator.choice([17, 32, 500]),
            "ns": generator.choice([2, 3, *range(8, 40)]),
            "nlin": generator.choice([2, 30, 200]),
        }
        relation = {"t_window": generator.choice(["3.999", 2, "1/2"])}
        if generator.random() < 0.7:
            degrees = [generator.randrange(7), generator.choice([0, 4, 100])]
            relation |= {"order": 1, "splits": [9, 16], "kmax_above": degrees}
        try:
            loaded(sizes, dispersion=relation | {"power": generator.randint(1, 3)})
        except ConfigError:
            continue
        case, taken = loaded(sizes, dispersion=relation), taken + 1
        energies = grids.energies(case)
        assert len(set(energies)) == len(energies) == grids.energy_count(case)
        assert (energies[0], energies[-1]) == (case.smin, case.smax)
        assert not grids.singular_energies(case) & set(energies)
    assert taken > 100


@pytest.mark.parametrize(("grid", "expected"), [("power", 134.28344), ("auto", 114.09)])
def test_only_the_auto_grid_keeps_a_spinning_state_near_its_outer_bound(grid, expected):
    """The expected values are those of a separately written program."""
    particles = (Particle("b", Fraction(2), 2),)
    case = problem(16, 16, 12, 150, 150, grid=grid, particles=particles, **SPIN_2)
    assert bound(case, "max g_b") == pytest.approx(expected, rel=1e-4)
    assert (bound(case, "max g_b") < 1.01 * OUTER_BOUND) == (grid == "auto")
    found = audit([solved(case, "max g_b")])[0]
    assert found["audit"] == {"power": "coarse grid; loose tail", "auto": "ok"}[grid]


def test_a_fractional_order_on_the_auto_grid_has_no_loose_tail():
    case = problem(6, 4, 40, 50, 30, grid="auto", relation=fractional("1/64", (10, 16), (4, 4)))
    assert audit([solved(case, "min g0")])[0]["above_violation"] < 0.05
