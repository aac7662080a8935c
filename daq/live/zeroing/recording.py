"""What a rig's sensors read while it stood at rest: from a file, or from its instruments now."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from daq.errors import HeatrigError, InputError
from daq.live.acquisition.clock import Stamp, elapsed
from daq.live.run import RunOptions, open_bench
from daq.pipeline.actions import Entry, Start
from daq.pipeline.channels import Calibrator
from daq.pipeline.scans import Scans
from daq.pipeline.wiring import instrument_columns, wire
from daq.rig import Rig
from daq.session.opening import open_journal
from daq.tables.logs import LogOptions
from reduction.arrays import Floats

MAX_CELLS = 20_000_000


@dataclass(frozen=True)
class Recording:
    """Each channel's values (SI) with the rig's present zeros, scan by scan. `title` says where they are from."""

    title: str
    values: dict[str, Floats]
    warnings: list[str]


def _without_ranges(rig: Rig) -> Rig:
    """A range that starts at zero would cut off half of an idle transducer's noise, and a still one looks frozen."""
    channels = {name: replace(channel, range=None, frozen_after=None) for name, channel in rig.channels.items()}
    return replace(
        rig, channels=channels, model=replace(rig.model, sensing=replace(rig.model.sensing, channels=channels))
    )


def _record(
    rig: Rig, items: Iterable[Entry | Scans], origin: str, span: tuple[float, float] = (-math.inf, math.inf)
) -> tuple[dict[str, Floats], list[str]]:
    rig, calibrator = _without_ranges(rig), None
    blocks, cells, warnings = [], 0, []
    for item in items:
        if isinstance(item, Entry):
            if isinstance(item.action, Start):
                wiring = wire(rig, item.action.columns, origin)
                calibrator, warnings = Calibrator(rig, wiring), wiring.warnings
                if wiring.given:
                    warnings.append(f"{origin} has calibrated values. The new zeros apply to raw readings only.")
        elif item.t[0] > span[1]:
            break
        elif calibrator and (within := (item.t >= span[0]) & (item.t <= span[1])).any():
            channels = calibrator.calibrate(item, {}, rig.excluded.keys()).channels
            blocks.append(np.array(list(channels.values()))[:, within])
            if (cells := cells + blocks[-1].size) > MAX_CELLS:
                raise InputError(f"{origin} is too long for a zero. Choose the time at rest with --from and --to.")
    if not blocks:
        raise InputError(f"{origin} has no scans in that span. --from and --to count from its first scan.")
    return dict(zip(rig.channels, np.hstack(blocks), strict=True)), warnings


def from_file(rig: Rig, path: Path, span: tuple[float, float], options: LogOptions) -> Recording:
    with open_journal(path, rig, options) as journal:
        values, warnings = _record(rig, journal.items, str(path), span)
        title = f"{path.name}{' (SIMULATED)' if journal.simulated else ''}"
        return Recording(title, values, [*journal.warnings, *warnings])


def _live_scans(rig: Rig, options: RunOptions, duration: float, progress: Callable[[float], None]) -> Iterator[Scans]:
    count = max(round(duration / rig.scan_period), 1)
    with open_bench(rig, options) as (scanner, simulation):
        if complaints := scanner.complaints():
            raise HeatrigError("\n".join([*complaints, "No zeros were taken. To rehearse, add --simulate."]))
        began = elapsed()
        for number in range(count):
            t = number * rig.scan_period
            if simulation:
                simulation.rest(t)
            else:
                time.sleep(max(began + t - elapsed(), 0))
            yield scanner.scan(number, Stamp.at(t, time.time()), None)
            progress((number + 1) / count)


def from_instruments(rig: Rig, simulate: bool, duration: float, progress: Callable[[float], None]) -> Recording:
    start = Start(columns=tuple(instrument_columns(rig)), channels=tuple(rig.channels), scan_period=rig.scan_period)
    scans = _live_scans(rig, RunOptions(simulate=simulate), duration, progress)
    values, warnings = _record(rig, [Entry(scan=0, t=0.0, action=start), *scans], rig.origin)
    title = f"the {'SIMULATED ' if simulate or rig.simulated else ''}instruments at {time.strftime('%Y-%m-%d %H:%M')}"
    return Recording(title, values, warnings)
