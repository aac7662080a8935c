"""A run, followed through its API. It is found again after it was lost."""

import base64
import contextlib
import logging
import threading
import time
from concurrent.futures import Future
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from daq.errors import HeatrigError, InputError
from daq.gui.feeds.base import Feed, join_spans, new_traces
from daq.gui.feeds.recorded import Recording
from daq.gui.plotted import PlottedPoints
from daq.live.api.client import Client, NotRunning, Unreachable, WatchOnly, is_url
from daq.live.monitor import KEPT_EVENTS
from daq.live.status import ChannelState, Status
from daq.pipeline.events import Event, Kind
from daq.pipeline.history import RECENT_SCANS
from daq.pipeline.point import Point
from daq.rig import Rig, parse_rig
from daq.session.reader import open_session

logger = logging.getLogger(__name__)

CELLS = 2_000_000
_PATIENCE = 4.0
_PATIENCE_AT_FIRST = 30.0
_PAGE_SCANS = 1000


class LiveFeed(Feed):
    """`target` is the session that the run is writing, or its URL. Raises HeatrigError if no run answers at first."""

    def __init__(self, target: str, token: str | None = None) -> None:
        super().__init__(None if is_url(target) else Path(target).resolve())
        self._target, self._token = self.session or target, token
        self._client: Client | None = None
        self._started = ""
        self._last_event = 0
        self._scanned_at: float | None = None
        self._earlier: Future[Recording] | None = None
        self._closed = threading.Event()
        self._stop_asked = self._file_read = False
        self._attach()

    def update(self, position: float) -> None:
        try:
            self._poll(_PATIENCE)
        except HeatrigError as error:
            self._lose(error)
        if self._earlier and self._earlier.done():
            self._take_earlier(self._earlier)

    def wait_for_earlier(self) -> None:
        """Until what a resumed session held before this run has been read."""
        if self._earlier:
            self._take_earlier(self._earlier)

    def act(self, kind: str, **fields: Any) -> str:
        events = Client(self._target, self._token).act(kind, **fields)
        return " ".join("Noted." if event["kind"] == Kind.NOTE else event["message"] for event in events)

    def reject(self, point: Point, reason: str) -> str:
        return self.act("reject", t_start=point.t_start, t_end=point.t_end, reason=reason)

    def stop(self) -> str:
        Client(self._target, self._token).stop()
        self._stop_asked = True
        return "The run is stopping."

    def close(self) -> None:
        self._closed.set()

    def _attach(self) -> None:
        """A run holds its session for some seconds before it answers."""
        deadline = time.monotonic() + (_PATIENCE_AT_FIRST if self.session else 0)
        while True:
            try:
                return self._poll(_PATIENCE_AT_FIRST)
            except Unreachable:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.2)
            finally:
                self._client = None

    def _poll(self, patience: float) -> None:
        client = self._client = self._client or Client(self._target, self._token, patience)
        try:
            status = Status.model_validate(client.get("/status"))
            channels = [ChannelState.model_validate(each) for each in client.get("/channels")]
        except (ValueError, TypeError):
            raise InputError(f"What answers at {client.url} is not a run of this version of heatrig.") from None
        if status.started != self._started:
            self._meet(client, status, channels)
        self._follow_events(client, status)
        self._follow_values(client, status)
        self.status, self.channels, self._started = status, channels, status.started
        self._scanned_at = None if status.age is None else time.monotonic() - status.age
        self.link, self.problem, self._file_read = "live" if status.running else "ended", "", False

    def _meet(self, client: Client, status: Status, channels: list[ChannelState]) -> None:
        """A run that is new to this window: the first, a resumed one, or another at the same address."""
        self.rig, self.controls = self._read_rig(client.get("/rig")), bool(self.session) or _may_control(client)
        resumed = (
            self._started
            and _identity(status) == _identity(self.status)
            and status.scans >= self.status.scans
            and [(each.name, each.unit) for each in channels] == [(each.name, each.unit) for each in self.channels]
        )
        if not resumed:
            self.traces, self.steady = new_traces([each.name for each in channels], CELLS), []
            if self.session:
                self._earlier = Future()
                threading.Thread(target=self._read_earlier, args=(self.session, self._earlier), daemon=True).start()
        self._read_points(client)
        self.events, self._last_event, self._stop_asked = [], 0, False

    def _read_points(self, client: Client) -> None:
        self.campaign = PlottedPoints([Point.from_row(row) for row in client.get("/points")], self.rig)

    def _read_rig(self, answer: dict[str, Any]) -> Rig | None:
        files = {name: base64.b64decode(text) for name, text in answer["files"].items()}
        try:
            return parse_rig(answer["text"], files, answer["origin"])
        except InputError as error:
            self.warnings.append(f"This computer cannot read the rig file, so there are no profiles. {error}")
            return None

    def _follow_events(self, client: Client, status: Status) -> None:
        if status.events <= self._last_event:
            return
        answers = client.get("/events", after=self._last_event)
        if any(each["kind"] in (Kind.POINT, Kind.REJECT) for each in answers):
            self._read_points(client)
        numbers = [each.pop("number") for each in answers]
        self._last_event = max(numbers, default=status.events)
        self.events = [*self.events, *(Event(**each) for each in answers)][-KEPT_EVENTS:]

    def _follow_values(self, client: Client, status: Status) -> None:
        """In pages, since a long answer is thinned and the run still has its latest scans as they were."""
        if status.t is None:
            return
        ends = status.t - status.scan_period * np.arange(0, RECENT_SCANS, _PAGE_SCANS)[::-1]
        for until in ends[ends > max(self.traces.end, -1.0)].tolist():
            since = self.traces.end if np.isfinite(self.traces.end) else None
            answer = client.get("/history", since=since, until=until, most=2 * _PAGE_SCANS)
            t, series = np.array(answer["t"], float), answer["series"]
            low, high = (
                self.traces.table({name: np.array(each[side], float) for name, each in series.items()}, len(t))
                for side in ("low", "high")
            )
            self.traces.add(t, low, high, period=status.scan_period)
            join_spans(self.steady, answer["steady"])

    def _lose(self, error: HeatrigError) -> None:
        self._client = None  # a resumed run has another address and token
        if self._scanned_at is not None:
            self.status = self.status.model_copy(update={"age": time.monotonic() - self._scanned_at})
        if self.session and isinstance(error, NotRunning):
            if not self._file_read:
                self._read_last_news(self.session, error)
        elif self._stop_asked or self.link == "ended":
            self.link = "ended"
        else:
            self.link, self.problem = "lost", str(error)

    def _read_last_news(self, path: Path, error: HeatrigError) -> None:
        """A run often ends on a point, sooner than it can be asked."""
        self.link, self.problem, self._file_read = "lost", str(error), True
        with contextlib.suppress(HeatrigError, OSError), open_session(path) as session:
            self.campaign = PlottedPoints(session.points(), self.rig)
            self.events = list(session.events())[-KEPT_EVENTS:]
            self.status = self.status.model_copy(
                update={"scans": session.scan_count, "points": len(self.campaign.points)}
            )
            self.link = "ended" if session.closed_cleanly else "lost"
            self.problem = "The run failed or was killed. What it stored is safe; start it again with --resume."

    def _read_earlier(self, path: Path, answer: "Future[Recording]") -> None:
        def go_on(fraction: float) -> None:
            if self._closed.is_set():
                raise HeatrigError("The window has closed.")

        try:
            with open_session(path) as session:
                answer.set_result(Recording.before_last_start(session, self.traces.names, CELLS, go_on))
        except Exception as error:
            logger.info("The earlier runs of %s could not be read", path, exc_info=True)
            answer.set_exception(error)

    def _take_earlier(self, answer: "Future[Recording]") -> None:
        self._earlier = None
        if error := answer.exception():
            self.warnings.append(f"The charts lack what came before this run was resumed. {error}")
            return
        earlier = answer.result()
        earlier.traces.follow_with(self.traces, self.status.scan_period)
        join_spans(earlier.steady, self.steady)
        self.traces, self.steady = earlier.traces, earlier.steady


def _identity(status: Status) -> tuple[str, bool]:
    """A run names its session as it was typed, from whatever folder and on whatever system."""
    return PureWindowsPath(status.session or "").name, status.simulated


def _may_control(client: Client) -> bool:
    """Only a URL's token is in doubt. An action of no kind is never carried out, and its refusal tells which it is."""
    try:
        client.act("")
    except InputError as refusal:
        return not isinstance(refusal, WatchOnly)
    return True
