"""Storing 40 channels, beside PyMeasure's Recorder."""

import contextlib
import queue
import time

import numpy as np

from daq.pipeline.scans import Scans
from daq.session.writer import SessionWriter, create_session

CHANNELS, SCANS = 40, 20_000
NAMES = ["t", *(f"T_{number}" for number in range(CHANNELS))]


def readings():
    t = np.arange(SCANS, dtype=float)
    return np.column_stack([t, 1.8e9 + t, 0 * t, np.random.default_rng(0).normal(50, 1, (SCANS, CHANNELS))])


def with_pymeasure(path):
    from pymeasure.experiment import Procedure, Results
    from pymeasure.experiment.listeners import Recorder

    class Logging(Procedure):
        DATA_COLUMNS = NAMES

    records = [dict(zip(NAMES, [row[0], *row[3:]], strict=True)) for row in readings().tolist()]
    recorder = Recorder(Results(Logging(), str(path)), queue.Queue())
    began = time.perf_counter()
    for record in records:
        recorder.handle(record)
    for handler in recorder.handlers:
        handler.close()
    return time.perf_counter() - began


def with_heatrig(path, block, commit=SessionWriter.commit):
    """The time includes the syncs, and closing the file."""
    whole = Scans(0, readings())
    blocks = [whole.part(start, start + block) for start in range(0, SCANS, block)]
    create_session(path)
    began = time.perf_counter()
    with contextlib.closing(SessionWriter(path)) as writer:
        for scans in blocks:
            writer.add_scans(scans)
            commit(writer)
    assert writer.scans == SCANS
    return time.perf_counter() - began


def store(folder):
    theirs = min(with_pymeasure(folder / f"{attempt}.csv") for attempt in range(3))
    for number, (work, *way) in enumerate(
        (
            ("scan by scan, as a run does", 1, SessionWriter.commit_soon),
            ("one commit a scan", 1),
            ("in blocks of 1,000", 1000),
        )
    ):
        ours = min(with_heatrig(folder / f"{number}-{attempt}.heatrig", *way) for attempt in range(3))
        each = [f"{seconds / SCANS * 1e6:.1f} us a scan" for seconds in (theirs, ours)]
        yield f"Store 40 channels, {work}", *each, f"{theirs / ours:.1f} times as fast"


def size(folder):
    paths = folder / "size.csv", folder / "size.heatrig"
    with_pymeasure(paths[0])
    with_heatrig(paths[1], 1)
    theirs, ours = (path.stat().st_size / SCANS / CHANNELS for path in paths)
    yield "Size of a closed session", f"{theirs:.1f} bytes a reading", f"{ours:.1f}", f"{ours / theirs:.2f} of the size"
