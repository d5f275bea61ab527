"""The error on random spectra: measured afresh, which takes hours, and as the manual quotes it."""

import pytest
from commands import ROOT, rows
from honesty import SEEDS, add_trials, is_ok_and_past, is_within_error, states_text, study_of

PUBLISHED = ROOT / "results" / "published" / "ladder" / "honesty.csv"


def assert_honest(trials):
    assert [int(row["seed"]) for row in trials] == list(SEEDS)
    assert sum(map(is_within_error, trials)) >= 0.9 * len(trials)
    assert not any(map(is_ok_and_past, trials))


@pytest.mark.slow
def test_the_next_step_lies_within_the_error_and_no_clean_value_is_past_a_tight_bound(tmp_path):
    add_trials(tmp_path, tmp_path / "honesty.csv", SEEDS)
    assert_honest(rows(tmp_path / "honesty.csv"))


def test_the_manual_quotes_the_published_trials_of_these_spectra():
    trials, page = rows(PUBLISHED), (ROOT / "docs" / "ladder.md").read_text("utf-8")
    assert_honest(trials)
    assert all(row["particles"] == states_text(study_of(int(row["seed"]))) for row in trials)
    settled = [row for row in trials if row["verdict"] == "settled"]
    for label, own in (("all", trials), ("`settled`", settled)):
        assert f"| {label} | {len(own)} | {sum(map(is_within_error, own))} |" in page
