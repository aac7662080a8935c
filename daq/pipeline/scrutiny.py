"""Holds a run's readings against each other: at every point, and every few windows while a point is averaging."""

from collections import deque
from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

import numpy as np

from daq.pipeline.events import Kind, News
from daq.rig import Rig
from reduction.arrays import Floats
from reduction.diagnosis import Examination, Examiner, Habit, Judge, Judgement
from reduction.diagnosis.comparisons import median
from reduction.diagnosis.evidence import parts
from reduction.steady import Window
from reduction.steady.points import mean_of

WINDOWS_FOR_A_LOOK = 5
_POINTS_REMEMBERED = 8
_CLEAN_LOOKS = 2
"""A doubt is over after so many looks without it, so that a sensor on the edge is not announced again and again."""


@dataclass(frozen=True)
class Look:
    """Some consecutive windows, which are those of a point or else the latest few."""

    windows: Sequence[Window]
    is_point: bool = False
    forced: bool = False

    @property
    def noise(self) -> Floats:
        """Of each channel's mean. Medians keep the jump of a sensor that comes loose from passing for its noise."""
        means, sds = (np.array([getattr(w, name) for w in self.windows]) for name in ("mean", "sd"))
        steps = np.abs(np.diff(means, axis=0)) if len(means) > 1 else np.zeros_like(means)
        return standard_error(np.hypot(*(np.nan_to_num(median(each, 0)[0]) for each in (sds, steps))), len(means))


def standard_error(sd: Floats, windows: float | Floats) -> Floats:
    """Of a mean, on the safe side: each window counts as one reading. A stored point tells no more than this needs."""
    return sd / np.sqrt(windows)


class Scrutiny:
    """`preview` is what the latest steady windows say of the point to come, or None while the rig is not steady."""

    def __init__(self, rig: Rig) -> None:
        self._rig = rig
        self.preview: Judgement | None = None
        self._latest: deque[Window] = deque(maxlen=min(WINDOWS_FOR_A_LOOK, rig.averaging.repeats))
        self._until_look = 0
        self._was_whole = True
        self._habits: deque[Habit] = deque(maxlen=_POINTS_REMEMBERED)
        self._accusing: deque[tuple[float, Examination]] = deque(maxlen=rig.averaging.repeats)
        self._announced: set[str] = set()
        self._clean = 0

    def due(self, window: Window, *, steady: bool, whole: bool) -> Look | None:
        """The look to take after this window, if any.

        `steady` says that enough windows in a row have been, and `whole` that this one has every headline result.
        """
        if whole != self._was_whole:  # the earlier windows would hide that
            self._latest.clear()
            self._until_look, self._was_whole = 0, whole
        self._latest.append(window)
        self._until_look = self._until_look - 1 if steady else 0
        if not steady or self._until_look > 0:
            return None
        self._until_look = WINDOWS_FOR_A_LOOK
        return Look(tuple(self._latest))

    def look_again(self) -> None:
        """Forget the preview, which no longer says what will go into the point."""
        self.preview, self._until_look = None, 0

    def examine(self, looks: Sequence[Look], excluded: Set[str]) -> list[tuple[Examination, list[News]]]:
        """What each look finds, and what is to be announced of it. The looks are in the order of time."""
        model = self._rig.model
        found: list[tuple[Examination, list[News]]] = []
        for rows in parts(model, len(looks)):
            part = looks[rows]
            means = dict(zip(model.channels, np.array([mean_of(each.windows) for each in part]).T.copy(), strict=False))
            noise = dict(zip(model.channels, np.array([each.noise for each in part]).T.copy(), strict=False))
            examiner = Examiner(model, means, excluded, noise)
            for row, look in enumerate(part):
                examination = examiner.examine(row, self._habits)
                if look.is_point:
                    examination = self._with_looks(examination, look, excluded)
                    if not (examination.findings or look.forced):
                        self._habits.append(examiner.habit(row))
                    found.append((examination, []))
                else:
                    found.append((examination, self._preview(examiner.values(row), examination, look, excluded)))
        return found

    def _with_looks(self, own: Examination, point: Look, excluded: Set[str]) -> Examination:
        """A sensor that lies for only a part of the point is diluted in its mean, but a look has seen it."""
        for t_start, seen in reversed(self._accusing):
            if t_start >= point.windows[0].t_start and not own.suspects:
                standing = [each for each in seen.findings if each.suspects and excluded.isdisjoint(each.errors)]
                own = replace(own, findings=standing or own.findings)
        return own

    def _preview(
        self, values: dict[str, float], examination: Examination, look: Look, excluded: Set[str]
    ) -> list[News]:
        self.preview = preview = Judge(self._rig.model, self._rig.headline, excluded)(values, examination, None)
        if examination.suspects:
            self._accusing.append((look.windows[0].t_start, examination))
        if preview.verdict != "good":
            names = set(preview.suspects) | {name for name in self._rig.headline if np.isnan(values[name])}
            new, self._clean = names - self._announced, 0
            self._announced |= names
            channel = next(iter(preview.suspects), "")
            return [News(Kind.DOUBT, "warning", " ".join(preview.advice), channel)] if new else []
        self._clean += 1
        if not self._announced or self._clean < _CLEAN_LOOKS:
            return []
        self._announced = set()
        return [News(Kind.DOUBT_CLEARED, "info", "The readings agree with each other again.")]
