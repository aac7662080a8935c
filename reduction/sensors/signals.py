"""Sensors: each turns a signal in SI into a value in SI, and says where the signal was no measurement."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from reduction.arrays import Bools, Floats, Marks, mark
from reduction.sensors import its90

OUT_OF_RANGE = "out of range"

# NAMUR NE 43: a measurement lies within the first pair, and a transmitter signals its failure beyond the second.
NAMUR_MEASUREMENT = (3.8e-3, 20.5e-3)
_NAMUR_FAILURE = (3.6e-3, 21e-3)
_OPEN_LOOP = 1e-3

# IEC 60751, for platinum with alpha = 0.00385, from -200 to 850 C.
_A, _B, _C = 3.9083e-3, -5.775e-7, -4.183e-12
_PLATINUM_RATIOS = (0.185200, 3.904812)


class Channels(Protocol):
    """The values of the channels that a sensor may need."""

    def __getitem__(self, name: str, /) -> Floats: ...


def keep_within(value: Floats, limits: tuple[float, float], marks: Marks, reason: str = OUT_OF_RANGE) -> Floats:
    """`value`, emptied and marked where it lies outside `limits`."""
    outside = (value < limits[0]) | (value > limits[1])
    if not np.count_nonzero(outside):
        return value
    mark(marks, reason, outside)
    return np.where(outside, np.nan, value)


@dataclass(frozen=True)
class Direct:
    """The reading is the value: a meter's own, or a logger's, measured by `function`."""

    function: Literal["native", "thermocouple", "rtd", "volts", "current", "ohms", "frequency"] = "native"
    thermocouple: str | None = None
    wires: int = 4
    r0: float = 100.0

    def convert(self, signal: Floats, others: Channels, marks: Marks) -> Floats:
        return signal


@dataclass(frozen=True)
class ThermocoupleVolts:
    """A thermocouple's voltage against a cold junction, which is a channel's name or a temperature."""

    type: str
    cold_junction: str | float

    def junction_emf(self, others: Channels) -> Floats:
        junction = others[self.cold_junction] if isinstance(self.cold_junction, str) else np.array([self.cold_junction])
        return its90.emf(self.type, junction)

    def convert(self, signal: Floats, others: Channels, marks: Marks) -> Floats:
        emf = keep_within(signal + self.junction_emf(others), its90.emf_limits(self.type), marks)
        return its90.temperature(self.type, emf)


@dataclass(frozen=True)
class PlatinumOhms:
    """A platinum thermometer's resistance, which is `r0` at 0 C."""

    r0: float = 100.0
    wires: int = 4

    def convert(self, signal: Floats, others: Channels, marks: Marks) -> Floats:
        excess = keep_within(signal / self.r0, _PLATINUM_RATIOS, marks) - 1
        t = 2 * excess / (_A + np.sqrt(_A**2 + 4 * _B * excess))
        if np.count_nonzero(excess < 0):
            # The cubic term, which applies below 0 C, is small enough to be iterated on.
            for _ in range(6):
                rest = excess - np.where(excess < 0, _C * (t - 100) * t**3, 0.0)
                t = 2 * rest / (_A + np.sqrt(_A**2 + 4 * _B * rest))
        return t + its90.ICE_POINT


@dataclass(frozen=True)
class Transmitter:
    """A current (A) or a voltage (V) that runs over `signal` as the value runs over `span`.

    With a `shunt`, the current is read as the voltage across it. A signal outside `limits` is no measurement.
    """

    output: Literal["current", "volts"]
    signal: tuple[float, float]
    span: tuple[float, float]
    limits: tuple[float, float]
    shunt: float | None = None

    def convert(self, signal: Floats, others: Channels, marks: Marks) -> Floats:
        level = signal / self.shunt if self.shunt else signal
        fraction = (level - self.signal[0]) / (self.signal[1] - self.signal[0])
        beyond = np.abs(fraction - 0.5) > 0.5 + 1e-9
        if np.count_nonzero(beyond):
            invalid = self._classify(level, marks)
            mark(marks, "outside span", beyond & ~invalid)
            fraction = np.where(invalid, np.nan, fraction)
        return self.span[0] + fraction * (self.span[1] - self.span[0])

    def _classify(self, level: Floats, marks: Marks) -> Bools:
        level = np.round(level, 12)  # 0.95 V over 250 ohm is 3.8 mA, not a hair less
        invalid = (level < self.limits[0]) | (level > self.limits[1])
        if self.output == "current" and self.signal[0] > 0:
            open_loop = invalid & (level < _OPEN_LOOP)
            failed = invalid & ((level <= _NAMUR_FAILURE[0]) | (level >= _NAMUR_FAILURE[1]))
            mark(marks, "open loop", open_loop)
            mark(marks, "transmitter fault", failed & ~open_loop)
            mark(marks, "suspect current", invalid & ~failed)
        else:
            mark(marks, OUT_OF_RANGE, invalid)
        return invalid


@dataclass(frozen=True)
class Pulse:
    """A meter that gives a pulse for each `per_pulse` (m3, kg, m or J), read as a frequency."""

    per_pulse: float

    def convert(self, signal: Floats, others: Channels, marks: Marks) -> Floats:
        return keep_within(signal, (0.0, np.inf), marks) * self.per_pulse


Sensor = Direct | ThermocoupleVolts | PlatinumOhms | Transmitter | Pulse
