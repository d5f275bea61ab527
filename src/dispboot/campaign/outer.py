"""The searches, evaluations and proofs of a study's outer bounds, with identities and costs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from dispboot.analysis.outer.findings import proof_file
from dispboot.analysis.solves import Share
from dispboot.campaign import costs, layout
from dispboot.campaign.result import Result
from dispboot.config.study import Study
from dispboot.identity import identity
from dispboot.physics.problem import Problem

# By its place in the order in which they can be made.
_Placed = tuple[tuple[int, int], Result]


def outer_results(
    study: Study, out: Path, sdpb_settings: Callable[[Problem], list[int]]
) -> list[Result]:
    """Round by round. `sdpb_settings` gives the precision and the most iterations."""
    placed = [
        entry
        for folder, problem in layout.outer_problems(study).items()
        for entry in _of_problem(study, problem, folder, out, sdpb_settings(problem))
    ]
    return [result for _, result in sorted(placed, key=lambda entry: entry[0])]


def _of_problem(
    study: Study, problem: Problem, folder: str, out: Path, sdpb: list[int]
) -> Iterator[_Placed]:
    by_sdpb = study.entry.solver == "sdpb"
    settings = [problem.to_json(), study.held, study.entry.solver, sdpb if by_sdpb else None]
    place = {"study": study.name, "outer": folder}
    rounds: dict[int, int] = {}  # their sizes so far, which decide the directions
    for name, asked in layout.outer_searches(study, problem).items():
        question: list[Any]
        if isinstance(asked, Share):
            stage, number, count = "outer_sweep", asked.round, len(asked.indices)
            own = {"round": str(number), "share": str(asked.number)}
            rounds[number] = asked.indices.stop
            question = [study.axes, rounds, list(asked.indices)]
        else:
            stage, number, count = "outer_bound", 0, 1
            own, question = {"goal": name}, [asked.weights_on(study.axes)]
        files = [out / study.name / layout.functional_file(folder, asked)]
        answered = identity("search", settings, *question)
        search = Result(stage, place | own, files, answered, costs.search_cost(problem, count))
        step, steps = replace(search, wildcards=place | {"solve": name}), [search]
        if by_sdpb:
            pose, run, collect = costs.outer_sdpb_costs(problem, count, sdpb[0])
            steps = [
                replace(step, stage="sdpb_pose", cost=pose),
                replace(step, stage="sdpb", cost=run),
                replace(search, stage=f"sdpb_{stage}", cost=collect),
            ]
        evaluation = Result(
            "evaluation",
            step.wildcards,
            [out / study.name / layout.evaluation_file(folder, name)],
            identity("evaluation", answered),
            costs.evaluation_cost(problem, count),
            steps[-1:],
        )
        steps.append(evaluation)
        if study.entry.certify:
            proved = identity(
                "proof", evaluation.identity, [*map(str, study.held_exactly.values())]
            )
            cost, files = costs.proof_cost(problem, count), [proof_file(evaluation.files[0])]
            steps.append(Result("proof", step.wildcards, files, proved, cost, [evaluation]))
        yield from (((number, i), result) for i, result in enumerate(steps))
