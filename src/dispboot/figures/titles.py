"""The title of a figure, which names the bound states and says what is held."""

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure

from dispboot.config.study import Study
from dispboot.figures.style import plain
from dispboot.tables.phrases import bound_states_text

# A title has this size in points, at which an inch holds at least so many letters.
_SIZE, _LETTERS_PER_INCH = 9, 14


def held_lines(studies: Sequence[Study]) -> list[str]:
    """Return a line on what the studies hold, or one for each if they differ in that."""
    held = {study.name: _held(study) for study in studies}
    if len(set(held.values())) == 1:
        return [f"With {text}" for text in set(held.values()) if text]
    return [f"{name}: with {text}" for name, text in held.items() if text]


def titled(figure: Figure, lines: Sequence[str]) -> Figure:
    """Return the figure with these lines of plain text above any title that it has."""
    width = int(_LETTERS_PER_INCH * figure.get_figwidth())
    if wrapped := [plain(part) for line in lines for part in textwrap.wrap(line, width)]:
        figure.suptitle("\n".join(filter(None, [*wrapped, figure.get_suptitle()])), fontsize=_SIZE)
        figure.set_figheight(figure.get_figheight() + 1.2 * _SIZE / 72 * len(wrapped))
    return figure


def _held(study: Study) -> str:
    return "; ".join(filter(None, [bound_states_text(study), study.shared_conditions]))
