"""Draws the watched columns, with the accepted stretches marked."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from daq.errors import InputError
from daq.pipeline.history import History
from daq.study.steady_log.search import DRAWN_ROWS, Search
from daq.tables import replacing
from daq.wording import count
from reduction.arrays import Floats

MAX_PANELS = 60
_READINGS, _MEANS, _POINT = "#b8c4d0", "#1f4e79", "#1a9850"
_MOST_LABELS = 40


def check_plot(out: Path, panels: int) -> None:
    """Refuse, before a long log is read, a plot that could not be written."""
    if out.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot {out}: the ending chooses the format. End the name in .png, .svg or .pdf.")
    if panels > MAX_PANELS:
        raise InputError(
            f"--plot: {panels} panels are more than the {MAX_PANELS} that fit. Give fewer logs, or watch fewer columns."
        )


def draw(searches: Sequence[Search], out: Path) -> None:
    """A panel for each watched column of each log. Points are numbered as in the table."""
    panels = sum(len(search.watched) for search in searches)
    figure = Figure(figsize=(12, 0.8 + max(2.4 * panels, 4)), layout="constrained")
    axes = iter(figure.subplots(panels, squeeze=False).ravel())
    first_number = 1
    for search in searches:
        for place in range(len(search.watched)):
            _draw_panel(next(axes), search, place, first_number)
        first_number += len(search.points)
    legend = [
        Line2D([], [], color=_READINGS, label="readings"),
        Line2D([], [], color=_MEANS, label="window means"),
        Patch(color=_POINT, alpha=0.15, label="accepted stretch"),
        Patch(color=_POINT, alpha=0.5, label="its mean ± the tolerance"),
    ]
    figure.legend(handles=legend, loc="outside upper center", ncols=len(legend), frameon=False)
    with replacing(out) as file:
        figure.savefig(file, format=out.suffix[1:].lower(), dpi=110)


def _draw_panel(axes: Axes, search: Search, place: int, first_number: int) -> None:
    index = search.watched[place]
    column = search.columns[index]
    tolerance = search.tolerances[column.name]
    for number, dated in enumerate(search.points, first_number):
        edges, mean = (dated.point.t_start, dated.point.t_end), float(dated.point.mean[index])
        axes.axvspan(*edges, color=_POINT, alpha=0.15, linewidth=0)
        axes.fill_between(edges, mean - tolerance.at(mean), mean + tolerance.at(mean), color=_POINT, alpha=0.4, lw=0)
        if len(search.points) <= _MOST_LABELS:
            axes.text(sum(edges) / 2, 0.02, str(number), transform=axes.get_xaxis_transform(), ha="center", va="bottom")
    axes.plot(*_line(search.means, place), color=_MEANS, linewidth=1.2, zorder=3)
    _frame(axes, search, place)
    axes.plot(*_line(search.readings, place), color=_READINGS, linewidth=0.6, zorder=0.5)

    stated = f"{100 * tolerance.value:g} %" if tolerance.relative else f"{tolerance.value:g} {column.unit}".rstrip()
    found = count(len(search.points), "point")
    title = f"{Path(search.origin).name}: {column.name} within {stated}, {found}"
    axes.set_title(title, loc="left", fontsize=10, parse_math=False)
    axes.set_ylabel(column.header, parse_math=False)
    axes.set_xlabel("t [s]")
    axes.margins(x=0)
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.25)


def _line(history: History, place: int) -> tuple[Floats, Floats]:
    """A line that passes through every low and high of one column."""
    rows = history.thinned([history.names[place]], most=DRAWN_ROWS)
    return rows.t.repeat(2), np.hstack([rows.low, rows.high]).ravel()


def _frame(axes: Axes, search: Search, place: int) -> None:
    """Fix the height to what is drawn and the bulk of the readings, so that one open sensor cannot flatten the rest."""
    readings = _line(search.readings, place)[1]
    if np.isfinite(readings).any():
        axes.update_datalim([(0, level) for level in np.nanpercentile(readings, [1, 99])], updatex=False)
    axes.margins(y=0.1)
    axes.set_ylim(axes.get_ylim())
