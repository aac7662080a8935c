"""One strip chart: lines that are named at their right-hand ends, over the marks of the run."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QGuiApplication, QPainter

from daq.gui.plots.base import SMALL, new_plot
from daq.gui.text import CENTRE, RIGHT, draw_text
from daq.gui.theme import Theme
from daq.gui.verdict import Tone
from daq.live.status import ChannelState
from daq.wording import clock_span, figure
from reduction.arrays import Floats

_TITLE_HEIGHT = 18
_NAMES_WIDTH = 152
_ROW = 15
_TIME_STEPS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


class Mark(NamedTuple):
    t: float
    sign: str
    tone: Tone
    text: str


class TimeAxis(pg.AxisItem):
    def tickSpacing(self, low: float, high: float, pixels: float) -> list[tuple[float, float]]:
        least = (high - low) * 80 / max(pixels, 80)
        return [(next((step for step in _TIME_STEPS if step >= least), math.ceil(least / 86400) * 86400), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [clock_span(value) if value >= 0 else "" for value in values]


class Backdrop(pg.GraphicsWidget):
    """Everything on a chart but its lines and axes. Drawing it all at once costs far less than an item for each."""

    def __init__(self, strip: "Strip") -> None:
        super().__init__(strip.plot)
        self._strip = strip
        self.setZValue(-2000)
        strip.plot.geometryChanged.connect(self._fit)

    def _fit(self) -> None:
        self.setGeometry(self.parentItem().rect())

    def paint(self, painter: QPainter, *unused: Any) -> None:
        strip = self._strip
        box = strip.plot.vb.geometry()
        (since, until), (low, high) = strip.plot.vb.viewRange()
        scale = box.width() / (until - since)
        for start, end in strip.steady:
            span = QRectF(box.left() + (start - since) * scale, box.top(), (end - start) * scale, box.height())
            painter.fillRect(span & box, strip.theme.tint("good", 0.14))
        title = QRectF(box.left(), 0, self.width() - box.left(), _TITLE_HEIGHT)
        used = draw_text(painter, title, strip.title, strip.theme.colour("plain"), SMALL, bold=True)
        if strip.clipped:
            draw_text(
                painter, title.adjusted(used + 10, 0, 0, 0), "peaks are off scale", strip.theme.colour("quiet"), SMALL
            )
        for t, width, ink in (
            (strip.present, 2, strip.theme.colour("busy")),
            (strip.pointer, 1, strip.theme.colour("plain")),
        ):
            if since <= t <= until:
                x = box.left() + (t - since) * scale
                painter.fillRect(QRectF(x, box.top(), width, box.height()), ink)
        self._paint_marks(painter, box, [(box.left() + (mark.t - since) * scale, mark) for mark in strip.marks])
        self._paint_names(painter, box, box.bottom() - (strip.values - low) / (high - low) * box.height())

    def _paint_marks(self, painter: QPainter, box: QRectF, marks: list[tuple[float, Mark]]) -> None:
        theme = self._strip.theme
        for x, mark in marks:
            painter.fillRect(round(x), round(box.top()), 1, round(box.height()), theme.tint(mark.tone, 0.55))
        # Where there is no room for all the flags, good news gives way.
        flags: list[QRectF] = []
        for x, mark in sorted(marks, key=lambda each: each[1].tone == "good") if self._strip.flagged else ():
            width = 8 + 8 * len(mark.sign)
            flag = QRectF(min(max(x - width / 2, box.left()), box.right() + 2 - width), box.top(), width, _ROW)
            if any(map(flag.intersects, flags)):
                flag.translate(0, _ROW + 1)
            if not any(map(flag.intersects, flags)):
                painter.fillRect(flag, theme.colour(mark.tone))
                draw_text(painter, flag, mark.sign, QColor(theme.card), 11, bold=True, align=CENTRE)
                flags.append(flag.adjusted(-1, 0, 1, 0))

    def _paint_names(self, painter: QPainter, box: QRectF, heights: Floats) -> None:
        """Each as near to the height of its line as the others allow."""
        strip, room = self._strip, max(int((box.height() + 4) // _ROW), 1)
        listed = len(heights) if len(heights) <= room else room - 1
        bottom = box.bottom() + 2 - (_ROW if listed < len(heights) else 0)
        wanted = np.nan_to_num(heights[:listed], nan=bottom) - _ROW / 2
        left, top = box.right() + 6, box.top() - 2 - _ROW
        for rank, line in enumerate(np.argsort(wanted).tolist()):
            top = min(max(wanted[line], top + _ROW), bottom - (listed - rank) * _ROW)
            row, value = QRectF(left, top, self.width() - left, _ROW), float(strip.values[line])
            colour = strip.theme.colour("quiet") if strip.stale else strip.theme.line(line)
            used = draw_text(painter, row, figure(value) if math.isfinite(value) else "–", colour, SMALL, align=RIGHT)
            draw_text(painter, row.adjusted(0, 0, -used - 4, 0), strip.names[line], colour, SMALL, least=9)
        if listed < len(heights):
            more = f"and {len(heights) - listed} more"
            draw_text(painter, QRectF(left, bottom, _NAMES_WIDTH, _ROW), more, strip.theme.colour("quiet"), SMALL)


class Strip:
    def __init__(self, title: str, names: Sequence[str], theme: Theme, *, first: bool, last: bool, bold: bool) -> None:
        self.title, self.names, self.theme, self.flagged = title, names, theme, first
        self.steady: Sequence[tuple[float, float]] = ()
        self.marks: Sequence[Mark] = ()
        self.values: Floats = np.full(len(names), np.nan)
        """Beside the names: those under the pointer, or else the present ones."""
        self.present = self.pointer = math.nan
        self.stale = self.clipped = False
        self.plot = new_plot(theme, bottom=TimeAxis("bottom"))
        self.plot.layout.setContentsMargins(0, _TITLE_HEIGHT, _NAMES_WIDTH, 0)
        self.plot.setMinimumHeight(_TITLE_HEIGHT + 3 * _ROW + (20 if last else 0))
        self.plot.getAxis("left").setWidth(54)
        self.plot.getAxis("bottom").setStyle(showValues=last)
        self.plot.hideButtons()
        self.plot.disableAutoRange()
        self.plot.setMouseEnabled(x=True, y=False)
        self.plot.setLimits(xMin=0, minXRange=5)
        self.backdrop = Backdrop(self)
        # Qt draws a line of one pixel many times faster than a wider one.
        width = round(2 * QGuiApplication.primaryScreen().devicePixelRatio()) if bold else 0
        self.curves = [pg.PlotCurveItem(pen=pg.mkPen(each, width=width)) for each in theme.lines[: len(names)]]
        for curve in self.curves:
            self.plot.vb.addItem(curve, ignoreBounds=True)

    def draw(self, t: Floats, low: Floats, high: Floats, channels: Sequence[ChannelState], stale: bool) -> None:
        """`low` and `high` have a column for each name."""
        self.stale = stale
        if np.array_equal(low, high, equal_nan=True):
            lines = low.T
        else:
            t, lines = np.repeat(t, 2), np.stack([low.T, high.T], axis=2).reshape(len(self.names), -1)
        # A curve costs more than its points do, so the lines of one colour are one curve with gaps between them.
        ended = np.column_stack([lines, np.full(len(lines), np.nan)])
        for colour, curve in enumerate(self.curves):
            alike = ended[colour :: len(self.curves)]
            known = np.isfinite(alike.ravel())
            times, joined = np.tile(np.append(t, np.nan), len(alike))[known], np.roll(known, -1)[known]
            curve.setData(times, alike.ravel()[known], connect=joined, skipFiniteCheck=True)
            curve.setOpacity(0.3 if stale else 1.0)
        if (finite := lines[np.isfinite(lines)]).size:
            self._scale(finite, channels)

    def _scale(self, values: Floats, channels: Sequence[ChannelState]) -> None:
        least, most = float(values.min()), float(values.max())
        # While a rig starts, a result such as h divides by nearly nothing, and its peak would flatten all the rest.
        if all(each.source == "result" for each in channels):
            low, high = np.percentile(values, [3, 97]).tolist()
            reach = max(high - low, 0.25 * abs(high))
            self.clipped = least < low - 2 * reach or most > high + 2 * reach
            if self.clipped:
                least, most = max(least, low - reach / 2), min(most, high + reach / 2)
        # A channel that is well within its tolerance should look as calm as it is.
        calm = 2 * max((each.tolerance or 0.0 for each in channels), default=0.0) - (most - least)
        margin = max(0.08 * (most - least), calm / 2) or 0.01 * abs(most) or 1.0
        self.plot.setYRange(least - margin, most + margin * (3 if self.flagged else 1), padding=0)
