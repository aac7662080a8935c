"""Posts alarms, points and doubts of a sensor to an address that the user has set."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from dataclasses import asdict

import httpx

from daq.live.monitor import Monitor
from daq.pipeline.events import ALL_CLEAR, Event, Kind

logger = logging.getLogger(__name__)

TIME_LIMIT = 5.0
_PAUSES = (1.0, 5.0, 30.0)
_BESIDES_ALARMS = ALL_CLEAR | {Kind.POINT, Kind.DOUBT, Kind.DOUBT_CLEARED}


class _Poster:
    def __init__(self, url: str, monitor: Monitor, after: int, warn: Callable[[str], None]) -> None:
        self.ending = threading.Event()
        self._url = url
        self._monitor = monitor
        self._after = after
        self._warn = warn
        self._failing = False

    def work(self) -> None:
        last_round = False
        while not last_round:
            last_round = self.ending.wait(0.2)
            for number, event in self._monitor.events(self._after):
                self._after = number
                if event.level == "alarm" or event.kind in _BESIDES_ALARMS:
                    self._deliver(event)

    def _deliver(self, event: Event) -> None:
        """While the receiver is down each event gets one try, so that fresh news is not held up behind old."""
        for pause in (*(() if self._failing else _PAUSES), None):
            problem = self._post(event)
            if problem is None or pause is None or self.ending.wait(pause):
                break
        if problem and not self._failing:
            message = f"The webhook does not take events ({problem}). They are still recorded in the session."
            logger.info("%s", message)
            self._warn(message)
        self._failing = bool(problem)

    def _post(self, event: Event) -> str | None:
        rig, simulated = self._monitor.snapshot.rig.name, self._monitor.health().simulated
        text = f"{'[simulated] ' if simulated else ''}{rig}: {event.message}"
        body = {"text": text, "rig": rig, "simulated": simulated, **asdict(event)}
        del body["observed"]
        try:
            with httpx.stream("POST", self._url, json=body, timeout=TIME_LIMIT) as response:
                return None if response.is_success else f"status {response.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
            return type(error).__name__
        except Exception as error:  # one event that cannot be posted must not silence the alarms after it
            logger.exception("An event could not be posted")
            return type(error).__name__


@contextlib.contextmanager
def posting(url: str | None, monitor: Monitor, after: int, warn: Callable[[str], None]) -> Iterator[None]:
    """Post the events numbered above `after`, from a thread of its own: the receiver never holds up a scan."""
    if url is None:
        yield
        return
    poster = _Poster(url, monitor, after, warn)
    thread = threading.Thread(target=poster.work, name="webhook", daemon=True)
    thread.start()
    try:
        yield
    finally:
        poster.ending.set()
        thread.join(TIME_LIMIT)
