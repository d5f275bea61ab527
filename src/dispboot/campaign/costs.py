"""What each job takes on one core: the model behind `dispboot plan` and the cluster requests.

Times are operation counts at the rate of a 2023 server core, with constants fitted to runs at
the paper's sizes; docs/speed.md compares them. The numbers within the formulas are such fits too.
They decide only what is requested and what is announced, and never a result. A limb is one digit
of `precision.fixed`, and `assembly` defines dense rows and magnification.
"""

import math
from dataclasses import dataclass, replace

from dispboot.config.study import Study
from dispboot.methods import inner_of, method_of, outer_of, primal_of
from dispboot.methods.dispersive.tables.compute import SLAB_ENERGIES
from dispboot.methods.dispersive.tables.spec import TableSpec
from dispboot.methods.interface import Extent
from dispboot.methods.problem import Problem
from dispboot.physics.questions import Question
from dispboot.precision.fixed import LIMB_BITS
from dispboot.solvers.trail import DECADES

_FLOPS = 36e9
_BIG_NUMBER_SECONDS = 0.8e-6  # one entry of the kernel, with its conversion to limbs
_START_SECONDS = 0.3  # to start in a fork of a warm process, and to read the inputs
# With more waves, a program is usually magnified.
_THIN_WAVES = 25
_CENTRAL_LINES = 30  # A projection takes about so many, and one more for each wave.
_BASE_BYTES = 130e6  # Python with the libraries
_SDPB_LEAST_BITS = 192
# At those bits: a multiply-add, all else of an iteration for each entry, and writing an entry.
_SDPB_PRODUCT_SECONDS, _SDPB_ENTRY_SECONDS, _SDPB_WRITE_SECONDS = 40e-9, 1.2e-6, 3e-6
_SDPB_ENTRY_BYTES = 480  # SDPB 1.0 holds the whole of its XML in memory


@dataclass(frozen=True)
class Cost:
    """The processor time of a job, its peak memory in bytes, and the bytes that it writes."""

    seconds: float = _START_SECONDS
    memory: float = _BASE_BYTES
    disk: float = 0.0
    checkpoints: float = 0.0  # SDPB's, which are part of `disk`


class Size(Extent):
    """The sizes of an estimate's program, with what the model derives from them."""

    @staticmethod
    def of(problem: Problem) -> "Size":
        return Size(*primal_of(problem).extent())

    @property
    def limbs(self) -> int:
        return self.working_bits // LIMB_BITS

    @property
    def dense_rows(self) -> int:
        return self.dense_forms * self.waves * self.energies

    @property
    def nodes(self) -> float:
        """Return the number of quadrature nodes on each segment of the cut."""
        return self.limbs * LIMB_BITS * (1.5 if self.segments == 1 else 5)

    @property
    def dense_entries(self) -> int:
        return (self.dense_rows + self.unknowns) * self.unknowns

    @property
    def program_bytes(self) -> float:
        return 8 * (self.dense_entries + self.linear * self.unknowns + 4 * self.unknowns**2)

    @property
    def combinations(self) -> float:
        """Return how many combinations of the unknowns the forms of one wave span."""
        own = self.unknowns / self.waves
        return min(own + 20 + 1.1 * self.waves, own + self.dense_rows / self.waves, self.unknowns)

    @property
    def step_seconds(self) -> float:
        """Return the time of a step of the embedded solver.

        That is for its Gram matrix, each wave's QR decomposition, and products with vectors.
        """
        rank, own = self.combinations, self.unknowns / self.waves
        gram = (self.waves * rank + self.unknowns / 3) * self.unknowns**2
        triangles = 4 * (self.dense_rows * rank**2 + self.waves * self.linear * own**2)
        entries = rank * (self.waves * self.unknowns + self.dense_rows)
        vectors = 2e-8 * entries + 2e-6 * self.waves * (self.energies + self.linear)
        return 2e-3 + (gram + triangles) / _FLOPS + vectors

    @property
    def projection_seconds(self) -> float:
        """Return the time for the kernel and the waves at each node of each central line."""
        lines = _CENTRAL_LINES + self.waves if self.projected else 0
        return 3 * lines * self.nodes * (self.projected + 4 * self.waves) * _BIG_NUMBER_SECONDS

    def kernel_seconds(self, energies: float) -> float:
        """Return the time to evaluate the dispersion relation's kernel at so many energies."""
        return (
            energies
            * self.waves
            * (self.nodes * self.segments + 10 * self.waves)
            * _BIG_NUMBER_SECONDS
        )


def table_cost(spec: TableSpec, shards: int) -> Cost:
    size = Size.of(spec.problem)
    energies, entries = size.energies / shards, spec.entries / shards
    nodes = size.nodes * size.segments
    kernel = (energies + 3 * size.waves) * size.waves * nodes * _BIG_NUMBER_SECONDS
    return Cost(
        _START_SECONDS + kernel + entries * size.limbs * 5e-8,
        _BASE_BYTES + min(energies, SLAB_ENERGIES) * (28 * size.unknowns * size.limbs + 90 * nodes),
        8 * entries * math.ceil((size.limbs + 1) / 3),
    )


def program_cost(problem: Problem) -> Cost:
    size = Size.of(problem)
    passes, thin = max(1, math.ceil((size.limbs * LIMB_BITS - 100) / 50)), size.waves > _THIN_WAVES
    by_prime = 0.9 * size.unknowns / _FLOPS + 1e-8
    sketch = min(size.dense_entries, 2.5 * size.unknowns**2)
    primes = (1.25 * size.limbs + 10 * thin + 3) * size.dense_entries + passes * size.limbs * sketch
    seconds = primes * by_prime + size.dense_entries * size.limbs * 4e-8 * size.segments
    seconds += size.kernel_seconds(200 + size.energies / 2) + size.projection_seconds
    seconds += size.step_seconds * (size.waves if thin else 8)
    slab = 900 * size.unknowns * size.limbs * 25
    memory = size.dense_entries * (3.3 * size.limbs + 4) + slab + 8 * size.limbs * sketch
    return Cost(_START_SECONDS + seconds, _BASE_BYTES + memory, size.program_bytes)


def solve_cost(problem: Problem, solves: int = 1) -> Cost:
    """Return the cost of so many solves from scratch with the embedded solver."""
    size = Size.of(problem)
    steps = 22 + 0.7 * size.waves + 8 * bool(problem.theory.particles)
    low_rank = 10 * size.combinations * size.dense_entries / _FLOPS
    memory = size.program_bytes + 32 * size.waves * size.combinations * size.unknowns
    memory += 40 * size.unknowns**2
    stored = 6e4 + size.waves * (40 * size.energies + 16 * size.linear) + 100 * size.unknowns
    seconds = _START_SECONDS + low_rank + solves * steps * size.step_seconds
    return Cost(seconds, _BASE_BYTES + memory, solves * stored)


def refined_cost(problem: Problem) -> Cost:
    cost = solve_cost(problem)
    return Cost(8 * (cost.seconds + audit_cost(problem, 1).seconds), 2 * cost.memory, cost.disk)


def sweep_cost(problem: Problem, solves: int, round_number: int, followed: bool) -> Cost:
    """Return the cost of a share of a round. If another round follows, it stores its iterates.

    The rays from round 2 on start from such iterates, which saves steps.
    """
    size, cold = Size.of(problem), solve_cost(problem, solves)
    trail = 16 * DECADES * size.waves * (3 * size.energies + 2 * size.linear)
    seconds = _START_SECONDS + (cold.seconds - _START_SECONDS) * (1 if round_number < 2 else 0.6)
    return Cost(seconds, cold.memory + 3 * trail, cold.disk + followed * solves * trail)


def audit_cost(problem: Problem, solutions: int) -> Cost:
    size = Size.of(problem)
    values = size.waves * (size.energies + size.linear) * 2
    seconds = (1.4 + len(problem.theory.spinning)) * size.kernel_seconds(2 * size.energies + 100)
    seconds += 2 * size.projection_seconds
    seconds += values * size.limbs * (solutions * 3e-7 + size.unknowns / size.waves * 2e-8)
    memory = values * (size.limbs + 2) * (14 * solutions + 2.5 * size.unknowns / size.waves)
    return Cost(
        _START_SECONDS + seconds,
        _BASE_BYTES + memory + 130 * SLAB_ENERGIES * size.nodes * size.segments,
        600 * solutions,
    )


def analysis_cost(studies: list[Study], kind: str) -> Cost:
    seconds = sum(
        audit_cost(case.problem, 1).seconds * (len(study.goals) + len(study.entry.analysis.points))
        for study in studies
        for case in study.cases
        if study.estimates
    )
    return Cost(5 + seconds / (6 if kind == "regge" else 16), 600e6, 2e6)


def default_precision(problem: Problem) -> int:
    """Return SDPB's precision: enough bits for every digit of the table, in whole words."""
    return max(_SDPB_LEAST_BITS, 64 * math.ceil((method_of(problem).bits() + 32) / 64))


def sdpb_costs(problem: Problem, solves: int, precision: int) -> tuple[Cost, Cost, Cost]:
    """Return the costs of posing, solving and collecting, as fitted to SDPB 1.0 at small sizes."""
    size, bits, assembly = Size.of(problem), method_of(problem).bits(), program_cost(problem)
    # Three forms for each disc, and two for each bounded form.
    forms = size.waves * (3 * size.energies + 2 * size.linear)
    rows = replace(assembly, seconds=6 * assembly.seconds)
    matrices = size.waves * (size.energies + 2 * size.linear)
    return (
        _sdpb_write_cost(rows, solves * forms, size.unknowns, bits),
        _sdpb_run_cost(forms, matrices, size.unknowns, solves * (35 + 2.5 * size.waves), precision),
        replace(solve_cost(problem, solves), seconds=1 + solves / 10),
    )


def search_cost(problem: Problem, searches: int, question: Question | None = None) -> Cost:
    effort = outer_of(problem).effort(question)
    stored = searches * (3e4 + 20 * effort.unknowns**2 + 24 * effort.discs)
    return Cost(_START_SECONDS + searches * effort.seconds, effort.memory, stored)


def evaluation_cost(problem: Problem, functionals: int) -> Cost:
    """Return the cost of integrating functionals, which is far below that of their search."""
    effort = outer_of(problem).effort()
    seconds = _START_SECONDS + functionals * math.sqrt(effort.seconds) / 2.5
    return Cost(seconds, _BASE_BYTES + effort.memory / 10, 600 * functionals)


def proof_cost(problem: Problem, functionals: int) -> Cost:
    effort = outer_of(problem).effort()
    stored = 2 * 150 * effort.unknowns  # Each is stored in its proof and as a certificate.
    seconds = _START_SECONDS + functionals * effort.proof_seconds
    return Cost(seconds, _BASE_BYTES + 30e6, functionals * stored)


def reach_cost(problem: Problem, searches: int, is_share: bool) -> Cost:
    """Return the cost of searches for inner bounds. Those of a share stop at a wider gap."""
    effort = inner_of(problem).effort()
    seconds = _START_SECONDS + searches * effort.seconds * (0.4 if is_share else 1)
    return Cost(seconds, effort.memory, searches * (1e5 + 200 * effort.unknowns))


def check_cost(problem: Problem, amplitudes: int) -> Cost:
    seconds = inner_of(problem).effort().proof_seconds * (0.8 + 0.2 * amplitudes)
    return Cost(_START_SECONDS + seconds, _BASE_BYTES + 80e6 + 6e6 * amplitudes, 300 * amplitudes)


def outer_sdpb_costs(
    problem: Problem, searches: int, precision: int, question: Question | None = None
) -> tuple[Cost, Cost, Cost]:
    """Return the costs of posing, solving and collecting."""
    method, search = outer_of(problem), search_cost(problem, searches, question)
    unknowns, forms = (effort := method.effort(question)).unknowns, 3 * effort.discs
    return (
        _sdpb_write_cost(search, searches * forms, unknowns, method.bits()),
        _sdpb_run_cost(forms, forms // 3, unknowns, 100 * searches, precision),
        replace(search, seconds=evaluation_cost(problem, searches).seconds),
    )


def _sdpb_write_cost(rows: Cost, forms: int, unknowns: int, bits: int) -> Cost:
    seconds = rows.seconds + forms * unknowns * _SDPB_WRITE_SECONDS
    memory = rows.memory + 3000 * unknowns * (400 + bits)
    return Cost(seconds, memory, forms * unknowns * (0.4 * bits + 12))


def _sdpb_run_cost(forms: int, matrices: int, unknowns: int, steps: float, precision: int) -> Cost:
    entries = forms * unknowns
    step = entries * (unknowns / 2 * _SDPB_PRODUCT_SECONDS + _SDPB_ENTRY_SECONDS)
    seconds = steps * step * (precision / _SDPB_LEAST_BITS) ** 1.5
    memory = entries * (_SDPB_ENTRY_BYTES + 3 * (precision / 8 + 48))
    # SDPB 3 keeps two checkpoints. Each has x, X and Y, and a copy of y for every matrix.
    checkpoints = 2 * (4 * forms + matrices * unknowns) * (precision / 8 + 32)
    disk = entries * (precision / 8 + 60) + checkpoints
    return Cost(0.2 + seconds, 100e6 + memory, disk, checkpoints)


ASKING_COST = Cost(0.1, 10e6)
REPORT_COST = Cost(0.3, 160e6, 1e6)
SUMMARY_COST = Cost(0.5, 200e6, 2e4)
FIGURE_COST = Cost(2.0, 250e6, 3e5)
