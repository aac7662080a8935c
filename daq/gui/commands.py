"""What the operator can do to a run."""

from collections.abc import Callable
from pathlib import Path
from typing import get_args

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QWidget

from daq.gui.background import Errands
from daq.gui.dialogs import Form, Values, Work
from daq.gui.feeds import Feed, Frame
from daq.gui.tables import ChannelTable, PointTable
from daq.gui.theme import Theme
from daq.session.export import What

_FORMATS = {"CSV (*.csv)": ".csv", "Excel (*.xlsx)": ".xlsx", "Parquet (*.parquet)": ".parquet"}


class Commands(QObject):
    told = Signal(str)
    refused = Signal(str)

    def __init__(self, panel: QWidget, feed: Feed, theme: Theme, channels: ChannelTable, points: PointTable) -> None:
        super().__init__(panel)
        self._panel, self._feed, self._theme = panel, feed, theme
        self._channels, self._points = channels, points
        self._frame: Frame
        self.errands = Errands()
        self.actions: dict[str, QAction] = {}
        self._add("Note", "Ctrl+N", "Keep a remark among the events", self._note)
        self._add("Reading", "Ctrl+M", "Enter a manual reading", self._reading)
        self._add("Capture", "Ctrl+K", "Take a point now, steady or not", self._capture)
        self._add("Repeat", "Ctrl+R", "Take another point on this plateau", self._repeat)
        self._add("Reject", "Ctrl+J", "Mark a point as rejected", self._reject)
        self._add("Exclude", "Ctrl+U", "Leave a sensor out, or take it back", self._exclude)
        self._add("Tolerance", "Ctrl+T", "Change what counts as steady", self._tolerance)
        self._add("Label", "Ctrl+L", "Label the points from now on", self._label)
        self._add("Export", "Ctrl+E", "Write a table to a file", self._export)
        self._add("Stop", "", "End the run", self._stop)

    def display(self, frame: Frame) -> None:
        self._frame = frame
        acting = frame.link == "live" and frame.controls
        exceptions = {
            "Reading": acting and any(each.source == "manual" for each in frame.channels),
            "Reject": bool(frame.points) and (acting or frame.link == "recorded"),
            "Export": True,
        }
        for name, action in self.actions.items():
            action.setEnabled(exceptions.get(name, acting))

    def _add(self, name: str, keys: str, tip: str, slot: Callable[[], None]) -> None:
        action = self.actions[name] = QAction(name, self)
        action.setShortcut(keys)
        action.setToolTip(f"{tip} ({keys})" if keys else tip)
        action.setEnabled(False)
        action.triggered.connect(slot)

    def _form(self, title: str, about: str, verb: str, work: Work) -> Form:
        form = Form(self._panel, self._theme, title, about, verb, work)
        form.succeeded.connect(self.told)
        return form

    def _selected_channel(self) -> str | None:
        return next((each.name for each in self._channels.selected()), self._frame.status.gate.channel)

    def _note(self) -> None:
        about = "The note is kept with the present scan, and marked on the charts."
        form = self._form("Note", about, "Add", lambda values: self._feed.act("note", text=values["Note"]))
        form.ask_text("Note")
        form.open()

    def _label(self) -> None:
        about = "The points from now on bear this label, such as the tube's name. Leave it empty for none."
        form = self._form("Label", about, "Set", lambda values: self._feed.act("label", text=values["Label"]))
        form.ask_text("Label", required=False).setText(self._frame.status.label)
        form.open()

    def _reading(self) -> None:
        def enter(values: Values) -> str:
            return self._feed.act("set", channel=values["Channel"], value=values["Reading"])

        def name_unit(name: str) -> None:
            reading.setPlaceholderText(f"in {units[name]}, or with its own unit" if units[name] else "")

        rig, manual = self._frame.rig, [each for each in self._frame.channels if each.source == "manual"]
        units = {each.name: rig.channels[each.name].raw_unit.text if rig else "" for each in manual}
        form = self._form("Manual reading", "The reading holds until the next is entered.", "Enter", enter)
        channel = form.ask_choice("Channel", list(units), self._selected_channel())
        reading = form.ask_text("Reading")
        channel.currentTextChanged.connect(name_unit)
        name_unit(channel.currentText())
        form.open()

    def _capture(self) -> None:
        about = "Take a point from the latest windows, steady or not? It is marked as forced."
        self._form("Capture a point", about, "Capture", lambda values: self._feed.act("capture")).open()

    def _repeat(self) -> None:
        self.errands.run(lambda: self._feed.act("repeat"), self.told.emit, self.refused.emit)

    def _reject(self) -> None:
        def reject(values: Values) -> str:
            return self._feed.reject(points[values["Point"]], values["Reason"])

        points = {str(point.number): point for point in self._frame.points}
        about = (
            "A rejected point stays in the tables, and is left out of fits. Any other point that shares its scans, "
            "such as a forced one, is rejected with it. This cannot be undone."
        )
        form = self._form("Reject a point", about, "Reject", reject)
        form.ask_choice("Point", list(points), str([*self._frame.points, *self._points.selected()][-1].number))
        form.ask_text("Reason")
        form.open()

    def _exclude(self) -> None:
        def change(values: Values) -> str:
            if excluded[values["Channel"]]:
                return self._feed.act("include", channel=values["Channel"])
            return self._feed.act("exclude", channel=values["Channel"], reason=values["Reason"])

        def offer(name: str) -> None:
            form.confirm.setText("Take it back" if excluded[name] else "Exclude")
            reason.setEnabled(not excluded[name])
            reason.setText(excluded[name] or "")

        excluded = {each.name: each.excluded for each in self._frame.channels if each.source != "result"}
        about = "An excluded sensor is still recorded, but is left out of the gate and of its group's mean."
        form = self._form("Exclude a sensor", about, "Exclude", change)
        channel = form.ask_choice("Channel", list(excluded), self._selected_channel())
        reason = form.ask_text("Reason")
        channel.currentTextChanged.connect(offer)
        offer(channel.currentText())
        form.open()

    def _tolerance(self) -> None:
        def change(values: Values) -> str:
            return self._feed.act("tolerance", name=values["Channel"], tolerance=values["Tolerance"] or None)

        def offer(name: str) -> None:
            now = channels[name]
            tolerance.setText("" if now.tolerance is None else f"{now.tolerance:.3g} {now.difference_unit}".strip())
            tolerance.selectAll()

        channels = {each.name: each for each in self._frame.channels}
        about = "A point waits until this channel is steady within its tolerance. Leave it empty to stop watching."
        form = self._form("Change a tolerance", about, "Change", change)
        channel = form.ask_choice("Channel", list(channels), self._selected_channel())
        tolerance = form.ask_text("Tolerance", "such as 0.1 K or 1 %", required=False)
        channel.currentTextChanged.connect(offer)
        offer(channel.currentText())
        form.open()

    def _export(self) -> None:
        about = (
            "Which table?" if self._feed.session else "The other tables need the session file, on the run's computer."
        )
        form = Form(self._panel, self._theme, "Export", about, "Choose the file…", lambda values: values["Table"])
        form.ask_choice("Table", get_args(What) if self._feed.session else ["points"])
        form.succeeded.connect(self._choose_file)
        form.open()

    def _choose_file(self, what: What) -> None:
        def write(name: str) -> None:
            self.told.emit(f"Writing {name}…")
            self.errands.run(lambda: self._feed.export(what, Path(name)), self.told.emit, self.refused.emit, True)

        session = self._feed.session or Path("run")
        dialog = QFileDialog(self._panel, f"Export {what}", str(session.with_name(f"{session.stem}-{what}")))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setNameFilters(list(_FORMATS))
        dialog.setDefaultSuffix(".csv")
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_FORMATS[chosen]))
        dialog.fileSelected.connect(write)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _stop(self) -> None:
        about = (
            "End the run and close its session? A point that is being averaged is lost. "
            "To leave the run going, just close the window."
        )
        form = self._form("Stop the run", about, "Stop the run", lambda values: self._feed.stop())
        form.cancel.setDefault(True)
        form.cancel.setFocus()
        form.open()
