"""Put an exported file together from a solution's header and formula, and write it."""

import warnings
from collections.abc import Callable
from pathlib import Path

import jinja2
import numpy as np

from dispboot.amplitudes.amplitude import ReliabilityWarning
from dispboot.amplitudes.opening import open_solution
from dispboot.audit import flags
from dispboot.errors import DispbootError
from dispboot.export.audits import all_flags
from dispboot.export.formulas import formula_of
from dispboot.export.header import header
from dispboot.export.languages import Language
from dispboot.solving.record import read_record

# The file can check itself against dispboot's values at these points: between the cuts, on each of
# them, and off the real axis. Each is an s, and a t as a share of the largest reliable one.
_CHECKED = ((1.37, 0.31), (5.93, -0.23), (-2.71, 0.13), (3.3 + 4.1j, -0.53))


def export(solution: Path, language: Language, output: Path) -> str:
    """Write a solution's amplitude to the new file `output`, and return the solution's flags.

    Raise a `DispbootError` if the file exists, or if the solution is refuted or not optimal.
    """
    taken = DispbootError(f"{output} exists, and is left as it is: give another with --output")
    if output.exists():
        raise taken
    text, audit = _source(solution, language)
    try:
        file = output.open("x", encoding="utf-8")
    except FileExistsError:
        raise taken from None
    try:
        with file:
            file.write(text)
    except BaseException:
        output.unlink()  # Half a file might still load, and would block the next try.
        raise
    return audit


def _source(solution: Path, language: Language) -> tuple[str, str]:
    """Return the text of the file, and the solution's flags."""
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        amplitude, record = open_solution(solution), read_record(solution)
    if flags.refutes(audit := all_flags(solution, amplitude.audit)):
        causes = ". ".join(flags.explanations([audit]))
        raise DispbootError(f"the audit refuted {solution}, so it is not exported. {causes}")
    assert record.extremum
    formula, particles = (
        formula_of(record.problem, record.extremum),
        record.problem.theory.particles,
    )
    numbers = formula.numbers | {
        "s_max": amplitude.s_max,
        "t_range": amplitude.t_range,
        "singular": [4, *(b.mass2 for b in particles)],
        "scalars": [(b.mass2, record.values[b.coupling]) for b in particles if not b.spin],
        "checks": _checks(amplitude, amplitude.t_range[1]),
    }
    if record.problem.theory.has_flavours:
        numbers["checks_of_a"] = _checks(amplitude.A, amplitude.t_range[1])
    words = header(record, amplitude, audit, formula.summary, solution)
    template = _templates(language).get_template(f"{formula.template}.{language.suffix}.jinja")
    return f"{language.comment(words)}\n\n{template.render(numbers)}", audit


def _checks(
    amplitude: Callable[[np.ndarray, np.ndarray], np.ndarray], largest_t: float
) -> list[tuple[float, ...]]:
    """Return Re s, Im s, t and an amplitude's two parts at a few points, none of them on a pole."""
    s = np.array([s for s, _ in _CHECKED], dtype=complex)
    t = np.array([float(f"{share * largest_t:.3g}") for _, share in _CHECKED])
    with warnings.catch_warnings(action="ignore", category=ReliabilityWarning):
        values = amplitude(s, t)
    rows = np.column_stack([s.real, s.imag, t, values.real, values.imag])
    return list(map(tuple, rows[np.isfinite(values)]))


def _templates(language: Language) -> jinja2.Environment:
    """Return the templates, in which <<name>> becomes a literal and <% %> holds a statement.

    Jinja's usual braces would be lists in the Wolfram Language.
    """
    return jinja2.Environment(
        loader=jinja2.PackageLoader("dispboot.export"),
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        block_start_string="<%",
        block_end_string="%>",
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
        finalize=language.literal,
    )
