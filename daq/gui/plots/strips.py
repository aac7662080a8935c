"""The strip charts, which share their span of time, their marks and a cursor."""

import math

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Signal
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QPushButton, QScrollArea, QVBoxLayout

from daq.gui.feeds import Frame
from daq.gui.plots.base import SMALL, canvas
from daq.gui.plots.groups import group_by_quantity
from daq.gui.plots.strip import Mark, Strip
from daq.gui.text import Line
from daq.gui.theme import Theme
from daq.gui.verdict import VERDICT_TONES
from daq.pipeline.events import Kind
from daq.wording import clock_span

SPANS = {"10 min": 600.0, "30 min": 1800.0, "1 h": 3600.0, "3 h": 10800.0, "12 h": 43200.0, "Whole run": math.inf}
_HINT = "Shaded: accepted windows.  1, 2: points.  N: note.  !: fault or alarm."
_MOST_BOLD_LINES = 10
_MOST_MARKS = 60
_LEAST_HEIGHT = 72


class Strips(QFrame):
    changed = Signal()
    """The operator has chosen another span, or dragged the charts to one that is `held`."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("card")
        self.strips: list[Strip] = []
        self.held: tuple[float, float] | None = None
        self.spans = QComboBox()
        self.spans.addItems(list(SPANS))
        self.spans.activated.connect(self._release)
        self.readout = Line(theme.colour("quiet"), SMALL)
        self.follow = QPushButton("Follow")
        self.follow.setToolTip("Go back to the present")
        self.follow.clicked.connect(self._release)
        self._theme = theme
        self._frame: Frame | None = None
        self._marks: list[Mark] = []
        self._pointer = math.nan
        self.canvas = canvas(theme)
        self.canvas.scene().sigMouseMoved.connect(self._point_at)
        self._lay_out()

    @property
    def span(self) -> float:
        return SPANS[self.spans.currentText()]

    def display(self, frame: Frame) -> None:
        before, self._frame = self._frame, frame
        if before is None or before.names != frame.names or before.rig is not frame.rig:
            self._build(group_by_quantity(frame))
        if before is None or before.events is not frame.events or before.campaign is not frame.campaign:
            self._marks = _marks(frame)
        since, until = self.held or frame.shown
        marks = _spaced([mark for mark in self._marks if since <= mark.t <= until], 3 * (until - since) / _MOST_MARKS)
        steady = [span for span in frame.steady if span[1] > since and span[0] < until]
        for strip in self.strips:
            columns = [frame.names.index(name) for name in strip.names]
            strip.marks, strip.steady = marks, steady
            strip.present = frame.status.t if frame.link == "recorded" and frame.status.t is not None else math.nan
            channels = [each for each in frame.channels if each.name in strip.names]
            strip.draw(frame.lines.t, frame.lines.low[:, columns], frame.lines.high[:, columns], channels, frame.stale)
            strip.plot.setXRange(since, until, padding=0)
        # Left until the painting, the new scales would call for a second one.
        self.canvas.scene().prepareForPaint()
        self._read_out()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = math.nan
        self._read_out()

    def _lay_out(self) -> None:
        head = QHBoxLayout()
        head.setContentsMargins(8, 4, 4, 0)
        head.addWidget(self.readout, 1)
        head.addWidget(self.follow)
        head.addWidget(self.spans)
        self.follow.hide()
        scroller = QScrollArea()
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidgetResizable(True)
        scroller.setWidget(self.canvas)
        column = QVBoxLayout(self)
        column.setContentsMargins(1, 1, 1, 1)
        column.setSpacing(0)
        column.addLayout(head)
        column.addWidget(scroller)
        self.setMinimumWidth(380)

    def _build(self, groups: dict[str, list[str]]) -> None:
        self.canvas.clear()
        bold = sum(map(len, groups.values())) <= _MOST_BOLD_LINES
        self.strips = [
            Strip(title, names, self._theme, first=row == 0, last=row == len(groups) - 1, bold=bold)
            for row, (title, names) in enumerate(groups.items())
        ]
        for row, strip in enumerate(self.strips):
            self.canvas.addItem(strip.plot, row=row, col=0)
            strip.plot.setPreferredHeight(strip.plot.minimumHeight())
            self.canvas.ci.layout.setRowStretchFactor(row, 3 if len(strip.names) > 3 else 2)
            strip.plot.vb.sigRangeChangedManually.connect(self._hold)
        self.canvas.setMinimumHeight(_LEAST_HEIGHT * len(groups) + 24)

    def _hold(self) -> None:
        since, until = self.sender().viewRange()[0]  # type: ignore[attr-defined]
        self.held = since, until
        for strip in self.strips:
            strip.plot.setXRange(since, until, padding=0)
        self.follow.show()
        self.changed.emit()

    def _release(self) -> None:
        self.held = None
        self.follow.hide()
        self.changed.emit()

    def _point_at(self, place: QPointF) -> None:
        under = [strip.plot.vb for strip in self.strips if strip.plot.vb.sceneBoundingRect().contains(place)]
        self._pointer = under[0].mapSceneToView(place).x() if under else math.nan
        self._read_out()

    def _read_out(self) -> None:
        if (frame := self._frame) is None:
            return
        values = {each.name: each.value for each in frame.channels}
        words = _HINT if self.strips else "Tick channels in the table to chart them."
        if math.isfinite(self._pointer):
            values = _values_at(frame, self._pointer)
            reach = (frame.shown[1] - frame.shown[0]) / _MOST_MARKS
            near = [(abs(mark.t - self._pointer), mark.text) for mark in self._marks]
            distance, text = min(near, default=(math.inf, ""))
            words = f"At {clock_span(self._pointer)}   {text if distance < reach else ''}"
        self.readout.say(words)
        for strip in self.strips:
            strip.pointer, strip.values = self._pointer, np.array([values.get(name) for name in strip.names], float)
            strip.backdrop.update()


def _values_at(frame: Frame, t: float) -> dict[str, float | None]:
    """Where several scans share a pixel, this is the middle of their range."""
    lines = frame.lines
    after = int(np.searchsorted(lines.t, t))
    if not 0 < after < len(lines.t):
        return {}
    row = after - 1 if np.isnan(lines.low[after - 1]).all() or t - lines.t[after - 1] < lines.t[after] - t else after
    return dict(zip(frame.names, ((lines.low[row] + lines.high[row]) / 2).tolist(), strict=True))


def _marks(frame: Frame) -> list[Mark]:
    told = {event.t: event.message for event in frame.events if event.kind == Kind.POINT}
    marks = [
        Mark(
            point.t_end,
            str(point.number),
            "quiet" if point.rejected else VERDICT_TONES[point.verdict],
            told.get(point.t_end, f"Point {point.number}."),
        )
        for point in frame.points
    ]
    for event in frame.events:
        if event.kind == Kind.NOTE:
            marks.append(Mark(event.t, "N", "busy", event.message))
        elif event.level != "info" and event.kind != Kind.POINT:
            marks.append(Mark(event.t, "!", "bad" if event.level == "alarm" else "wait", event.message))
    return sorted(marks)


def _spaced(marks: list[Mark], gap: float) -> list[Mark]:
    """Of a crowd of marks, one of each tone in each `gap` of time."""
    if len(marks) <= _MOST_MARKS:
        return marks
    return sorted({(mark.t // gap, mark.tone): mark for mark in marks}.values())
