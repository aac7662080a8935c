"""A live run: from the instruments into a session, until it is told to stop."""

import contextlib
import math
import queue
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from daq.errors import HeatrigError, InputError
from daq.live.acquisition.clock import Schedule, Stamp
from daq.live.acquisition.scanner import Scanner, open_scanner
from daq.live.monitor import Health, Monitor
from daq.live.recorder import Recorder
from daq.live.warm_up import warm_up
from daq.pipeline.actions import Action, Close, SetReading, Start
from daq.pipeline.events import Event, Kind, News
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.scans import RawColumn
from daq.pipeline.wiring import instrument_columns
from daq.rig import Rig
from daq.session import lock
from daq.session.disk import folder_warning
from daq.session.resume import ResumeState, earlier_runs
from daq.session.versions import library_versions
from daq.session.writer import SessionWriter, create_session, remove_session

if TYPE_CHECKING:
    from daq.live.simulation.simulation import Simulation

_LONGEST_SLEEP = 0.25  # on Windows, Ctrl-C does not interrupt a wait
_LEAST_PATIENCE = 0.5
_ACTION_TIME_LIMIT = 60.0


@dataclass(frozen=True)
class RunOptions:
    """The flags of `heatrig run`. `speed` is infinite for "max", and `duration` is in seconds."""

    simulate: bool = False
    speed: float = 1.0
    seed: int = 0
    points: int | None = None
    duration: float | None = None
    resume: bool = False
    trace: Path | None = None
    faults: tuple[str, ...] = ()


class Run:
    """One thread calls `acquire`. Any other may read `monitor`, `submit` an action or `stop` the run."""

    def __init__(
        self, rig: Rig, options: RunOptions, scanner: Scanner, simulation: "Simulation | None", earlier: ResumeState
    ) -> None:
        self.rig = rig
        self.monitor = Monitor(earlier.path, simulated=options.simulate or rig.simulated)
        self._options = options
        self._scanner = scanner
        self._simulation = simulation
        self._earlier = earlier
        self._stopping = False
        self._requests: queue.SimpleQueue[tuple[Action, Future[list[Event]]] | None] = queue.SimpleQueue()
        self._schedule = Schedule(rig.scan_period, options.speed if simulation else None, earlier.last_scan)
        self._overrun_told = -math.inf
        self._entered: dict[str, tuple[float, float]] = {}

    def begin(self, writer: SessionWriter) -> None:
        """Record the start, with all that a replay needs to know of the rig."""
        rig, earlier, simulation = self.rig, self._earlier, self._simulation
        pipeline = Pipeline(lambda revision: rig, str(earlier.path))
        pipeline.restore(earlier.entries, [*earlier.points, *earlier.unstored.points])
        self.monitor.add(earlier.points, earlier.events)
        self.earlier_events = self.monitor.event_count
        writer.add_results(earlier.unstored.points, earlier.unstored.events)
        self.monitor.add(earlier.unstored.points, earlier.unstored.events)
        self._recorder = Recorder(writer, pipeline, self.monitor, self._schedule.first)
        if earlier.new_revision:
            writer.add_revision(earlier.revision, rig.origin, rig.text, rig.files)
        truth = (
            [RawColumn(name, simulation.truth_units[name], "truth") for name in simulation.truth] if simulation else []
        )
        start = Start(
            revision=earlier.revision,
            columns=(*instrument_columns(rig), *truth),
            channels=tuple(rig.channels),
            scan_period=rig.scan_period,
            simulated=self.monitor.simulated,
            seed=self._options.seed if simulation else None,
            identities={station.instrument.name: station.identity for station in self._scanner.stations},
            versions=library_versions(),
        )
        self._recorder.add_action(start)
        self._recorder.observe(earlier.news(self._schedule.first.t))
        warnings = [*pipeline.warnings, folder_warning(earlier.path), *(simulation.notices if simulation else ())]
        self._recorder.observe(News(Kind.WARNING, "warning", warning) for warning in warnings if warning)
        self._report()

    def acquire(self) -> None:
        """Scan until the points are taken, the duration is over or `stop` is called."""
        try:
            while self._wait_for_slot():
                self._scan()
        finally:
            self._stopping = True
            self._recorder.add_action(Close())
            self._report()
            self.monitor.running = False
            self._serve_requests(0.0)

    def submit(self, action: Action) -> list[Event]:
        """Have an action recorded and carried out between two scans. Returns the events that it caused."""
        answer: Future[list[Event]] = Future()
        self._requests.put((action, answer))
        try:
            return answer.result(1.0 if self._stopping else _ACTION_TIME_LIMIT)
        except TimeoutError:
            if answer.cancel():
                raise HeatrigError("The run is ending or held up, and did not take this action.") from None
            return answer.result()

    def stop(self) -> None:
        """End the run after the present scan. Safe in a signal handler."""
        self._stopping = True
        self._requests.put(None)

    def _finished(self) -> bool:
        points, duration = self._options.points, self._options.duration
        over = duration is not None and self._schedule.run_time >= duration
        return self._stopping or over or (points is not None and self._recorder.points >= points)

    def _wait_for_slot(self) -> bool:
        while not self._finished():
            self._serve_requests(min(max(self._schedule.wait(), 0.0), _LONGEST_SLEEP))
            if self._schedule.wait() <= 0:
                break
        return not self._finished()

    def _serve_requests(self, wait: float) -> None:
        """At most one, so that a flood of them cannot hold up the scans."""
        try:
            request = self._requests.get(timeout=wait) if wait else self._requests.get_nowait()
        except queue.Empty:
            return
        if request is None or not request[1].set_running_or_notify_cancel():
            return
        action, answer = request
        try:
            if not self.monitor.running:
                raise HeatrigError("The run has ended.")
            answer.set_result(self._recorder.add_action(self._recorder.pipeline.checked(action)))
        except Exception as error:
            answer.set_exception(error)

    def _scan(self) -> None:
        schedule, recorder = self._schedule, self._recorder
        truth = self._advance_simulation(self._simulation) if self._simulation else ()
        stamp = schedule.stamp()
        surprises = schedule.surprises(recorder.now, stamp) if schedule.taken else []
        # Time limits on the wire stay real, so an accelerated run waits for them and its scans do not depend on speed.
        patience = max(0.9 * schedule.period, _LEAST_PATIENCE) if schedule.real_time else None
        recorder.add_scan(self._scanner.scan(recorder.next_scan, stamp, patience, truth))
        recorder.observe(surprises)
        if schedule.advance():
            self._tell_of_overrun(stamp)
        self._report()

    def _advance_simulation(self, simulation: "Simulation") -> tuple[float, ...]:
        """Move the plant on, and enter the manual readings as its operator would. Returns the plant's true values."""
        t = self._schedule.run_time
        simulation.advance(t)
        for name, value in simulation.manual.items():
            channel = self.rig.channels[name]
            entered, when = self._entered.get(name, (math.nan, t))
            if value != entered or (channel.max_age and t - when > channel.max_age / 2):
                self._entered[name] = (value, t)
                self._recorder.add_action(SetReading(channel=name, value=f"{value:.6g} {channel.raw_unit.text}"))
        return tuple(simulation.truth.values())

    def _tell_of_overrun(self, stamp: Stamp) -> None:
        """Every overrun is counted, but only one in ten minutes is an event."""
        if stamp.t - self._overrun_told >= 600:
            self._overrun_told = stamp.t
            message = (
                f"A scan overran the scan period of {self.rig.scan_period:g} s ({self._schedule.overruns} so far). "
                "If this goes on, lengthen scan_period."
            )
            self._recorder.observe([News(Kind.OVERRUN, "warning", message)])

    def _report(self) -> None:
        recorder = self._recorder
        recorder.observe(self._scanner.take_news())
        stored, instruments = recorder.writer, self._scanner.states()
        self.monitor.health = Health(stored.scans, stored.points, self._schedule.overruns, instruments, recorder.faults)


@contextlib.contextmanager
def open_bench(rig: Rig, options: RunOptions) -> Iterator[tuple[Scanner, "Simulation | None"]]:
    """The rig's instruments, or simulators in their place, after a first try to connect."""
    if not rig.instruments:
        raise InputError(f"{rig.origin} has no [instruments] to read. For a logger's file, use `heatrig replay`.")
    with contextlib.ExitStack() as stack:
        simulation = None
        if options.simulate:
            from daq.live.simulation.simulation import Simulation

            simulation = stack.enter_context(Simulation(rig, seed=options.seed, faults=options.faults))
        yield stack.enter_context(open_scanner(simulation.rig if simulation else rig, options.trace)), simulation


@contextlib.contextmanager
def open_run(rig: Rig, session: Path, options: RunOptions) -> Iterator[Run]:
    """A run that is ready to `acquire`. No session is made unless every instrument answers."""
    if not options.simulate and (options.speed != 1 or options.faults):
        raise InputError("--speed and --fault go with --simulate. Real instruments keep their own time.")
    with lock.writing(session):
        earlier = earlier_runs(session, rig, resume=options.resume, simulated=options.simulate or rig.simulated)
        with open_bench(rig, options) as (scanner, simulation):
            # After a power cut nobody is there to mend one instrument, and the others' readings are worth having.
            if (complaints := scanner.complaints()) and not earlier.scans:
                raise HeatrigError("\n".join([*complaints, "Nothing was recorded. To rehearse, add --simulate."]))
            if simulation is None:
                warm_up(rig, scanner)
            with _open_writer(earlier) as writer:
                run = Run(rig, options, scanner, simulation, earlier)
                run.begin(writer)
                yield run


@contextlib.contextmanager
def _open_writer(earlier: ResumeState) -> Iterator[SessionWriter]:
    """A new session whose run fails before its first scan is removed, so that the same command can be tried again."""
    if not earlier.exists:
        create_session(earlier.path)
    writer = None
    try:
        writer = SessionWriter(earlier.path, scans=earlier.scans, points=len(earlier.points))
        try:
            yield writer
        finally:
            writer.close(rescue=True)
    except Exception:
        if not earlier.exists and not (writer and writer.scans):
            remove_session(earlier.path)
        raise
