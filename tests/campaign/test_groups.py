"""Which small jobs share a job of a cluster."""

import random
from graphlib import TopologicalSorter

import pytest

from dispboot.campaign.campaign import Campaign
from dispboot.campaign.groups import groups_of
from dispboot.campaign.workflow import bundle
from dispboot.config.load import load_file, load_mapping

SIZES = {"lmax": 4, "kmax": 4, "smax": 12, "ns": 16, "nlin": 8}


def submitted(campaign):
    """Each job of the cluster with its members, and with the others that it must wait for."""
    groups, members = groups_of(campaign), {}
    for job in campaign.jobs:
        members.setdefault(groups.get(job, job), []).append(job)
    waits = {
        name: {groups.get(needed, needed) for job in jobs for needed in job.needed} - {name}
        for name, jobs in members.items()
    }
    return members, waits


def seconds_on_an_idle_cluster(campaign):
    members, waits = submitted(campaign)
    ends = {}
    for name in TopologicalSorter(waits).static_order():
        start = max((ends[other] for other in waits[name]), default=0)
        ends[name] = start + sum(job.cost.seconds for job in members[name])
    return max(ends.values())


@pytest.mark.parametrize("seed", range(8))
def test_a_group_has_small_jobs_of_one_study_and_never_waits_for_itself(tmp_path, seed):
    generator, studies = random.Random(seed), {}
    for name in "abc"[: 1 + seed % 3]:
        sizes = SIZES | {"lmax": generator.sample([4, 8, 30, 42], 2), "kmax": 20, "ns": 300}
        studies[name] = {"truncation": sizes, "bounds": ["max g0"], "boundary": {"angles": 9}}
        studies[name]["solver"] = generator.choice(["embedded", "sdpb"])
        studies[name]["dual"] = generator.choice([True, False])
    members, waits = submitted(Campaign(load_mapping({"studies": studies}), tmp_path))
    TopologicalSorter(waits).prepare()  # It raises an error for a cycle.
    groups = [jobs for name, jobs in members.items() if isinstance(name, str)]
    assert max(map(len, groups)) in range(2, 41)
    for jobs in groups:
        assert len(studies) == 1 or len({job.study for job in jobs}) == 1
        assert all(job.stage.name != "sdpb" and job.cost.seconds < 60 for job in jobs)
        assert not any(job.stage.is_local for job in jobs)


def test_the_default_run_has_its_estimates_and_outer_bounds_side_by_side(tmp_path):
    campaign = Campaign(load_file(bundle() / "config" / "config.yaml"), tmp_path)
    members, waits = submitted(campaign)
    firsts = [{job.stage.name for job in members[name]} for name in members if not waits[name]]
    assert any({"table", "program", "sweep"} <= own and "outer_bound" not in own for own in firsts)
    assert any("outer_bound" in own for own in firsts)
    assert len(set(groups_of(campaign).values())) <= len(campaign.jobs) / 3


def test_a_scan_takes_about_as_long_as_its_largest_case_in_far_fewer_jobs(tmp_path):
    def campaign_of(ns):
        sizes = {"lmax": 24, "kmax": 24, "smax": 28, "ns": ns, "nlin": 100}
        study = {"truncation": sizes, "boundary": {"angles": 48}}
        return Campaign(load_mapping({"studies": {"scan": study}}), tmp_path)

    scan = campaign_of(list(range(100, 400, 10)))
    whole = sum(job.cost.seconds for job in scan.jobs)
    assert seconds_on_an_idle_cluster(scan) < whole / 5
    assert len(submitted(scan)[0]) < len(scan.jobs) / 4


def test_a_tiny_study_is_one_group(tmp_path):
    study = {"truncation": SIZES, "bounds": ["max g0", "min g0", "max g2"]}
    campaign = Campaign(load_mapping({"studies": {"tiny": study}}), tmp_path)
    assert len(set(groups_of(campaign).values())) == 1
