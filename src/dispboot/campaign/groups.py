"""Which small jobs share one job of a cluster, where starting a job costs more than they do."""

from dispboot.campaign.campaign import Campaign
from dispboot.campaign.result import Result

_GROUP_JOBS = 40
_GROUP_SECONDS = 300
_SMALL_SECONDS = 60
_SMALL_TABLE_SECONDS = 10
_ON_THE_LOGIN_NODE = ("resolved_config", "report")


def groups_of(campaign: Campaign) -> dict[int, str]:
    """By the id of each result. A group is an unbroken run of them, so none waits for itself."""
    groups: dict[int, str] = {}
    run: list[Result] = []
    for result in (r for r in campaign.results if r.stage not in _ON_THE_LOGIN_NODE):
        full = len(run) == _GROUP_JOBS or sum(r.cost.seconds for r in run) > _GROUP_SECONDS
        if full or (run and _owner(run[0]) != _owner(result)):
            run = []
        run = [*run, result] if _is_small(campaign, result) else []
        if run:
            groups[id(result)] = groups.get(id(run[0]), f"small_{len(groups)}")
    return groups


def _owner(result: Result) -> str:
    return result.wildcards.get("study", "")


def _is_small(campaign: Campaign, result: Result) -> bool:
    if result.stage == "table":
        return (
            campaign.config.tables.ranks in (None, 1) and result.cost.seconds < _SMALL_TABLE_SECONDS
        )
    return result.stage != "sdpb" and result.cost.seconds < _SMALL_SECONDS
