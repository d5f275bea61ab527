"""The words at the top of an exported file, which say what its amplitude is."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from dispboot.amplitudes.amplitude import Amplitude
from dispboot.audit import flags
from dispboot.exact import exact_text
from dispboot.methods import method_of
from dispboot.physics.flavours import wave_words
from dispboot.physics.goals import Goal
from dispboot.physics.observables import Quantity
from dispboot.physics.questions import is_of_a_threshold_pole
from dispboot.solving.record import Record
from dispboot.version import __version__

_CONVENTIONS = (
    "Conventions",
    "    The scattered particles are identical scalars of mass 1 in four dimensions, and",
    "    s + t + u = 4. With the cosine z = 1 + 2t / (s - 4),",
    "        M = 16 pi sum over even l of (2l + 1) a_l(s) P_l(z),",
    "        S_l = 1 + i sqrt(1 - 4/s) a_l.",
    "    A scalar bound state adds g^2 (1/(m^2 - s) + 1/(m^2 - t) + 1/(m^2 - u)) to M. One of spin",
    "    J has the pole g^2 P_J(z) / (m^2 - s), with z taken at s = m^2, and its crossed terms.",
    "    With s' = s - 4/3, likewise t' and u', and w = s'^2 + t'^2 + u'^2, M less its scalar",
    "    poles is 32 pi (g0 + g2 w + g3 s't'u' + g4 w^2 + g5 w s't'u' + ...). The observable",
    "    g_NAME is the |g| of the bound state NAME.",
    "    M takes complex s and real t, and has all its poles. A real s on a cut means s + i0.",
)
_CONVENTIONS_WITH_FLAVOURS = (
    "Conventions",
    "    The scattered particles are N scalars of mass 1 in four dimensions, which form a vector",
    "    of O(N), and s + t + u = 4. The scattering ab -> cd has the amplitude",
    "        delta_ab delta_cd A_s + delta_ac delta_bd A_t + delta_ad delta_bc A_u,",
    "    with A_s = A(s | t, u), A_t = A(t | u, s) and A_u = A(u | s, t). One flavour scatters on",
    "    itself with M = A_s + A_t + A_u. The isospins I = 0, 1 and 2 have the amplitudes",
    "        T_0 = N A_s + A_t + A_u,    T_1 = A_t - A_u,    T_2 = A_t + A_u.",
    "    T_1 has the odd spins l, and the others the even ones. With z = 1 + 2t / (s - 4),",
    "        T_I = 16 pi sum over those l of (2l + 1) a_l(s) P_l(z),",
    "        S_l = 1 + i sqrt(1 - 4/s) a_l.",
    "    With s' = s - 4/3, likewise t' and u', and w = s'^2 + t'^2 + u'^2, M is",
    "    32 pi (g0 + g2 w + g3 s't'u' + g4 w^2 + g5 w s't'u' + ...). In the name of an observable",
    "    the isospin follows the spin, as in a(l, I, s) and length(l, I), and T(I, s, t) is T_I.",
    "    A, T_I and M take complex s and real t. A real s on a cut means s + i0.",
)


def header(record: Record, amplitude: Amplitude, audit: str, summary: str, file: Path) -> list[str]:
    """Return the lines of the header, for the solution in `file` with the flags `audit`.

    `summary` is that of its formula. No user's text is in the first two lines, where Python would
    look for the name of an encoding.
    """
    has_flavours = record.problem.theory.has_flavours
    problem, (low, high) = record.problem, amplitude.t_range
    method = method_of(problem)
    settings = {size: getattr(problem, size) for size in problem.sizes}
    settings |= method.setting | method.choices
    states = (f"{b.name} has m^2 = {b.mass2} and spin {b.spin}" for b in problem.theory.particles)
    return [
        f"A scattering amplitude M(s, t), exported by dispboot {__version__}.",
        "Equation numbers are those of the paper, arXiv:2506.22546.",
        "",
        *_audit(audit),
        "",
        "The solution",
        f"    File: {file}",
        *(f"    {line}" for line in _question(record)),
        f"    Observables: {_listed(amplitude.observables)}",
        *[f"    Flavours: N = {amplitude.flavours}"] * has_flavours,
        f"    Bound states: {'; '.join(states) or 'none'}",
        f"    Method: {problem.method}, with {_listed(settings)}",
        f"    Reliable range: |s| <= {amplitude.s_max:.7g}, and {low:.7g} <= t <= {high:.7g}",
        "",
        summary,
        "",
        *(_CONVENTIONS_WITH_FLAVOURS if has_flavours else _CONVENTIONS),
    ]


def _audit(audit: str) -> list[str]:
    if audit == flags.OK:
        return ["Audit: ok. It raised no flag."]
    causes = (f"    {line}" for line in flags.explanations([audit]))
    return ["WARNING: THIS SOLUTION IS FLAGGED. Do not rely on it without reading why.", *causes]


def _question(record: Record) -> Iterator[str]:
    """Yield the goal, and what was held. A point of a boundary has a direction for its goal."""
    weights = {own: weight for own, weight in record.question.maximise.items() if weight}
    goal = str(Goal.maximised(weights)[0]) if len(weights) == 1 else f"max {_sum(weights)}"
    yield f"Goal: {goal}" + (f" ({record.label})" if record.label not in ("", goal) else "")
    question = record.question
    for relation, sums in (("=", question.hold), ("<=", question.limits)):
        for held, value in sums:
            if not is_of_a_threshold_pole(held):
                yield f"Held: {_sum(held)} {relation} {value:.10g}"
    if cutoff := question.confinement.cutoff:
        cap = f"sqrt(1 - 4/s) Im a_l <= {exact_text(cutoff.absorption)}"
        waves = ", for every spin and isospin" * record.problem.theory.has_flavours
        yield f"Cutoff: {cap} up to s = {exact_text(cutoff.s)}{waves}"
    for band in question.confinement.bands:
        ends = f"from s = {band.energies[0]:.7g} to {band.energies[-1]:.7g}"
        yield f"Measured phase shifts: {wave_words(band.spin, band.isospin)}, {ends}"


def _sum(weights: Mapping[Quantity, float]) -> str:
    """Return a weighted sum as text. A coupling enters it squared."""

    def term(own: Quantity, weight: float) -> str:
        name = f"{own}^2" if own.is_squared else own.name
        return name if weight == 1 == len(weights) else f"{weight:.10g} ({name})"

    return " + ".join(term(*pair) for pair in weights.items() if pair[1])


def _listed(values: Mapping[str, Any]) -> str:
    texts = {k: v if isinstance(v, str) else f"{float(v):.10g}" for k, v in values.items()}
    return ", ".join(f"{name}={text}" for name, text in texts.items())
