"""A study's figures, drawn again from its tables and solutions by the code that saved them."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd
from matplotlib.figure import Figure

from dispboot.config.study import Study
from dispboot.figures import studies
from dispboot.figures.analyses import Wording, analysis_of
from dispboot.figures.style import own_settings
from dispboot.solving.record import Record


class Figures(Mapping[str, Figure]):
    """A study's figures, by the stems of their files. Each is drawn when it is first asked for."""

    def __init__(
        self,
        names: Sequence[str],
        shown: Sequence[Study],
        tables: Mapping[str, Mapping[str, pd.DataFrame]],
        analysed: Mapping[str, Record],
        wording: Wording,
    ) -> None:
        """Keep what the figures with these `names` are drawn from.

        `shown` is the study, followed by those that it is compared with. `tables` are by the name
        of a study and then the stem of a file. `analysed` are the analysed solutions, by label,
        and `wording` is what their figures say of them.
        """
        self._names, self._shown, self._tables, self._analysed = names, shown, tables, analysed
        self._wording = wording
        self._drawn: dict[str, Figure] = {}

    def __getitem__(self, name: str) -> Figure:
        if name not in self._names:
            raise KeyError(f"no figure {name!r}; this study has {', '.join(self._names) or 'none'}")
        if name not in self._drawn:
            with own_settings():
                self._drawn |= self._draw(name)
        return self._drawn[name]

    def __contains__(self, name: object) -> bool:
        """Tell whether there is such a figure. The inherited method would draw it."""
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Figures: {', '.join(self._names) or 'none'}>"

    def _draw(self, name: str) -> dict[str, Figure]:
        """Return this figure by its name, with any other that comes from the same analysis."""
        study = self._shown[0]
        if name == "boundary":
            alike = [other for other in self._shown if other.axes == study.axes]
            return {name: studies.region_figure(alike, self._table)}
        if name == "scan":
            return {name: studies.scan_figure([s for s in self._shown if s.goals], self._table)}
        if name == "convergence" and study.ladder:
            own = self._tables[study.name]
            return {name: studies.ladder_figure(study, own["convergence"], own.get("bounds"))}
        if name == "convergence":
            return {name: studies.convergence_figure(study, self._table(study, "bounds"))}
        kind = "regge" if name == "resonances" else name
        made = analysis_of(self._analysed, kind, study.analysis_settings, self._wording)
        return {own: drawing() for own, (_, drawing) in made.items()}

    def _table(self, study: Study, stem: str) -> pd.DataFrame:
        return self._tables[study.name][stem]
