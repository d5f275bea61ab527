"""What the audit can say of a solution, and what helps against each flag."""

from collections.abc import Iterable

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
BROKEN_CROSSING = "broken crossing"
UNTESTED_CROSSING = "untested crossing"
LOOSE_BOUND = "loose bound"
PAST_BOUND = "past outer bound"

# With one of these a row loses its number.
REFUTING = frozenset({INACCURATE, NOT_OPTIMAL})

_EXPLANATIONS = {
    NOT_AUDITED: "its audit did not finish; run again",
    INACCURATE: "it does not have the reported values or breaks its own constraints; "
    "raise precision.bits",
    NOT_OPTIMAL: "its value is not the one that its multipliers prove; "
    "delete it and run again, and if the flag stays, use solver: sdpb",
    UNPROVEN: "it has no multipliers, or they do not hold; "
    "delete it and run again, and if the flag stays, use solver: sdpb",
    LOOSE_SOLVE: "rounding stopped the solver short of its tolerance; "
    "lower lmax or smax, or use solver: sdpb",
    THIN: "the feasible set is too thin for doubles, so the optimum may lie further out; "
    "lower lmax or smax, or use solver: sdpb",
    UNDER_CONSTRAINED: "no amplitude has this g0 or g2; raise smax, lmax and ns",
    COARSE_GRID: "it breaks unitarity between the energies; raise ns, with grid: auto",
    LOOSE_TAIL: "it breaks unitarity above smax; raise nlin, with grid: auto",
    BROKEN_CROSSING: "M(s,t) differs from M(t,s); "
    "raise lmax, or narrow t_window and, at order 2, use subtraction: tied",
    UNTESTED_CROSSING: "there are too few t nodes to compare M(s,t) with M(t,s); raise lmax",
    LOOSE_BOUND: "it holds, but lies more than 0.2% outside what its search aimed at; "
    "try another nt or nmax",
    PAST_BOUND: "no amplitude has this value, so the truncation is too small; "
    "raise lmax, smax and ns",
}


def joined(flags: Iterable[str]) -> str:
    """The `audit` column."""
    return "; ".join(flags) or OK


def flags_in(audit: str) -> list[str]:
    return [flag for flag in audit.split("; ") if flag not in ("", OK)]


def raised_by(audits: Iterable[str]) -> list[str]:
    """Each flag among these `audit` columns, once."""
    return list(dict.fromkeys(flag for audit in audits for flag in flags_in(audit)))


def refutes(audit: str) -> bool:
    return not REFUTING.isdisjoint(flags_in(audit))


def explanations(audits: Iterable[str]) -> list[str]:
    """A line for each flag among these `audit` columns: what it means, and what helps."""
    raised = raised_by(audits)
    return [f"{flag}: {_EXPLANATIONS[flag]}" if flag in _EXPLANATIONS else flag for flag in raised]
