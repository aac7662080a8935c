"""Contacts each instrument of a rig and takes one scan, without recording anything."""

import time
from dataclasses import dataclass

from daq.live.acquisition.clock import Stamp, elapsed
from daq.live.run import RunOptions, open_bench
from daq.live.snapshot import Snapshot
from daq.live.status import ChannelState, InstrumentState
from daq.pipeline.actions import Entry, SetReading, Start
from daq.pipeline.events import Kind
from daq.pipeline.pipeline import Pipeline
from daq.pipeline.wiring import instrument_columns
from daq.rig import Rig


@dataclass(frozen=True)
class Check:
    instruments: list[InstrumentState]
    complaints: list[str]
    """For each silent instrument: what happened, and the likely causes."""
    warnings: list[str]
    channels: list[ChannelState]


def check_rig(rig: Rig, options: RunOptions) -> Check:
    pipeline = Pipeline(lambda revision: rig, rig.origin)
    start = Start(columns=tuple(instrument_columns(rig)), channels=tuple(rig.channels), scan_period=rig.scan_period)
    with open_bench(rig, options) as (scanner, simulation):
        if simulation:
            simulation.advance(simulation.hold / 2)  # past the warm-up, where the readings mean something
        entered = simulation.manual if simulation else {}
        began = elapsed()
        scan = scanner.scan(0, Stamp.at(0.0, time.time()), None)
        took = elapsed() - began
        warnings = [each.message for each in scanner.take_news() if each.kind == Kind.INSTRUMENT_NOTICE]
        warnings += simulation.notices if simulation else []
        complaints = scanner.complaints()
        instruments = scanner.states()
    if took > rig.scan_period and not complaints:
        warnings.append(f"The scan took {took:.2g} s, which is longer than the scan_period of {rig.scan_period:g} s.")
    readings = [SetReading(channel=n, value=f"{v:.6g} {rig.channels[n].raw_unit.text}") for n, v in entered.items()]
    for action in (start, *readings):
        pipeline.push(Entry(scan=0, t=0.0, action=action))
    snapshot = Snapshot.of(pipeline, pipeline.push(scan).scans)
    return Check(instruments, complaints, [*warnings, *pipeline.warnings], snapshot.channels())
