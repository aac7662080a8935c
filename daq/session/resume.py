"""What a run takes over from the earlier runs in its session, and whether it may."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from daq.errors import InputError
from daq.pipeline.actions import Entry, Start
from daq.pipeline.events import Event, Kind, News
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.point import Point
from daq.pipeline.scans import Scans
from daq.pipeline.step import Step
from daq.rig import Rig
from daq.session.reader import SessionReader, open_session

_SLACK = 0.01  # s, for the rounding of a scan on a window's edge


@dataclass(frozen=True)
class ResumeState:
    """The defaults are those of a new session. `revision` is the one that the coming run will use."""

    path: Path
    exists: bool = False
    revision: int = 1
    new_revision: bool = True
    last_scan: Scans | None = None
    closed_cleanly: bool = True
    entries: Sequence[Entry] = ()
    points: Sequence[Point] = ()
    events: Sequence[Event] = ()
    unstored: Step = field(default_factory=Step)
    """A point that the last scan completed, with its events, if the run was killed before it could store them."""

    @property
    def scans(self) -> int:
        return self.last_scan.end if self.last_scan else 0

    def news(self, t: float) -> Iterator[News]:
        """The gap between the last scan and the coming run's first, at `t`."""
        if self.last_scan:
            cause = "the run was stopped" if self.closed_cleanly else "the run was not closed cleanly"
            message = f"No scans for {t - self.last_scan.t[0]:.0f} s: {cause}. No window spans the gap."
            yield News(Kind.GAP, "warning", message)


def earlier_runs(path: Path, rig: Rig, *, resume: bool, simulated: bool) -> ResumeState:
    """Raises InputError where a run of `rig` would overwrite the file, or does not belong in it."""
    if not path.exists() or (resume and path.is_file() and not path.stat().st_size):
        return ResumeState(path)
    if not resume:
        raise InputError(f"{path} exists, and is never overwritten. Choose another name, or go on in it with --resume.")
    with open_session(path) as session:
        session.require_sound()
        if session.starts:
            _check_fit(session, rig, simulated)
        revision = session.last_revision
        changed = not revision or session.rig_file(revision)[:2] != (rig.text, dict(rig.files))
        return ResumeState(
            path,
            exists=True,
            revision=revision + changed,
            new_revision=changed,
            last_scan=session.last_scan,
            closed_cleanly=session.closed_cleanly,
            entries=session.entries,
            points=session.points(),
            events=list(session.events()),
            unstored=_unstored(session),
        )


def _unstored(session: SessionReader) -> Step:
    """Without this a replay would have a point that the session lacks, and would take the next ones differently."""
    last, points = session.last_scan, session.points()
    if session.closed_cleanly or last is None:
        return Step()
    place, start = [(i, entry) for i, entry in enumerate(session.entries) if isinstance(entry.action, Start)][-1]
    if last.first <= start.scan or any(point.last_scan == last.first - 1 for point in points if not point.forced):
        return Step()
    # What made the run fail may do so again, and must not keep it from resuming.
    with contextlib.suppress(Exception):
        if not _opens_a_window(session, start.t):
            return Step()
        pipeline, step = Pipeline(session.rig, str(session.path)), Step()
        pipeline.restore(session.entries[:place], [point for point in points if point.last_scan < start.scan])
        for item in itertools.islice(session.journal(since=start.scan), place, None):
            if isinstance(item, Scans) and item.end == last.end:
                if len(item) > 1:
                    pipeline.push(item.part(0, len(item) - 1))
                step = pipeline.push(last)
                break
            pipeline.push(item)
        if [point.number for point in step.points] == [len(points) + 1]:
            return step
    return Step()


def _opens_a_window(session: SessionReader, origin: float) -> bool:
    """Only such a scan completes a point. Asking first spares most resumes the replay of a long run."""
    times = [item.t for item in session.journal(1, session.scan_count - 2) if isinstance(item, Scans)]
    before, last = (float(each[0]) - origin for each in times)
    length = session.rig().averaging.window
    return (last + _SLACK) // length > (before - _SLACK) // length


def _check_fit(session: SessionReader, rig: Rig, simulated: bool) -> None:
    last = session.starts[-1]
    if last.replay_of:
        raise InputError(
            f"{session.path} is a replay of {last.replay_of}, and takes no live scans. Start a new session."
        )
    if last.simulated != simulated:
        holds, adds = ("simulated", "real") if last.simulated else ("real", "simulated")
        raise InputError(f"{session.path} holds {holds} scans, and {adds} ones never join them. Start a new session.")
    stored, wanted = set(last.channels), set(rig.channels)
    if stored != wanted:
        differences = [
            f"{words} {', '.join(sorted(names))}"
            for words, names in (("adds", wanted - stored), ("lacks", stored - wanted))
            if names
        ]
        raise InputError(
            f"{session.path} was recorded with other channels: {rig.origin} {' and '.join(differences)}. "
            "Resume with the same channels, or start a new session."
        )
