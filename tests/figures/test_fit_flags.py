"""An estimate's Regge fit is flagged if the inner bound's amplitude grows otherwise."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from stored_solutions import SCALAR, extreme

from dispboot.figures.fit_flags import unlike_inner, with_fit_flags
from dispboot.methods.inner.problem import InnerProblem
from dispboot.physics.theory import Theory


def line(label, window, offset=0.0, spike_at=None):
    t = np.linspace(-window, window, 4 * window + 1)
    return pd.DataFrame({"goal": label, "t": t, "alpha": 1.2 + 0.2 * t + offset + (t == spike_at)})


def as_inner(record, **theory):
    return replace(record, problem=InnerProblem(nmax=4, theory=Theory(**theory)))


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"offset": -0.05}, []),
        ({"spike_at": -1}, []),
        ({"offset": -0.2}, ["estimate"]),
        ({"spike_at": 2}, ["estimate"]),
    ],
)
def test_only_the_estimate_is_flagged_and_only_for_a_difference_at_positive_t(change, expected):
    records = {"estimate": extreme("free"), "inner": as_inner(extreme("free"))}
    exponents = pd.concat([line("estimate", 2, **change), line("inner", 4)])
    assert unlike_inner(records, exponents) == expected


def test_an_inner_bound_on_another_question_or_theory_says_nothing():
    exponents = pd.concat([line("estimate", 2, offset=1), line("inner", 4)])
    for other in (as_inner(extreme("free", 1)), as_inner(extreme("free"), particles=(SCALAR,))):
        assert unlike_inner({"estimate": extreme("free"), "inner": other}, exponents) == []


def test_the_flags_of_a_fit_follow_those_of_the_audit():
    audits, reliable = ["ok", "coarse grid", "ok"], [True, False, True]
    table = pd.DataFrame({"goal": list("abc"), "audit": audits, "reliable": reliable})
    assert with_fit_flags(table, ["a", "b"])["audit"].tolist() == [
        "growth unlike inner bound",
        "coarse grid; fit above smax; growth unlike inner bound",
        "ok",
    ]
