"""The config. This model gives the defaults, the JSON schema and the reference page."""

import re
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from dispboot.config.settings import AnalysisSettings
from dispboot.config.types import (
    Distinct,
    Exact,
    ExactOrAuto,
    Keyword,
    Listed,
    ParticleName,
    Scanned,
    Section,
    StudyName,
    Whole,
)
from dispboot.methods import PROBLEM_TYPES
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dual.problem import DualProblem

Degree = Annotated[Whole, Field(ge=0, le=200)]
Count = Annotated[Whole, Field(ge=1)]  # its method has the limit
Analysis = Literal["amplitude", "partial_waves", "phase_shifts", "cross_section", "regge"]
Pair = Annotated[list[Exact], Field(min_length=2, max_length=2)]
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _shorthand(key: str, forms: Any) -> BeforeValidator:
    """A section of which the main key may stand alone."""
    return BeforeValidator(
        lambda v: v if isinstance(v, dict | Section) else {key: v}, json_schema_input_type=forms
    )


def _switch(value: Any) -> Any:
    """`true` is a section with its defaults, and `false` is none."""
    if value is None or isinstance(value, dict | Section):
        return value
    if (word := str(value).lower()) not in _SWITCHES:
        raise ValueError("write true, false, or keys with values such as {nt: 16, nmax: 20}")
    return {} if _SWITCHES[word] else None


def _yes_or_no(value: Any) -> bool:
    if (word := str(value).lower()) not in _SWITCHES:
        raise ValueError("write true or false")
    return _SWITCHES[word]


def _image(text: str) -> str:
    if not text or ("://" in text and not re.fullmatch(r"[\w@+=:./~%-]+", text, re.ASCII)):
        raise ValueError("give an image's path, or a URL such as docker://NAME:TAG")
    return text


class Truncation(Section):
    """The size of a problem. Lists make a grid of all their combinations.

    `method: dispersion` needs lmax, kmax, smax, ns and nlin, and `method: rho` lmax, nmax and ns.
    `method: dual` takes nt and nmax, with the defaults of [`dual`](#dual).
    """

    lmax: Scanned[Annotated[Whole, Field(ge=2, le=200)]] | None = None
    """Highest spin; even, up to 200."""
    kmax: Scanned[Degree] | None = None
    """Highest degree of the polynomials in each wave, up to 200."""
    smax: Scanned[Exact] | None = None
    """Highest energy with full unitarity, up to 10,000."""
    ns: Scanned[Annotated[Whole, Field(ge=2, le=20_000)]] | None = None
    """Number of energies with full unitarity, up to 20,000. `grid: auto` adds up to lmax more."""
    nlin: Scanned[Annotated[Whole, Field(ge=2, le=50_000)]] | None = None
    """The paper's N'_s, the size of the grid with linear unitarity above smax. Up to 50,000."""
    nmax: Scanned[Count] | None = None
    """The degree of the rho ansatz, up to 40; or the dual's number of sum rules at each node."""
    nt: Scanned[Count] | None = None
    """The dual's number of nodes at t <= 0."""


class Dual(Section):
    """An [outer bound](dual.md) beside each estimate. `dual: true` takes the defaults."""

    nt: Count = DualProblem.default_sizes["nt"]
    """Number of nodes at t <= 0. More of them give a tighter bound."""
    nmax: Count = DualProblem.default_sizes["nmax"]
    """Number of sum rules at each of them."""


class Dispersion(Section):
    """The dispersion relation and its grid."""

    collocate_to: ExactOrAuto | None = None
    """Above this energy, Re a_l is [projected](method.md#the-projection). Default: smax.

    `auto` chooses it from the particles. It also sets the defaults of `t_window` and `subtraction`.
    """
    subtraction: Scanned[Annotated[Literal["free", "tied"], Keyword]] = ["free"]
    """`tied` is the paper as printed; `free` adds an unknown to b(t) at all nodes but one."""
    t_window: Exact | None = None
    """The t nodes span ± this. Default 3.999, or 2/3 of the lightest spinning mass squared."""
    point: Pair | None = None
    """The subtraction point (s0, t0). Default [4/3, 4/3], or [2, 0] with a spinning particle."""
    smin: Exact = DispersiveProblem.smin
    """Lowest energy of the grid."""
    power: Annotated[Whole, Field(ge=1, le=3)] = DispersiveProblem.power
    """The power p of the paper's energy grid: 1, 2 or 3. Without `grid`, it selects that grid."""
    grid: Annotated[Literal["auto", "power", "clustered"], Keyword] = "auto"
    """Where unitarity is imposed. `power` is the paper's grid; only `auto` closes the tail."""
    ansatz: Annotated[Literal["plain", "finite_scattering_lengths"], Keyword] = "plain"
    """The paper's first or second ansatz for Im a_l."""
    order: Scanned[Exact] | None = None
    """2r of the fractionally subtracted relation, 0 < 2r <= 2. It needs `splits`."""
    splits: Listed[Exact] = []
    """The branch points s_i of the fractional kernel, rising, between smin and smax."""
    kmax_above: Listed[Degree] | None = None
    """The degree above each split. Default: kmax."""
    r: Listed[Exact] | None = None
    """The power r_i of each split, below 1. Default: equal shares of order / 2."""

    @property
    def chosen_subtractions(self) -> list[Literal["free", "tied"]]:
        """A free b(t) would undo much of the crossing that a short collocation imposes."""
        is_default = "subtraction" not in self.model_fields_set
        return ["tied"] if is_default and self.collocate_to == "auto" else self.subtraction

    @property
    def chosen_grid(self) -> Literal["auto", "power", "clustered"]:
        given = self.model_fields_set
        return "power" if "power" in given and "grid" not in given else self.grid


class ParticleEntry(Section):
    """A bound state. A list of masses makes a scan."""

    mass: Scanned[Exact] | None = None
    """Its mass, below 2."""
    mass2: Scanned[Exact] | None = None
    """Its mass squared, in the place of `mass`."""
    spin: Degree = 0
    """Even, at most lmax."""
    kmax: Degree | None = None
    """For a spinning state, the degree of its second basis. Default: the truncation's kmax."""


class Boundary(Section):
    """The allowed region of two observables."""

    axes: Annotated[list[str], Field(min_length=2, max_length=2)] = ["g0", "g2"]
    """The horizontal and the vertical observable, or [combination](#linear-combinations)."""
    angles: Annotated[Whole, Field(ge=4, le=2000)] = 48
    """Number of boundary points, or of an outer polygon's directions, from 4 to 2,000."""


class Overlay(Section):
    """A curve on the boundary figure: a column for each axis, or half-planes `a,b,c`."""

    file: str
    """The file, relative to the config."""
    label: str | None = None
    """Its name in the legend. Default: the file's name."""


class Refine(Section):
    """Add energies where a bound's amplitude breaks unitarity, and solve again."""

    tolerance: Exact = Fraction("1e-3")
    """The largest violation to allow between the grid points."""
    rounds: Annotated[Whole, Field(ge=1, le=100)] = 20
    """The most times to solve again."""


class Precision(Section):
    """Overrides of what follows from the truncation. Both are checked."""

    bits: Annotated[Whole, Field(ge=1, le=900)] | None = None
    """Binary places of the table, up to 900."""
    nodes: Annotated[Whole, Field(ge=4, le=20_000)] | None = None
    """Quadrature nodes on each segment of the cut."""


class AnalysisEntry(Section):
    """Settings of `analyse`."""

    points: Listed[Exact] = []
    """Boundary points to analyse: the nearest to each of these angles theta."""
    fit_s: Pair = [Fraction(str(s)) for s in AnalysisSettings.fit_s]
    """The range of the modulus of s on which α(t) is fitted."""
    fit_angles: Annotated[Whole, Field(ge=1, le=63)] = AnalysisSettings.fit_angles
    """α(t) is averaged over arg s = kπ / (this + 1)."""
    line_t: Pair = [Fraction(str(t)) for t in AnalysisSettings.line_t]
    """The range of t on which the trajectory's line is fitted."""
    t: Distinct[Exact] | None = None
    """The t of the amplitude figure. Default: a few nodes."""
    spins: Distinct[Degree] | None = None
    """The waves to draw. Default: a few."""


class StudyEntry(Section):
    """One study. Its results go to a folder of its name."""

    method: Annotated[Literal[tuple(PROBLEM_TYPES)], Keyword] = "dispersion"  # type: ignore[valid-type]
    """The paper's method; the crossing-symmetric ansatz beside it; or [outer bounds](dual.md)."""
    truncation: dict[str, Truncation] | None = None
    """A truncation, a list of them, or a mapping from names to them. Only `dual` needs none."""
    dispersion: Dispersion = Dispersion()
    particles: dict[ParticleName, ParticleEntry] = {}
    """Bound states by name. The coupling of NAME is the observable g_NAME."""
    fix: dict[str, Exact] = {}
    """Observables or [combinations](#linear-combinations) that are held at a value."""
    bounds: Listed[str] = []
    """Goals such as `min g_H` or `max g0 + 8 g2`. Observables: g0, g2 to g5 and the couplings."""
    boundary: Boundary | None = None
    dual: Annotated[Dual | None, BeforeValidator(_switch, json_schema_input_type=Dual | bool)] = (
        None
    )
    certify: Annotated[bool, BeforeValidator(_yes_or_no)] = False
    """Prove each outer bound, and write its [certificate](certificates.md)."""
    overlay: Listed[Annotated[Overlay, _shorthand("file", Overlay | str)]] = []
    """Curves for the boundary figure. A file name may stand alone."""
    solver: Annotated[Literal["embedded", "sdpb"], Keyword] = "embedded"
    """Who solves the conic programs."""
    refine: Annotated[Refine, _shorthand("tolerance", Refine | Exact)] | None = None
    """A tolerance may stand alone."""
    precision: Precision = Precision()
    analyse: Listed[Annotated[Analysis, Keyword]] = []
    """What to compute and draw of the amplitudes of the bounds and of `analysis.points`."""
    analysis: AnalysisEntry = AnalysisEntry()
    compare: Listed[StudyName] = []
    """Other studies whose boundaries, scans and amplitudes join this study's figures."""

    @field_validator(
        "truncation",
        mode="before",
        json_schema_input_type=Truncation | list[Truncation] | dict[str, Truncation],
    )
    @classmethod
    def _named(cls, value: Any) -> Any:
        """Unnamed truncations get names that start with #, which no message shows."""
        if isinstance(value, dict) and not any(isinstance(v, dict) for v in value.values()):
            value = [value]
        return (
            {f"#{i}": entry for i, entry in enumerate(value)} if isinstance(value, list) else value
        )


class Tables(Section):
    """Where and how the tables are computed. None of this changes a number."""

    folder: str | None = None
    """A folder that campaigns share, relative to the config. Default: within the results."""
    shards: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    """Jobs for each table. Default: one for 50 million integrals, and two from 10 million on."""
    ranks: Annotated[Whole, Field(ge=1, le=1024)] | None = None
    """MPI ranks of each shard. Default: 1 locally, and by the shard's size on a cluster."""


class Sdpb(Section):
    """How the studies with `solver: sdpb` are solved."""

    container: Annotated[str, AfterValidator(_image)] | None = None
    """An image's URL or path. Default: an `sdpb` on PATH, or else the image of SDPB 3.1.0."""
    precision: Annotated[Whole, Field(ge=128, le=4096)] | None = None
    """SDPB's working precision in bits. Default: above the table's, and at least 192."""
    max_iterations: Annotated[Whole, Field(ge=1, le=100_000)] = 500
    """A solve that needs more is `stalled`. Raising this resumes it."""
    ranks: Annotated[Whole, Field(ge=1, le=1024)] | None = None
    """Cores of one node for each solve. Default: by its size, up to 16."""
    checkpoint_seconds: Annotated[Whole, Field(ge=0, le=86_400)] = 600
    """The time between checkpoints."""


class Config(Section):
    """A campaign."""

    studies: Annotated[dict[StudyName, StudyEntry], Field(min_length=1, max_length=100)]
    """Up to 100 studies by name, with up to 500 cases each."""
    tables: Tables = Tables()
    sdpb: Sdpb = Sdpb()
