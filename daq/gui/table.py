"""A table of plain text whose rows can be copied into a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QFrame, QTableView

from daq.gui.text import LEFT, RIGHT, one_line, tooltip
from daq.gui.theme import Theme
from daq.gui.verdict import Tone
from daq.tables.csv_guard import guard

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_TEXT, _TIP, _COLOUR = _Role.DisplayRole.value, _Role.ToolTipRole.value, _Role.ForegroundRole.value
_ALIGNMENT, _TICK = _Role.TextAlignmentRole.value, _Role.CheckStateRole.value
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsUserCheckable


class Heading(NamedTuple):
    title: str
    width: int = 0
    numeric: bool = False


class Cell(NamedTuple):
    text: str
    tone: Tone = "plain"
    ticked: bool | None = None


class _Model(QAbstractTableModel):
    """Only the rows that are in sight are put into words."""

    def __init__(self, table: "Table", theme: Theme) -> None:
        super().__init__(table)
        self.headings: Sequence[Heading] = ()
        self.items: Sequence[Any] = ()
        self.worded: dict[int, list[Cell]] = {}
        self._table = table
        self._colours: dict[Tone, QColor] = {tone: theme.colour(tone) for tone in theme.tones if tone != "plain"}

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.items)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.headings)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _TEXT) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headings):
            return None
        heading = self.headings[section]
        return heading.title if role == _TEXT else (RIGHT if heading.numeric else LEFT) if role == _ALIGNMENT else None

    def data(self, index: Index, role: int = _TEXT) -> Any:
        if role == _ALIGNMENT:
            return RIGHT if self.headings[index.column()].numeric else LEFT
        if role not in (_TEXT, _COLOUR, _TICK, _TIP):
            return None
        if (row := index.row()) not in self.worded:
            self.worded[row] = self._table.cells(self.items[row])
        cell = self.worded[row][index.column()]
        if role == _TICK:
            return None if cell.ticked is None else Qt.CheckState.Checked if cell.ticked else Qt.CheckState.Unchecked
        if role == _COLOUR:
            return self._colours.get(cell.tone)
        return one_line(cell.text) if role == _TEXT else tooltip(cell.text)

    def setData(self, index: Index, value: Any, role: int = _TEXT) -> bool:
        if role == _TICK:
            self._table.ticked.emit(index.row(), Qt.CheckState(value) == Qt.CheckState.Checked)
        return role == _TICK


class Table(QTableView):
    ticked = Signal(int, bool)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._model = _Model(self, theme)
        self.setModel(self._model)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(21)
        self.verticalHeader().setDefaultSectionSize(21)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy = QAction("Copy", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        self.addAction(copy)

    def cells(self, item: Any) -> list[Cell]:
        raise NotImplementedError

    def sheet(self, items: Sequence[Any]) -> Iterable[Iterable[Any]]:
        """The header and the rows to copy."""
        raise NotImplementedError

    def selected(self) -> list[Any]:
        return [self._model.items[row] for row in sorted({index.row() for index in self.selectedIndexes()})]

    def copy(self) -> None:
        """The selected rows, or else all, with numbers in full and with this computer's decimal sign."""
        text, decimal = io.StringIO(), QLocale.system().decimalPoint()
        writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
        for row in self.sheet(self.selected() or self._model.items):
            writer.writerow(_copied(value, decimal) for value in row)
        QApplication.clipboard().setText(text.getvalue())

    def fill(self, headings: Sequence[Heading], items: Sequence[Any], *, follow: bool = False) -> None:
        """The selection stays. With `follow`, so does a view of the last row."""
        model, bar = self._model, self.verticalScrollBar()
        at_end, grown = bar.value() == bar.maximum(), len(items) - len(model.items)
        model.worded = {}
        if headings != model.headings or grown < 0:
            renamed = headings != model.headings
            model.beginResetModel()
            model.headings, model.items = headings, items
            model.endResetModel()
            for column, heading in enumerate(headings[:-1] if renamed else ()):
                self.setColumnWidth(column, heading.width)
        elif grown:
            model.beginInsertRows(QModelIndex(), len(model.items), len(items) - 1)
            model.items = items
            model.endInsertRows()
        model.items = items
        if follow and at_end and grown:
            self.scrollToBottom()
        self.viewport().update()


def _copied(value: Any, decimal: str) -> str:
    if isinstance(value, str):
        return guard(" ".join(value.replace("\t", " ").splitlines()))
    return "" if value is None else str(value).replace(".", decimal)
