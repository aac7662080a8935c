"""Text on the screen. Qt takes whatever looks like HTML for HTML, so users' text reaches it only through here."""

import functools
import html

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from daq.gui.theme import TEXT_SIZE, font
from daq.wording import unit_text

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter
_LONGEST_LINE = 400


def one_line(text: str) -> str:
    return " ".join(text[:_LONGEST_LINE].splitlines())


def tooltip(text: str) -> str:
    return f"<p style='white-space: pre-wrap'>{html.escape(text[:2000])}</p>" if text else ""


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit_text(unit)}]" if unit else name


def label(text: str = "", pixels: int = TEXT_SIZE, bold: bool = False, wrap: bool = False) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setFont(font(pixels, bold))
    widget.setWordWrap(wrap)
    widget.setText(text)
    return widget


def draw_text(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: QColor,
    pixels: int = TEXT_SIZE,
    *,
    bold: bool = False,
    align: Qt.AlignmentFlag = LEFT,
    least: int | None = None,
) -> float:
    """One line, shrunk down to `least` pixels and then cut short to fit the box. Returns its width."""
    text, (chosen, metrics) = one_line(text), _face(pixels, bold)
    if (width := metrics.horizontalAdvance(text)) > (room := max(box.width(), 0)):
        chosen, metrics = _face(max(int(0.97 * pixels * room / width), least or pixels), bold)
        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
        width = metrics.horizontalAdvance(text)
    painter.setFont(chosen)
    painter.setPen(colour)
    painter.drawText(box, align, text)
    return width


@functools.cache
def _face(pixels: int, bold: bool) -> tuple[QFont, QFontMetricsF]:
    chosen = font(pixels, bold)
    return chosen, QFontMetricsF(chosen)


class Line(QWidget):
    """A label that never widens the window: it is cut short, and whole in its tooltip."""

    def __init__(self, colour: QColor, pixels: int = TEXT_SIZE, bold: bool = False) -> None:
        super().__init__()
        self.text = ""
        self._colour, self._pixels, self._bold = colour, pixels, bold
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, text: str) -> None:
        if text != self.text:
            self.text = text
            self.setToolTip(tooltip(text))
            self.setAccessibleName(text)
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(100, round(1.5 * self._pixels))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            draw_text(painter, QRectF(self.rect()), self.text, self._colour, self._pixels, bold=self._bold)
