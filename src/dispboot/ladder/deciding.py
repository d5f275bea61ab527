"""Which tracks of a ladder take a further step, and what is said if they cannot."""

from collections.abc import Sequence
from dataclasses import replace

from dispboot.ladder.climb import Climb, Decision
from dispboot.ladder.kinds import standings
from dispboot.ladder.question import Lack
from dispboot.units import duration_text, percent_text

# A workflow lists its jobs beforehand, so it has this many turns at most. That is more than the
# steps that all three sides can add to the first.
MOST_TURNS = 20
# The first turn starts before any job has been timed. So it plans with this share of a user's
# budget, which leaves room for a slow machine.
_UNTIMED_SHARE = 0.5


def first_decision(climb: Climb) -> Decision:
    """Return the steps of the first turn: as many as any answer needs, if the budget allows."""
    heights = climb.fewest
    if climb.ladder.budget and not climb.ladder.is_recorded:
        heights = climb.affordable(climb.lowest, heights, _UNTIMED_SHARE * climb.budget)
    return Decision(heights, [height - 1 for height in heights])


def decide(climb: Climb, before: Decision, turn: int) -> Decision:
    """Return the decision after the turn with this number, which took the steps of `before`."""
    heights, found = before.heights, list(standings(climb, before.heights))
    shown = {track: step for own in found for track, step in own.shown.items()}
    decision = Decision(heights, [shown[i] for i in sorted(shown)], True, climb.pace(heights))
    wanted = _raised(climb, heights, [lack for own in found for lack in own.lacks])
    reached = climb.affordable(heights, wanted, climb.budget / decision.pace)
    if reached == heights or turn == MOST_TURNS:
        return decision
    return replace(decision, heights=reached, is_final=False)


def advice(climb: Climb, last: Decision, lacks: Sequence[Lack]) -> str:
    """Return what an answer lacks when the climb has ended, and why it went no further."""
    if not lacks:
        return ""
    accuracy = percent_text(climb.ladder.accuracy)
    reached = f"at an accuracy of {accuracy}, {', and '.join(lack.text for lack in lacks)}"
    wanted = _raised(climb, last.heights, lacks)
    tracks = [lack.track for lack in lacks if lack.track is not None]
    if not last.is_final:
        ending = "a job failed before the ladder had ended"
    elif not tracks:
        ending = "no further step can mend that"
    elif climb.ladder.is_recorded:
        ending = "leave out `steps` to let the ladder climb on"
    elif any(last.heights[i] == climb.top[i] for i in tracks):
        ending = "the ladder has no further rung, so only a truncation of your own can go beyond"
    else:
        spent = last.pace * climb.seconds(last.heights)
        more = last.pace * climb.seconds(wanted) - spent
        ending = (
            f"the ladder stopped at its budget of {duration_text(climb.budget)}: by the cost model "
            f"its steps take {duration_text(spent)}, and the next step would take "
            f"{duration_text(more)} more"
        )
    return f"{reached}; {ending}"


def cost_text(climb: Climb) -> str:
    """Return a sentence on the least and the most processor time that the ladder may take."""
    least, whole = climb.seconds(climb.fewest), climb.seconds(climb.top)
    if climb.ladder.is_recorded:
        return f"its recorded steps take {duration_text(whole)} of processor time"
    limit = "its budget" if climb.ladder.budget else "the default budget"
    most = f"{duration_text(min(whole, climb.budget))}, "
    most += f"which is {limit}" if whole > climb.budget else "with all its rungs"
    if least > climb.budget:
        most += f". The three steps that give an error would take {duration_text(least)}"
        least = climb.seconds(climb.lowest)
    return (
        f"by the cost model, its ladder takes at least {duration_text(least)} of processor time, "
        f"and at most {most}"
    )


def _raised(climb: Climb, heights: Sequence[int], lacks: Sequence[Lack]) -> list[int]:
    """Return the heights with one more step on each track that has a lack and a further rung."""
    lacking = {lack.track for lack in lacks}
    pairs = enumerate(zip(heights, climb.top, strict=True))
    return [min(height + (index in lacking), top) for index, (height, top) in pairs]
