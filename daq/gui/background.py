"""Work that must not hold up the window. Results come back through signals, on the window's own thread."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from daq.errors import HeatrigError
from daq.gui.feeds import Feed, Frame, View

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.5


def explain(error: Exception) -> str:
    """The error in words for the operator. One that nobody expected also goes to standard error, with its traceback."""
    if isinstance(error, HeatrigError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    logger.error("Work for the window failed", exc_info=error)
    return f"Something unexpected went wrong: {error!r}"


class Errands(QObject):
    """Each errand has a thread of its own. Nothing is heard of those that are still out at `abandon`."""

    _returned = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._round = 0
        self._returned.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(
        self, work: Callable[[], Any], done: Callable[[Any], None], failed: Callable[[str], None], finish: bool = False
    ) -> None:
        """With `finish`, the process waits for the work even after its window has closed."""
        began = self._round

        def errand() -> None:
            try:
                self._returned.emit((began, done, work()))
            except Exception as error:
                logger.debug("An errand failed", exc_info=True)
                if began == self._round:
                    self._returned.emit((began, failed, explain(error)))

        threading.Thread(target=errand, name="errand", daemon=not finish).start()

    def reporter(self, listener: Callable[[Any], None]) -> Callable[[Any], None]:
        """What an errand calls with its progress. It also ends an errand that has been abandoned."""
        began = self._round

        def report(news: Any) -> None:
            if began != self._round:
                raise HeatrigError("Abandoned.")
            self._returned.emit((began, listener, news))

        return report

    def abandon(self) -> None:
        self._round += 1

    def _deliver(self, parcel: tuple[int, Callable[[Any], None], Any]) -> None:
        began, receiver, result = parcel
        if began == self._round:
            receiver(result)


class Follower(QObject):
    """Asks a feed for frames. A busy window gets only the latest, so they never pile up."""

    framed = Signal(object)
    failed = Signal(str)
    _ready = Signal()

    def __init__(self, feed: Feed) -> None:
        super().__init__()
        self.feed, self._view = feed, View()
        self._latest: list[Frame] = []
        self._wanted = threading.Event()
        self._closing = False
        self._ready.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._follow, name="follower", daemon=True)

    def look(self, view: View) -> None:
        """Ask for a frame now, and from then on."""
        self._view = view
        self._wanted.set()
        if self._thread.ident is None:
            self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._wanted.set()

    def _follow(self) -> None:
        last = problem = ""
        while not self._closing:
            self._wanted.clear()
            try:
                self._latest[:] = [self.feed.frame(self._view)]
                if not self._closing:
                    self._ready.emit()
            except Exception as error:
                logger.debug("There is no frame", exc_info=True)
                # It is explained once, but told each time: a good frame may have been shown in between.
                if repr(error) != last:
                    last, problem = repr(error), explain(error)
                self._latest.clear()
                if not self._closing:
                    self.failed.emit(problem)
            self._wanted.wait(None if self.feed.link == "recorded" else POLL_SECONDS)
        self.feed.close()

    def _deliver(self) -> None:
        try:
            frame = self._latest.pop()
        except IndexError:
            return
        if not self._closing:
            self.framed.emit(frame)
