"""Stored readings to the values of channels, each with the reason where it is missing or doubtful."""

import math
from collections.abc import Mapping, Set

import numpy as np

from daq.pipeline.operator import ManualReading, manual_value
from daq.pipeline.scans import FAULTS, Scans
from daq.pipeline.step import Quality, ScanValues
from daq.rig import Rig
from daq.rig.columns import Binding
from reduction.arrays import Bools, Floats
from reduction.units import UnitError


class FreezeWatch:
    """Finds readings that have not changed for longer than a live sensor's would."""

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._last = self._since = math.nan

    def frozen(self, t: Floats, readings: Floats) -> Bools:
        frozen = np.zeros(len(t), bool)
        read = np.flatnonzero(~np.isnan(readings))
        if len(read):
            t, readings = t[read], readings[read]
            changed = readings != np.concatenate(([self._last], readings[:-1]))
            since = np.fmax.accumulate(np.where(changed, t, self._since))
            self._last, self._since = readings[-1], since[-1]
            frozen[read] = t - since > self._limit
        return frozen


class Calibrator:
    """Gathers a block's inputs from the stored columns and the manual readings, and hands them to the rig's model."""

    def __init__(self, rig: Rig, binding: Binding) -> None:
        self._rig = rig
        self._binding = binding
        self._fed = {name: index for name, (index, _) in (binding.raw | binding.given).items()}
        self._converted = {name: unit for name, (_, unit) in binding.raw.items() if unit != rig.channels[name].raw_unit}
        self._gauge = binding.gauge
        self._manual = [
            name for name, each in rig.channels.items() if each.source == "manual" and name not in self._fed
        ]
        limits = {name: rig.channels[name].frozen_after for name in self._fed}
        self._watches = {name: FreezeWatch(limit) for name, limit in limits.items() if limit}

    def calibrate(self, scans: Scans, manual: Mapping[str, ManualReading], excluded: Set[str]) -> ScanValues:
        columns = np.ascontiguousarray(scans.readings.T)
        readings = {name: columns[index] for name, index in self._fed.items()}
        quality = self._faults(scans)
        for name, watch in self._watches.items():
            # A stuck sensor is the steadiest of all, so its readings must not reach the gate.
            _withhold(name, "frozen", watch.frozen(scans.t, readings[name]), readings, quality)
        for name in self._manual:
            self._add_manual(name, manual.get(name), scans.t, readings, quality)
        given = {name: unit.to_si(readings.pop(name)) for name, (_, unit) in self._binding.given.items()}
        for name, unit in self._converted.items():
            readings[name] = self._rig.channels[name].raw_unit.from_si(unit.to_si(readings[name]))
        model = self._rig.model
        calibrated = model.calibrate(readings, len(scans), given=given, gauge=self._gauge, excluded=excluded)
        for name, reasons in calibrated.quality.items():
            quality[name] = quality.get(name, {}) | reasons
        return ScanValues(scans, calibrated.values, quality, model, excluded)

    def _faults(self, scans: Scans) -> Quality:
        quality: Quality = {}
        if scans.faults is not None:
            for name, index in self._fed.items():
                codes = scans.faults[:, index]
                if codes.any():
                    quality[name] = {FAULTS[code]: codes == code for code in np.unique(codes[codes > 0])}
        return quality

    def _add_manual(
        self, name: str, reading: ManualReading | None, t: Floats, readings: dict[str, Floats], quality: Quality
    ) -> None:
        channel = self._rig.channels[name]
        try:
            value = manual_value(reading.text, channel) if reading else math.nan
        except UnitError:  # a later rig file has made it a channel of another kind
            reading, value = None, math.nan
        readings[name] = np.full(len(t), value)
        if reading is None:
            _withhold(name, "not entered", np.ones(len(t), bool), readings, quality)
        elif channel.max_age:
            _withhold(name, "too old", t - reading.t > channel.max_age, readings, quality)


def _withhold(name: str, reason: str, where: Bools, readings: dict[str, Floats], quality: Quality) -> None:
    if where.any():
        readings[name] = np.where(where, np.nan, readings[name])
        quality.setdefault(name, {})[reason] = where
