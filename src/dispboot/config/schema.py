"""The keys of a config, as a pydantic model.

The docstrings of the classes and of their fields are the text of docs/config.md and
config/schema.json, so run `make reference` after changing one. A field's first paragraph goes into
a table, and any further one below it, so that should name its key. The upper limits on the fields
are choices that refuse a mistyped value early.
"""

import re
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    field_serializer,
    field_validator,
    model_serializer,
)

from dispboot.config.settings import AnalysisSettings
from dispboot.config.types import (
    Distinct,
    Duration,
    Exact,
    ExactOrAuto,
    Keyword,
    Listed,
    ParticleName,
    Scanned,
    Section,
    Several,
    Share,
    StudyName,
    Whole,
)
from dispboot.methods import PROBLEM_TYPES
from dispboot.methods.dispersive.problem import DispersiveProblem
from dispboot.methods.dual.problem import DualProblem
from dispboot.methods.inner.problem import InnerProblem

Degree = Annotated[Whole, Field(ge=0, le=200)]
Count = Annotated[Whole, Field(ge=1)]  # The method checks the upper limit.
Analysis = Literal["amplitude", "partial_waves", "phase_shifts", "cross_section", "regge"]
Pair = Annotated[list[Exact], Field(min_length=2, max_length=2)]
_SWITCHES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _shorthand(key: str, forms: Any) -> BeforeValidator:
    """Return a validator that lets the value of `key` stand alone in the place of its section.

    `forms` is the type that the JSON schema then accepts.
    """
    return BeforeValidator(
        lambda v: v if isinstance(v, dict | Section) else {key: v}, json_schema_input_type=forms
    )


def _switch(value: Any) -> Any:
    """Read `true` as a section with its defaults, and `false` as no section."""
    if value is None or isinstance(value, dict | Section):
        return value
    if (word := str(value).lower()) not in _SWITCHES:
        raise ValueError("write true, false, or keys with values such as {nmax: 20}")
    return {} if _SWITCHES[word] else None


def _yes_or_no(value: Any) -> bool:
    if (word := str(value).lower()) not in _SWITCHES:
        raise ValueError("write true or false")
    return _SWITCHES[word]


def _positive(number: Fraction) -> Fraction:
    if number <= 0:
        raise ValueError("give a number above 0")
    return number


def _cutoff(value: Any) -> Any:
    if not isinstance(value, dict | Section):
        raise ValueError("give the energy and the cap, as in {s: 16, absorption: 0.1}")
    return value


def _image(text: str) -> str:
    """Check the path or the URL of a container image, and return it."""
    if not text or ("://" in text and not re.fullmatch(r"[\w@+=:./~%-]+", text, re.ASCII)):
        raise ValueError("give an image's path, or a URL such as docker://NAME:TAG")
    return text


class Truncation(Section):
    """The sizes that make a problem finite. If several are lists, all combinations are solved.

    `method: dispersion` needs `lmax`, `kmax`, `smax`, `ns` and `nlin`. `method: rho` needs `lmax`,
    `nmax` and `ns`. `method: dual` takes `nt` and `nmax`, with the defaults of [`dual`](#dual), and
    `method: inner` takes `nmax`. [Choosing a truncation](truncation.md) says where to start.
    """

    lmax: Scanned[Annotated[Whole, Field(ge=2, le=200)]] | None = None
    """The highest spin. It is even, and at most 200."""
    kmax: Scanned[Degree] | None = None
    """The highest degree of the polynomials in each partial wave, up to 200."""
    smax: Scanned[Exact] | None = None
    """The highest s at which full unitarity is imposed, up to 10,000."""
    ns: Scanned[Annotated[Whole, Field(ge=2, le=20_000)]] | None = None
    """The number of energies with full unitarity, up to 20,000.

    With `grid: auto`, up to `lmax` further energies are added to the `ns` that you ask for.
    """
    nlin: Scanned[Annotated[Whole, Field(ge=2, le=50_000)]] | None = None
    """The size of the grid with linear unitarity above smax (the paper's N'_s), up to 50,000."""
    nmax: Scanned[Count] | None = None
    """The size of the methods `rho`, `inner` and `dual`.

    For `rho`, `nmax` is the degree of the ansatz, up to 40. For `inner` it is the degree too, from
    4 to 100. For `dual` it is the number of sum rules at each value of t.
    """
    nt: Scanned[Count] | None = None
    """The number of values of t ≤ 0 at which `dual` takes its sum rules."""


class Dual(Section):
    """Add an [outer bound](dual.md) to each estimate. `dual: true` takes the defaults below.

    A study without a truncation has an outer bound unless it says `dual: false`. Its
    [ladder](ladder.md) then raises `nt`, unless you give a size here.
    """

    nt: Several[Count] = [DualProblem.default_sizes["nt"]]
    """The number of values of t ≤ 0 with sum rules. More usually give a tighter bound."""
    nmax: Count = DualProblem.default_sizes["nmax"]
    """The number of sum rules at each value of t."""


class Inner(Section):
    """Add an [inner bound](inner.md) to each estimate. `inner: true` takes the default below.

    A study without a truncation has an inner bound, where one exists, unless it says
    `inner: false`. Its [ladder](ladder.md) then raises `nmax`, unless you give that here.
    """

    nmax: Count = InnerProblem.default_sizes["nmax"]
    """The degree of the ansatz, from 4 to 100. A higher one gives a tighter bound."""


class Dispersion(Section):
    """The dispersion relation of the paper's method, and the energies at which it is imposed.

    [The method](method.md) explains these settings. A study without a truncation needs none of
    them.
    """

    collocate_to: ExactOrAuto | None = None
    """The energy above which Re a_l is [projected](method.md#the-projection). Default: `smax`.

    `collocate_to: auto` chooses that energy from the particles, and also sets the defaults of
    `t_window` and `subtraction`; the latter becomes `tied`. It is the default in a study without a
    truncation.
    """
    subtraction: Scanned[Annotated[Literal["free", "tied"], Keyword]] = ["free"]
    """How the [subtraction function](subtraction.md) b(t) is fixed.

    `subtraction: tied` fixes b(t) by crossing, as the paper does. `free` adds an unknown to b(t) at
    all t nodes but one.
    """
    t_window: Several[Exact] | None = None
    """The t nodes, at which the relation is solved, run from −`t_window` to `t_window`.

    By default `t_window` is 3.999. If a bound state has spin, it is 2/3 of the mass squared of the
    lightest such state.
    """
    point: Pair | None = None
    """The subtraction point (s0, t0). Default: [4/3, 4/3], or [2, 0] with a spinning state."""
    smin: Exact = DispersiveProblem.smin
    """The lowest energy of the grid."""
    power: Annotated[Whole, Field(ge=1, le=3)] = DispersiveProblem.power
    """The power p of the paper's energy grid (2.22): 1, 2 or 3.

    If you give `power` and no `grid`, the paper's grid is used.
    """
    grid: Annotated[Literal["auto", "power", "clustered"], Keyword] = "auto"
    """The [energies](method.md#the-grids) at which unitarity is imposed.

    `grid: power` is the paper's grid. Only `auto` has energies that resolve the ansatz all the way
    to infinity.
    """
    ansatz: Annotated[Literal["plain", "finite_scattering_lengths"], Keyword] = "plain"
    """The ansatz for Im a_l: `plain` is the paper's (2.13), and the other is its (2.15)."""
    order: Scanned[Exact] | None = None
    """The order 2r of the fractionally subtracted relation, with 0 < 2r ≤ 2.

    An `order` needs `splits`. In a study without a truncation they are [10, 16] by default.
    """
    splits: Listed[Exact] = []
    """The branch points s_i of the fractional kernel, in rising order between smin and smax."""
    kmax_above: Listed[Degree] | None = None
    """The degree of the polynomials above each split. Default: kmax."""
    r: Listed[Exact] | None = None
    """The power r_i of each split, below 1. Default: equal shares of order / 2."""

    @property
    def chosen_subtractions(self) -> list[Literal["free", "tied"]]:
        """Return the subtractions to solve with. With `collocate_to: auto` the default is tied.

        A free b(t) would undo much of the crossing that so short a collocation imposes.
        """
        is_default = "subtraction" not in self.model_fields_set
        return ["tied"] if is_default and self.collocate_to == "auto" else self.subtraction

    @property
    def chosen_grid(self) -> Literal["auto", "power", "clustered"]:
        """Return the grid to use. A `power` without a `grid` selects the paper's."""
        given = self.model_fields_set
        return "power" if "power" in given and "grid" not in given else self.grid


class ParticleEntry(Section):
    """One bound state. Give its `mass` or its `mass2`; a list of masses makes a scan."""

    _hints = dict.fromkeys(
        ("coupling", "g"), "to hold a state's coupling, give the study `fix: {g_NAME: VALUE}`"
    )

    mass: Scanned[Exact] | None = None
    """The mass, which must be below 2."""
    mass2: Scanned[Exact] | None = None
    """The mass squared, which must be below 4."""
    spin: Degree = 0
    """The spin. It is even, and at most lmax."""
    kmax: Degree | None = None
    """The paper's k_max^(b), which only a state with spin has. Default: the truncation's `kmax`.

    A state with spin adds a second sum of polynomials to Im a_l, as in the paper's (5.7). Its
    `kmax` is the highest degree in that sum.
    """


class Held(Section):
    """The condition on one [quantity](questions.md#observables), which is a value or limits.

    You may write a value without the key `value`, as in
    `fix: {g0: 1, g2: [0.1, 0.2], g3: {min: 0}}`.
    """

    value: Several[Exact] | None = None
    """The value that it must have."""
    min: Several[Exact] | None = None
    """The least value that it may have."""
    max: Several[Exact] | None = None
    """The largest value that it may have."""

    @model_serializer(mode="wrap")
    def _value_alone(self, usual: Any) -> Any:
        written = usual(self)
        return written.get("value") if self.value and not (self.min or self.max) else written


class CutoffEntry(Section):
    """A [cap on the absorption](questions.md#a-cutoff) of every partial wave at low energies.

    A list of such entries makes a scan, as a list of values does.
    """

    s: Several[Exact]
    """The energy up to which the cap holds. It is above 4, and at most 1,000."""
    absorption: Several[Exact]
    """The largest value of √(1 − 4/s) Im a_l there. Unitarity alone allows 2."""


class ResonanceEntry(Section):
    """A [resonance](questions.md#resonances): a zero of S_l at s = (mass + i width/2)²."""

    spin: Degree = 0
    """The spin of its wave."""
    isospin: Degree | None = None
    """The isospin of its wave, in a study with flavours. An odd spin has 1 by default."""
    mass: Exact
    """The mass, which is above 2."""
    width: Exact
    """The full width, which is above 0 and below twice the mass."""


class PhaseShifts(Section):
    """A table of [measured phase shifts](questions.md#measured-phase-shifts).

    If you need no other key, write only the file's name, as in `phase_shifts: pipi.csv`.
    """

    file: str
    """The path of the file, relative to the config."""
    mass: Annotated[Exact, AfterValidator(_positive)] | None = None
    """The scattered particle's mass, in the unit of the file's energies."""
    unit: Annotated[Literal["degrees", "radians"], Keyword] | None = None
    """The unit of the phase shifts. Default: that of the header, or else degrees."""
    spin: Degree | None = None
    """The spin of all rows, if the file has no such column."""
    isospin: Degree | None = None
    """The isospin of all rows, if the file has no such column."""
    error: Exact | None = None
    """The error of all rows, in the unit of the phase shifts, if the file has no such column."""


class Boundary(Section):
    """Trace the edge of the region that two quantities can fill."""

    axes: Annotated[list[str], Field(min_length=2, max_length=2)] = ["g0", "g2"]
    """The horizontal and the vertical observable, or [combination](#linear-combinations)."""
    angles: Annotated[Whole, Field(ge=4, le=2000)] = 48
    """The number of boundary points, from 4 to 2,000.

    For the methods `dual` and `inner`, `angles` is the number of directions in which the region is
    bounded.
    """


class Overlay(Section):
    """A curve of your own, to be drawn on the boundary figure.

    Its [file](#overlay-files) has a column for each axis, or the columns `a,b,c` of half-planes.
    """

    file: str
    """The path of the file, relative to the config."""
    label: str | None = None
    """The curve's name in the legend. Default: the file's name."""


class Refine(Section):
    """Add energies where a bound's amplitude breaks unitarity, and solve again."""

    tolerance: Exact = Fraction("1e-3")
    """The largest violation of unitarity that is allowed between the grid's energies."""
    rounds: Annotated[Whole, Field(ge=1, le=100)] = 20
    """The largest number of times that a bound is solved again."""


class Precision(Section):
    """Set the precision of the integrals, which dispboot otherwise derives from the truncation.

    It checks that your values suffice.
    """

    bits: Annotated[Whole, Field(ge=1, le=900)] | None = None
    """The number of binary places in the table of integrals, up to 900."""
    nodes: Annotated[Whole, Field(ge=4, le=20_000)] | None = None
    """The number of quadrature nodes on each segment of the cut."""


class AnalysisEntry(Section):
    """The settings of the [analyses](analyses.md) that `analyse` asks for.

    The [Regge fit](analyses.md#fits) finds the exponent α(t) with which M(s, t) grows in s.
    """

    points: Listed[Exact] = []
    """Values of the angle `theta`. The boundary point nearest to each is analysed too."""
    fit_s: Pair = [Fraction(str(s)) for s in AnalysisSettings.fit_s]
    """The range of the modulus of s on which α(t) is fitted."""
    fit_angles: Annotated[Whole, Field(ge=1, le=63)] = AnalysisSettings.fit_angles
    """The number n of rays over which α(t) is averaged. They have arg s = kπ / (n + 1)."""
    line_t: Pair = [Fraction(str(t)) for t in AnalysisSettings.line_t]
    """The range of t on which a straight line is fitted to α(t)."""
    t: Distinct[Exact] | None = None
    """The values of t at which the amplitude is drawn. Default: a few nodes."""
    spins: Distinct[Degree] | None = None
    """The spins of the waves that are drawn. Default: a few, which depend on the figure."""


class StudyEntry(Section):
    """A study states one question. Its results go to a folder of its name.

    Most studies need only `bounds` or `boundary`, and `particles` if there are bound states.
    """

    method: Annotated[Literal[tuple(PROBLEM_TYPES)], Keyword] = "dispersion"  # type: ignore[valid-type]
    """The method that gives the study's values.

    `method: dispersion` gives the paper's estimates. `rho` gives estimates from a
    [crossing-symmetric ansatz](analyses.md#the-rho-method) without a dispersion relation. `dual`
    gives [outer bounds](dual.md), and `inner` gives [inner bounds](inner.md). With flavours the
    default is `inner`, with an outer bound beside it.
    """
    flavours: Several[Annotated[Whole, Field(ge=1, le=1000)]] = [1]
    """The number N of scalars in [a vector of O(N)](flavours.md), up to 1,000. Pions have 3."""
    truncation: dict[str, Truncation] | None = None
    """One set of sizes, a list of such sets, or a mapping from names to them.

    Without `truncation`, the methods `dispersion` and `inner` climb a [ladder](ladder.md) of sizes,
    and the method `dual` takes its defaults.
    """
    accuracy: Share | None = None
    """The relative error at which a [ladder](ladder.md) stops. Default: 1%."""
    budget: Duration | None = None
    """The most processor time that a ladder may take.

    `accuracy` and `budget` are only for a study without a truncation. The
    [default budget](ladder.md#the-budget) grows with the number of goals and cases.
    """
    dispersion: Dispersion = Dispersion()
    particles: dict[ParticleName, ParticleEntry] = {}
    """The bound states, by name. The coupling of NAME is the observable `g_NAME`."""
    fix: dict[str, Annotated[Held, _shorthand("value", Held | Several[Exact])]] = {}
    """Observables or [combinations](#linear-combinations) that are held at a value, or limited."""
    cutoff: Listed[Annotated[CutoffEntry, BeforeValidator(_cutoff)]] = []
    """A cap on the absorption of every wave below an energy, as in an effective theory."""
    resonances: dict[ParticleName, ResonanceEntry] = {}
    """The resonances that the amplitude must have, by name."""
    phase_shifts: Annotated[PhaseShifts, _shorthand("file", PhaseShifts | str)] | None = None
    """Measured phase shifts, which the waves must match within their errors."""
    bounds: Listed[str] = []
    """The goals, such as `min g_H` or `max g0 + 8 g2`.

    A goal in `bounds` can name any [observable](questions.md#observables): a Taylor coefficient, a
    coupling, M at a point, a scattering length or a partial wave.
    """
    boundary: Boundary | None = None
    dual: Annotated[Dual | None, BeforeValidator(_switch, json_schema_input_type=Dual | bool)] = (
        None
    )
    inner: Annotated[
        Inner | None, BeforeValidator(_switch, json_schema_input_type=Inner | bool)
    ] = None
    certify: Annotated[bool, BeforeValidator(_yes_or_no)] = False
    """Prove each outer bound, and write its [certificate](certificates.md)."""
    overlay: Listed[Annotated[Overlay, _shorthand("file", Overlay | str)]] = []
    """Curves for the boundary figure. Each may be just the name of its file."""
    solver: Annotated[Literal["embedded", "sdpb"], Keyword] = "embedded"
    """The solver of the conic programs: dispboot's own, or SDPB."""
    refine: Annotated[Refine, _shorthand("tolerance", Refine | Exact)] | None = None
    """[Refine](audit.md#refinement) the grid of each bound. A number alone is the tolerance."""
    precision: Precision = Precision()
    analyse: Listed[Annotated[Analysis, Keyword]] = []
    """The analyses to make of the amplitudes at the bounds and at `analysis.points`."""
    analysis: AnalysisEntry = AnalysisEntry()
    compare: Listed[StudyName] = []
    """Other studies whose boundaries, scans and amplitudes join this study's figures."""
    steps: dict[str, list[dict[str, Exact]]] = {}
    """The sizes that a ladder took.

    dispboot writes `steps` into the `config.yaml` of a study's results. If you run that file, it
    takes exactly these sizes again.
    """

    @field_serializer("dual", "inner", mode="wrap")
    def _off_as_false(self, side: Section | None, usual: Any) -> Any:
        """Write `false`. An empty key would be read as the default, which may be true."""
        return usual(side) if side else False

    @field_validator(
        "truncation",
        mode="before",
        json_schema_input_type=Truncation | list[Truncation] | dict[str, Truncation],
    )
    @classmethod
    def _named(cls, value: Any) -> Any:
        """Return one truncation, or a list of them, as a mapping from the names "#0", "#1", ...

        No message or table shows these names.
        """
        if isinstance(value, dict) and not any(isinstance(v, dict) for v in value.values()):
            value = [value]
        if isinstance(value, list):
            return {f"#{i}": entry for i, entry in enumerate(value)}
        return value


class Tables(Section):
    """Where and how the tables of dispersive integrals are computed. This changes no number."""

    folder: str | None = None
    """A folder that campaigns share, relative to the config. Default: within the results."""
    shards: Annotated[Whole, Field(ge=1, le=1000)] | None = None
    """The number of jobs, or shards, that compute each table.

    By default there is one shard for every 50 million integrals, and there are at least two from 10
    million integrals on.
    """
    ranks: Annotated[Whole, Field(ge=1, le=1024)] | None = None
    """The number of MPI ranks of each shard. Default: 1 locally, and by its size on a cluster."""


class Sdpb(Section):
    """How the studies with `solver: sdpb` are solved."""

    container: Annotated[str, AfterValidator(_image)] | None = None
    """An image's URL or path. Default: an `sdpb` on PATH, or else the image of SDPB 3.1.0."""
    precision: Annotated[Whole, Field(ge=128, le=4096)] | None = None
    """SDPB's working precision in bits. Default: above the table's, and at least 192."""
    max_iterations: Annotated[Whole, Field(ge=1, le=100_000)] = 500
    """The most iterations that a solve may take.

    A solve that needs more than `max_iterations` ends as `stalled`. It resumes if you raise the
    limit.
    """
    ranks: Annotated[Whole, Field(ge=1, le=1024)] | None = None
    """The number of cores for each solve, all on one node. Default: by its size, up to 16."""
    checkpoint_seconds: Annotated[Whole, Field(ge=0, le=86_400)] = 600
    """The time between SDPB's checkpoints, in seconds."""


class Config(Section):
    """A config describes a campaign: the studies of one run, and the settings that they share."""

    studies: Annotated[dict[StudyName, StudyEntry], Field(min_length=1, max_length=100)]
    """Up to 100 studies by name, with up to 500 cases each."""
    tables: Tables = Tables()
    sdpb: Sdpb = Sdpb()
