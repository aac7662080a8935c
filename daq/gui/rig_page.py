"""Before a run: simulated or real, the session's file, and the instruments' check."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QRadioButton,
    QWidget,
)

from daq.gui.background import Errands
from daq.gui.feeds.launch import start_daemon
from daq.gui.start import page
from daq.gui.table import Cell, Heading, Table
from daq.gui.text import label
from daq.gui.theme import Theme
from daq.live.check import Check, check_rig
from daq.live.run import RunOptions
from daq.rig import Rig
from daq.wording import count, figure, unit_text

_SPEEDS = {"in real time": 1.0, "10 times faster": 10.0, "50 times faster": 50.0}
_INSTRUMENTS = (Heading("Instrument", 130), Heading("Driver", 150), Heading("Answer"))
_READINGS = (Heading("Channel", 170), Heading("Value", 100, numeric=True), Heading("Unit", 90), Heading("Quality"))


class _Findings(Table):
    def cells(self, item: list[Cell]) -> list[Cell]:
        return item

    def sheet(self, items: Sequence[list[Cell]]) -> Iterable[Iterable[Any]]:
        return ([cell.text for cell in row] for row in items)


class RigPage(QWidget):
    """Real instruments are contacted only when the operator asks, since a check sets them up anew under any run."""

    started = Signal(str)

    def __init__(self, target: str, rig: Rig, theme: Theme, errands: Errands) -> None:
        super().__init__()
        is_file = Path(target).is_file()
        self._target, self._rig, self._errands = str(Path(target).resolve()) if is_file else target, rig, errands
        self.real, self.simulated = QRadioButton("Real"), QRadioButton("Simulated")
        self.speed, self.session = QComboBox(), QLineEdit(str(_new_session(Path(target), is_file)))
        self.check, self.start = QPushButton("Check the instruments"), QPushButton("Start the run")
        self.instruments, self.readings = _Findings(theme), _Findings(theme)
        self.outcome, self.details = label("", 17, bold=True), QPlainTextEdit(readOnly=True)
        self._passed = False
        self.speed.addItems(list(_SPEEDS))
        self.speed.setCurrentIndex(2)
        self._lay_out()
        (self.real if is_file else self.simulated).setChecked(True)
        self.simulated.toggled.connect(self._choose_bench)
        self.check.clicked.connect(self._check)
        self.start.clicked.connect(self._start)
        self._choose_bench()

    def show_check(self, check: Check) -> None:
        self._passed = not check.complaints
        self.instruments.fill(
            _INSTRUMENTS,
            [
                [Cell(each.name), Cell(each.driver), Cell("NO ANSWER", "bad") if each.problem else Cell(each.identity)]
                for each in check.instruments
            ],
        )
        channels = [each for each in check.channels if each.source != "result"]
        self.readings.fill(
            _READINGS,
            [
                [
                    *map(Cell, (each.name, figure(each.value), unit_text(each.unit))),
                    Cell(each.quality, "quiet" if each.quality == "good" else "bad"),
                ]
                for each in channels
            ],
        )
        doubtful = sum(each.quality != "good" for each in channels)
        if check.complaints:
            outcome = f"No answer from {count(len(check.complaints), 'instrument')}."
        else:
            outcome = "Every instrument answers" + (f", but look at {count(doubtful, 'channel')}." if doubtful else ".")
        self._report(outcome, [*check.complaints, *check.warnings])

    def _lay_out(self) -> None:
        rig = self._rig
        facts = f"{count(len(rig.instruments), 'instrument')}, {count(len(rig.channels), 'channel')}"
        column = page(self, rig.name, f"{rig.origin}: {facts}, a scan every {rig.scan_period:g} s.")
        browse = QPushButton("Choose…")
        browse.clicked.connect(self._browse)
        form = QFormLayout()
        form.addRow("Instruments", _row(self.real, self.simulated, self.speed, None))
        form.addRow("Session file", _row(self.session, browse))
        column.addLayout(form)
        column.addLayout(_row(self.outcome, None, self.check, self.start))
        self.details.setMaximumHeight(150)
        column.addWidget(self.details)
        column.addLayout(_row(self.instruments, self.readings), 1)
        column.addWidget(label("The run is a process of its own. Closing this window never stops it.", wrap=True))

    def _choose_bench(self) -> None:
        self._passed = False
        self.instruments.fill(_INSTRUMENTS, [])
        self.readings.fill(_READINGS, [])
        self._report("The instruments have not been checked yet.")
        if self.simulated.isChecked():
            self._check()

    def _check(self) -> None:
        rig, options = self._rig, RunOptions(simulate=self.simulated.isChecked())
        self._report("Checking the instruments…", busy=True)
        self._errands.run(lambda: check_rig(rig, options), self.show_check, self._fail)

    def _start(self) -> None:
        if not self.session.text().strip():
            self._fail("Name the session file.")
            return
        target, session = self._target, Path(self.session.text().strip()).expanduser()
        simulate, speed = self.simulated.isChecked(), _SPEEDS[self.speed.currentText()]
        self._report("Resuming the session…" if session.exists() else "Starting the run…", busy=True)
        self._errands.run(
            lambda: start_daemon(target, session, simulate=simulate, speed=speed),
            lambda process: self.started.emit(str(session)),
            self._fail,
        )

    def _fail(self, problem: str) -> None:
        self._report("That did not work.", [problem])

    def _report(self, outcome: str, details: Sequence[str] = (), busy: bool = False) -> None:
        self.outcome.setText(outcome)
        self.details.setPlainText("\n".join(details))
        self.details.setVisible(bool(details))
        for widget in (self.real, self.simulated, self.check):
            widget.setEnabled(not busy)
        self.speed.setEnabled(self.simulated.isChecked())
        self.start.setEnabled(self._passed and not busy)
        (self.start if self._passed else self.check).setDefault(True)
        (self.check if self._passed else self.start).setDefault(False)

    def _browse(self) -> None:
        keep = QFileDialog.Option.DontConfirmOverwrite
        title = "A new session, or one to resume"
        name, _ = QFileDialog.getSaveFileName(self, title, self.session.text(), "Sessions (*.heatrig)", options=keep)
        self.session.setText(name or self.session.text())


def _new_session(rig: Path, is_file: bool) -> Path:
    folder = rig.resolve().parent if is_file else Path.cwd()
    return folder / f"{rig.stem}-{datetime.now():%Y%m%d-%H%M%S}.heatrig"


def _row(*widgets: QWidget | None) -> QHBoxLayout:
    """None is a space that stretches."""
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget) if widget else row.addStretch()
    return row
