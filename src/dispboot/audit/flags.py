"""The flags that a result can get, what each means, and what helps against it.

The `audit` column of a table is `ok`, or has flags separated by semicolons. An argument named
`audit` is such a text. "Flags" in docs/audit.md says when each flag is raised.
"""

from collections.abc import Iterable
from typing import NamedTuple

OK = "ok"
NOT_AUDITED = "not audited"
INACCURATE = "inaccurate"
NOT_OPTIMAL = "not optimal"
UNPROVEN = "unproven optimum"
LOOSE_SOLVE = "loose solve"
THIN = "thin program"
UNDER_CONSTRAINED = "under-constrained"
COARSE_GRID = "coarse grid"
LOOSE_TAIL = "loose tail"
LOOSE_BAND = "loose band"
OPEN_THRESHOLD = "open threshold"
NEGATIVE_CROSS_SECTION = "negative cross section"
BROKEN_CROSSING = "broken crossing"
UNTESTED_CROSSING = "untested crossing"
BEYOND_REACH = "beyond reach"
FEW_WAVES = "few waves"
FORBIDDEN_SPIN = "forbidden spin"
LIGHT_STATE = "light state"
LOOSE_BOUND = "loose bound"
PAST_BOUND = "past outer bound"
WIDE_GAP = "wide gap"
FEW_STEPS = "too few steps"
NOT_UNITARY = "not unitary"
SHORT = "short of inner bound"
CROSSED = "crossed bounds"
# This is the advice for a row that lies past a known bound, although larger truncations settled.
SETTLED_FURTHER_ON = "it lies past a known bound: use the largest truncation, which has settled"

# With one of these a row loses its number.
REFUTING = frozenset({INACCURATE, NOT_OPTIMAL, NOT_UNITARY})
# These belong to the bound states, to smin or to dispboot itself, and no sizes mend them.
OF_THE_QUESTION = frozenset({FORBIDDEN_SPIN, LIGHT_STATE, OPEN_THRESHOLD, CROSSED})
# Where a cause is flagged, the cures of its symptoms would lead astray, and are not given.
_CAUSES = frozenset({OPEN_THRESHOLD, BEYOND_REACH, FEW_WAVES, FORBIDDEN_SPIN, LIGHT_STATE})
_SYMPTOMS = frozenset({UNDER_CONSTRAINED, PAST_BOUND, WIDE_GAP, SHORT, BROKEN_CROSSING})


class _Explanation(NamedTuple):
    meaning: str
    cure: str


_SOLVE_AGAIN = "delete it and run again, and if the flag stays, use solver: sdpb"
_MORE_DIGITS = "lower lmax or smax, or use solver: sdpb"
_IMPOSE_MORE = (
    "use collocate_to: auto and smax: 72, with the subtraction and t_window that auto chooses; "
    "if you have done so, or cannot, raise lmax, smax and ns"
)
_EXPLANATIONS = {
    NOT_AUDITED: _Explanation("its audit did not finish", "run again"),
    INACCURATE: _Explanation(
        "it does not have the reported values or breaks its own constraints", "raise precision.bits"
    ),
    NOT_OPTIMAL: _Explanation("its value is not the one that its multipliers prove", _SOLVE_AGAIN),
    UNPROVEN: _Explanation("it has no multipliers, or they do not hold", _SOLVE_AGAIN),
    LOOSE_SOLVE: _Explanation("rounding stopped the solver short of its tolerance", _MORE_DIGITS),
    THIN: _Explanation(
        "the feasible set is too thin for doubles, so the optimum may lie further out", _MORE_DIGITS
    ),
    UNDER_CONSTRAINED: _Explanation("no amplitude has this g0 or g2", _IMPOSE_MORE),
    COARSE_GRID: _Explanation(
        "it breaks unitarity between the energies", "raise ns, with grid: auto"
    ),
    LOOSE_BAND: _Explanation(
        "between the energies it passes its cutoff or leaves a band of phase shifts", "raise ns"
    ),
    LOOSE_TAIL: _Explanation("it breaks unitarity above smax", "raise nlin, with grid: auto"),
    OPEN_THRESHOLD: _Explanation(
        "smin is no cutoff: the amplitude starts at s = 4, and nothing keeps it unitary below smin",
        "leave out smin, and use the key cutoff",
    ),
    NEGATIVE_CROSS_SECTION: _Explanation(
        "Im M(s, 0) is negative above smax", "use grid: auto, and if the flag stays, raise nlin"
    ),
    BROKEN_CROSSING: _Explanation(
        "M(s,t) differs from M(t,s)",
        "raise lmax, or narrow t_window and, at order 2, use subtraction: tied",
    ),
    UNTESTED_CROSSING: _Explanation(
        "there are too few t nodes to compare M(s,t) with M(t,s)", "raise lmax"
    ),
    BEYOND_REACH: _Explanation(
        "the collocation goes so far past its reach in s that an estimate can collapse",
        "use collocate_to: auto, with the subtraction and t_window that it chooses; "
        "at a fractional order, raise lmax or lower smax",
    ),
    FEW_WAVES: _Explanation(
        "lmax is so small for these energies and bound states that an estimate can collapse",
        "raise lmax and kmax, to 24 or more; if they are that large, lower smax",
    ),
    FORBIDDEN_SPIN: _Explanation(
        "a state of spin 4 or more cannot couple without a lighter one of spin 2, "
        "so its coupling here is an effect of the truncation",
        "add a lighter state of spin 2 to particles, or take this one out",
    ),
    LIGHT_STATE: _Explanation(
        "a bound state has a mass below 1, so two of them open a cut below s = 4, and the "
        "assumptions of every estimate and outer bound cannot hold",
        "use a mass of 1 or more",
    ),
    LOOSE_BOUND: _Explanation(
        "it holds, but lies more than 0.2% from what its search aimed at",
        "try another nt or nmax",
    ),
    PAST_BOUND: _Explanation(
        "no amplitude has this value, so the truncation imposes too little", _IMPOSE_MORE
    ),
    WIDE_GAP: _Explanation(
        "it lies too far inside its outer bound to be of use",
        "raise lmax and kmax, with collocate_to: auto where it applies; "
        "if the estimate then stays, raise dual.nt",
    ),
    FEW_STEPS: _Explanation(
        "the ladder has solved fewer than three sizes, so the error is not known",
        "raise budget",
    ),
    NOT_UNITARY: _Explanation(
        "the amplitude of its inner bound fails the check, and so gives no value",
        "try another nmax",
    ),
    SHORT: _Explanation(
        "a unitary amplitude reaches further, so the truth lies beyond the estimate",
        "quote the inner bound, or raise lmax and kmax, with collocate_to: auto where it applies",
    ),
    CROSSED: _Explanation(
        "an inner bound lies past an outer bound, which cannot be, so dispboot has a bug",
        "trust neither number, and please report this with the study's config.yaml",
    ),
}
# On a ladder, this takes the place of each cure that is about the sizes.
_CLIMB_FURTHER = "the ladder stopped before it had mended this, and its advice says why"
_NOT_OF_THE_SIZES = OF_THE_QUESTION | {NOT_AUDITED, FEW_STEPS}


def joined(flags: Iterable[str]) -> str:
    """Return the `audit` column, with each flag once."""
    return "; ".join(dict.fromkeys(flags)) or OK


def flags_in(audit: str) -> list[str]:
    """Return the flags in an `audit` column, which are none if it is `ok` or empty."""
    return [flag for flag in audit.split("; ") if flag not in ("", OK)]


def raised_by(audits: Iterable[str]) -> list[str]:
    """Return each flag among these `audit` columns, once."""
    return list(dict.fromkeys(flag for audit in audits for flag in flags_in(audit)))


def refutes(audit: str) -> bool:
    """Tell whether these flags say that the solution is not what it claims to be."""
    return not REFUTING.isdisjoint(flags_in(audit))


def is_past(audit: str) -> bool:
    """Tell whether these flags say that no amplitude has the solution's values."""
    return not {PAST_BOUND, UNDER_CONSTRAINED}.isdisjoint(flags_in(audit))


def advice(audit: str) -> str:
    """Return what to change in a study whose solution has this `audit` column."""
    return "; ".join(dict.fromkeys(_EXPLANATIONS[flag].cure for flag in _to_mend(audit)))


def meaning_of(flag: str) -> str:
    """Return what a flag means, or "" if it is not known."""
    return _EXPLANATIONS[flag].meaning if flag in _EXPLANATIONS else ""


def explanations(audits: Iterable[str], on_a_ladder: bool = False) -> list[str]:
    """Return a line for each flag among these `audit` columns: what it means, and what helps."""
    audits = list(audits)
    to_mend = {flag for audit in audits for flag in _to_mend(audit)}

    def line(flag: str) -> str:
        meaning, cure = _EXPLANATIONS[flag]
        cure = _CLIMB_FURTHER if on_a_ladder and flag not in _NOT_OF_THE_SIZES else cure
        return f"{flag}: {meaning}; {cure if flag in to_mend else 'mend the other flags first'}"

    return [line(flag) if flag in _EXPLANATIONS else flag for flag in raised_by(audits)]


def _to_mend(audit: str) -> list[str]:
    """Return the flags whose cures are worth giving: all but the symptoms of a flagged cause."""
    raised = [flag for flag in flags_in(audit) if flag in _EXPLANATIONS]
    return raised if _CAUSES.isdisjoint(raised) else [f for f in raised if f not in _SYMPTOMS]
