"""The flags of a Regge fit, which can be wrong even if its solution has a clean audit.

A goal such as min g0 hardly depends on the amplitude at high energies. So an estimate can have
converged while its exponent alpha(t) has not. See "Fits" in docs/analyses.md.
"""

from collections.abc import Collection, Mapping

import pandas as pd

from dispboot.amplitudes.regge import FIT_ABOVE_SMAX, UNLIKE_INNER, grow_alike
from dispboot.audit.flags import flags_in, joined
from dispboot.methods.problem import Side
from dispboot.solving.record import Record

UNLIKE_INNER_NOTE = (
    r"An estimate's $\alpha(t)$ has not converged here: it differs from that of the inner bound."
)


def unlike_inner(records: Mapping[str, Record], exponents: pd.DataFrame) -> list[str]:
    """Return the labels of the estimates that grow unlike every inner bound on their question.

    `exponents` has the rows of `regge_frame` for each of the `records`, under its label in the
    column `goal`. An estimate is not judged if no inner bound answers the same question.
    """
    fits = {label: exponents[exponents["goal"] == label] for label in records}

    def is_unlike(label: str, estimate: Record) -> bool:
        alike = [
            grow_alike(fits[label], fits[other])
            for other, inner in records.items()
            if inner.problem.side is Side.INNER
            and (inner.problem.theory, inner.question)
            == (estimate.problem.theory, estimate.question)
        ]
        return estimate.problem.side is Side.ESTIMATE and bool(alike) and not any(alike)

    return [label for label, record in records.items() if is_unlike(label, record)]


def with_fit_flags(table: pd.DataFrame, unlike: Collection[str]) -> pd.DataFrame:
    """Return a table that rests on Regge fits, with their flags added to its column `audit`.

    `unlike` are the labels of the estimates that grow unlike their inner bounds.
    """

    def audit_of(label: str, audit: str, is_reliable: bool) -> str:
        raised = [FIT_ABOVE_SMAX] * (not is_reliable) + [UNLIKE_INNER] * (label in unlike)
        return joined([*flags_in(audit), *raised]) if raised else audit

    return table.assign(audit=list(map(audit_of, table["goal"], table["audit"], table["reliable"])))
