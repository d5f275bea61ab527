"""The captions of the report's figures."""

from dispboot.config.study import Study
from dispboot.methods.problem import Side

# These are by the stem of each figure's file.
_OF_AN_ANALYSIS = {
    "amplitude": "The growth of the amplitude at fixed t, along rays in the complex s plane.",
    "partial_waves": "The partial waves of the extremal amplitudes.",
    "phase_shifts": "Phase shifts and the moduli of the partial-wave S-matrix.",
    "cross_section": "The total cross section.",
    "regge": "The fitted growth exponent α(t), with its straight line.",
    "resonances": "Peaks of dδ/ds beside the resonances that the trajectory predicts.",
}
_OF_A_REGION = {
    Side.ESTIMATE: "The allowed region. Each dot is an extremal amplitude, and the line through "
    "the dots is the estimate. A cross is an amplitude that the audit flagged.",
    Side.OUTER: "The outer bound on the allowed region: no amplitude lies outside the polygon.",
    Side.INNER: "The allowed region.",
}
_ON_A_COUPLING = " Where the line meets an axis without a dot, it is extrapolated."
_OF_THE_STEPS = (
    "The steps of the ladder. A step's move is its change from the one before, and the thick grey "
    "line is the accuracy that was asked for."
)
_AGAINST = {"convergence": "the sizes of its truncation", "scan": "what the study scans"}


def caption(study: Study, stem: str) -> str:
    """Return the caption of the study's figure whose file has this stem."""
    if stem in _OF_AN_ANALYSIS:
        return _OF_AN_ANALYSIS[stem]
    if stem == "convergence" and study.ladder:
        return _OF_THE_STEPS
    if stem == "boundary":
        has_feet = study.estimates and any(axis.is_squared for axis in study.axes or ())
        return _OF_A_REGION[study.side] + _ON_A_COUPLING * bool(has_feet) + _on_the_bounds(study)
    return f"Each {study.side.value} against {_AGAINST[stem]}.{_on_the_bounds(study)}"


def _on_the_bounds(study: Study) -> str:
    has_outer_beside = Side.OUTER in study.sides and study.side is not Side.OUTER
    if Side.INNER in study.sides:
        rest = " Between that and the outer bound, in the grey shading, the answer is still open."
        return " Unitary amplitudes reach as far as the inner bound." + rest * has_outer_beside
    beside = " The solid line is the outer bound, and the gap between the two is shaded."
    return beside * has_outer_beside
