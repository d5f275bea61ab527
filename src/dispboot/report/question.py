"""The question of a study in words: its theory, its conditions and its goals."""

from collections.abc import Iterator

from dispboot.config.study import Study
from dispboot.physics.goals import Goal
from dispboot.tables.phrases import bound_states_text, conventions, listed, setting_name

# A scan with more values than this is given by their number and their range.
_MOST_LISTED = 8


def question_text(study: Study) -> str:
    """Return what the study asks, as one or two questions."""
    asked = []
    if study.axes:
        asked.append("Which values can {} and {} have together?".format(*study.axes))
    if study.goals:
        verb = "are" if study.goals[1:] else "is"
        asked.append(f"What {verb} {listed(f'the {goal_words(goal)}' for goal in study.goals)}?")
    return " ".join(asked)


def goal_words(goal: Goal) -> str:
    return f"{'largest' if goal.sign > 0 else 'smallest'} {goal.quantity}"


def premises(study: Study) -> Iterator[tuple[str, str]]:
    """Yield a heading and a sentence for each thing that the question takes as given."""
    yield "Theory", _theory(study)
    if notes := conventions(study):
        yield "Conventions", " ".join(notes)
    if conditions := study.shared_conditions:
        yield "Conditions", f"{conditions}."
    if scans := [f"{setting_name(key)} is {_values(study, key)}" for key in study.varied]:
        yield "Cases", f"T{'; '.join(scans)[1:]}."
    yield "Truncation", _truncation(study)


def _theory(study: Study) -> str:
    counts = {case.problem.theory.flavours for case in study.cases}
    count = str(*counts) if len(counts) == 1 else "N"
    scattered = "Identical scalars" if counts == {1} else f"{count} flavours of scalars"
    bound = bound_states_text(study)
    first = study.cases[0].setting
    order = "" if "order" in study.varied else first.get("order", "")
    relation = f" The dispersion relation has the order {order:g}." if order else ""
    return f"{scattered} of mass 1 scatter, with {bound or 'no bound state'}.{relation}"


def _values(study: Study, column: str) -> str:
    """Return the values that the cases have in a column, as "1, 2 or 3"."""
    values = list(dict.fromkeys(c.setting[column] for c in study.cases if column in c.setting))
    if len(values) > _MOST_LISTED:
        return f"one of {len(values)} values from {min(values):g} to {max(values):g}"
    return listed((own if isinstance(own, str) else f"{own:g}" for own in values), "or")


def _truncation(study: Study) -> str:
    if study.ladder:
        accuracy = f"{100 * study.ladder.accuracy:g}%"
        return f"dispboot raised the sizes step by step, aiming at an accuracy of {accuracy}."
    sizes = [case.truncation for case in study.cases]
    values = {size: sorted({own[size] for own in sizes}) for size in sizes[0]}
    ends = ((size, dict.fromkeys((own[0], own[-1]))) for size, own in values.items())
    given = ", ".join(f"{size} {' to '.join(map(str, own))}" for size, own in ends)
    count = len({tuple(own.items()) for own in sizes})
    which = " The table has the tightest bounds, and any estimate at its largest sizes."
    return f"{given}.{which * (count > 1 and bool(study.goals))}"
