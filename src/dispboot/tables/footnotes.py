"""The marks on the numbers of table.tex, and the notes below it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product
from string import ascii_lowercase

from dispboot.audit import flags
from dispboot.config.study import Study
from dispboot.methods.problem import Side
from dispboot.solvers.program import Status
from dispboot.tables.best import Best
from dispboot.tables.cells import RIGOUR
from dispboot.tables.headings import heading
from dispboot.tables.latex import latex_text
from dispboot.tables.marks import flags_note
from dispboot.tables.outer import CERTIFIED, CHECKED
from dispboot.tables.phrases import bound_states, conventions, listed

# The marks are set in maths, since their forms in text need a font that may exist only as a bitmap.
_FLAGGED, _LOOSE, _UNSETTLED, _SLACK, _PROVED = r"$\dag$", r"$\ddag$", r"$\S$", r"$\P$", r"$\ast$"
_DOUBTS = {
    _LOOSE: "The bound holds, but is loose.",
    _UNSETTLED: "The estimate has not settled as the truncation grows.",
    _SLACK: "The region may reach further, between the points of its boundary.",
}
_INFEASIBLE = (
    "An inner bound or an estimate is infeasible if its truncation cannot meet the conditions. "
    "Only an infeasible outer bound excludes them."
)
_MEANINGS = {
    Side.INNER: "Inner bounds are reached by amplitudes whose unitarity was checked in floating "
    "point, and are rounded inwards.",
    Side.ESTIMATE: "Estimates are the optima of a truncated problem, and can miss on either side.",
    Side.OUTER: "Outer bounds are rounded outwards.",
}


class Footnotes:
    """The notes on the `columns` of one study's table, which have each side's numbers.

    Where the numbers of a side come from several truncations, a letter tells which.
    """

    def __init__(self, study: Study, columns: Mapping[Side, Sequence[Best]]) -> None:
        self._study = study
        truncated = (best for side in (Side.INNER, Side.ESTIMATE) for best in columns.get(side, ()))
        self._has_infeasible = any(best.text == Status.INFEASIBLE for best in truncated)
        self._numbers = {side: [b for b in own if b.is_number] for side, own in columns.items()}
        rigours = {best.rigour for best in self._numbers.get(Side.OUTER, ())}
        self._rigours = [word for word in (CERTIFIED, CHECKED) if word in rigours]
        letters = ("".join(own) for n in count(1) for own in product(ascii_lowercase, repeat=n))
        self._letters: dict[Side, dict[tuple, str]] = {}
        for side, numbers in self._numbers.items():
            distinct = sorted({tuple(best.sizes.items()) for best in numbers})
            self._letters[side] = {own: next(letters) if distinct[1:] else "" for own in distinct}

    def marks(self, side: Side, best: Best) -> list[str]:
        """Return the marks of one of the side's numbers."""
        marks = {
            self._letters[side][tuple(best.sizes.items())]: True,
            _PROVED: best.rigour == CERTIFIED and CHECKED in self._rigours,
            _FLAGGED: bool(best.flags),
            _LOOSE: best.is_loose,
            _UNSETTLED: best.is_unsettled,
            _SLACK: best.has_slack,
        }
        return [mark for mark, applies in marks.items() if mark and applies]

    def lines(self) -> Iterator[str]:
        """Yield a note on each side that has a number, and then one on each mark of doubt."""
        if not self._study.goals:
            yield "The rows are the ends of the two axes of the allowed region."
        if states := bound_states(self._study):
            named = "The bound states are" if states[1:] else "The bound state is"
            yield latex_text(f"{named} {listed(states)}.")
        yield from conventions(self._study)
        if any(case.problem.theory.has_flavours for case in self._study.cases):
            yield "A wave's lower index is its spin, and its upper index is its isospin."
        if conditions := self._study.shared_conditions:
            yield f"Every row has these conditions: {latex_text(conditions)}."
        for side in (side for side, numbers in self._numbers.items() if numbers):
            yield " ".join([_MEANINGS[side], *self._certainty(side), *self._truncations(side)])
        if self._has_infeasible:
            yield _INFEASIBLE
        numbers = [(side, best) for side, own in self._numbers.items() for best in own]
        if audits := [flags.joined(best.flags) for _, best in numbers if best.flags]:
            note = flags_note(audits)
            yield rf"\textsuperscript{{{_FLAGGED}}}{latex_text(note[0].upper() + note[1:])}."
        used = {mark for pair in numbers for mark in self.marks(*pair)}
        yield from (rf"\textsuperscript{{{m}}}{text}" for m, text in _DOUBTS.items() if m in used)

    def _certainty(self, side: Side) -> Iterator[str]:
        """Yield what the error of the estimates means, or the rigour of the outer bounds."""
        if side is Side.ESTIMATE and any("±" in best.text for best in self._numbers[side]):
            yield "The error is judged from their steps as the truncation grows."
        if side is Side.OUTER:
            which = [f"Those marked {_PROVED}", "The others"] if self._rigours[1:] else ["They"]
            for subject, word in zip(which, self._rigours, strict=True):
                yield f"{subject} are {word}: {RIGOUR[word]}."

    def _truncations(self, side: Side) -> Iterator[str]:
        """Yield which truncation each number has, and why that one."""
        letters = self._letters[side]
        if not (names := [heading(size) for size, _ in next(iter(letters))]):
            return
        truncations = {tuple(case.truncation.items()) for case in self._study.cases}
        is_chosen = self._study.ladder or (side is self._study.side and len(truncations) > 1)
        choice = "the largest solved" if side is Side.ESTIMATE else "that of the tightest bound"
        each = (
            _bracketed([f"{n:g}" for _, n in own]) + (f"~[{letter}]" if letter else "")
            for own, letter in letters.items()
        )
        lead = f"The truncation is {choice}," if is_chosen else "The truncation is"
        yield f"{lead} {_bracketed(names)}~= {'; '.join(each)}."


def _bracketed(items: Sequence[str]) -> str:
    return f"({',~'.join(items)})" if items[1:] else items[0]
