"""Sensors that give a believable but wrong reading: loose, swapped, or with an offset or a wrong gain."""

from collections.abc import Mapping
from dataclasses import dataclass

from daq.errors import InputError
from daq.live.simulation.signals import is_temperature
from daq.live.simulation.wiring import atmosphere, is_sensed
from daq.rig import Rig
from daq.rig.values import unknown
from reduction.channels import Channel
from reduction.units import UnitError, parse_quantity, split_quantity
from simulators.faults import Fault


@dataclass(frozen=True)
class _Error:
    """What one fault adds to a channel's value."""

    fault: Fault
    channel: Channel
    loose: float = 0.0
    """A share of the way to the sensor's surroundings."""
    offset: float = 0.0
    """In SI."""
    gain: float = 0.0
    """A share of the reading, which is counted from the zero of the channel's unit, or of its gauge."""


class ReadingFaults:
    """The faults that lie between a rig's plant and its instruments. They leave the plant itself as it is.

    `sensor_errors` is the rig file's table of that name. A mistake in it raises InputError.
    """

    def __init__(self, rig: Rig, sensor_errors: Mapping[str, str | float]) -> None:
        self._rig = rig
        self._errors = [self._lasting_error(name, str(text)) for name, text in sensor_errors.items()]
        self._swaps: list[Fault] = []

    def add(self, fault: Fault) -> None:
        """Add a fault of one of the kinds in READING_FAULTS. Raises ValueError with the cure."""
        channel = self._sensor(fault.instrument)
        if fault.kind == "swap":
            _check_swap(channel, self._sensor(fault.value))
            self._swaps.append(fault)
        elif fault.kind == "loose":
            self._errors.append(_Error(fault, channel, loose=_loose_share(channel, fault.value)))
        elif fault.kind == "gain":
            self._errors.append(_Error(fault, channel, gain=_gain(channel, fault.value)))
        else:
            self._errors.append(_Error(fault, channel, offset=_offset(channel, fault.value)))

    def apply(self, t: float, values: Mapping[str, float], gaps: Mapping[str, float]) -> dict[str, float]:
        """Return what each sensor gives at `t` seconds, where the plant has `values`. All are SI.

        `gaps` says how much warmer its surroundings are than each thermometer. The errors of one sensor add up. Swaps
        come last, because a sensor takes its errors with it to the other input.
        """
        read, air = dict(values), atmosphere(self._rig, values)
        for error in self._errors:
            if error.fault.holds_at(t):
                name = error.channel.name
                reading = values[name] - error.channel.unit.offset - (air if error.channel.gauge else 0.0)
                read[name] += error.offset + error.gain * reading + error.loose * gaps.get(name, 0.0)
        for swap in self._swaps:
            if swap.holds_at(t):
                read[swap.instrument], read[swap.value] = read[swap.value], read[swap.instrument]
        return read

    def _sensor(self, name: str) -> Channel:
        if name not in self._rig.channels:
            raise unknown(name, self._rig.channels)
        if not is_sensed(self._rig.channels[name]):
            raise ValueError(f"no sensor feeds {name}. Name a channel that has a source.")
        return self._rig.channels[name]

    def _lasting_error(self, name: str, text: str) -> _Error:
        """Read an entry of `sensor_errors`, which is a gain if it is a percentage, and otherwise an offset."""
        place, channel = f"{self._rig.origin}: simulation.sensor_errors.{name}", self._rig.channels.get(name)
        if channel is None or not is_sensed(channel):
            raise InputError(f"{place}: no sensor feeds a channel of this name. Name one that has a source.")
        try:
            if text.rstrip().endswith("%"):
                return _Error(Fault(name, "gain"), channel, gain=split_quantity(text)[0] / 100)
            return _Error(Fault(name, "offset"), channel, offset=_difference(channel, text))
        except UnitError as error:
            raise InputError(f"{place}: {error}") from None


def _check_swap(one: Channel, other: Channel) -> None:
    if one is other:
        raise ValueError(f"{one.name} cannot be swapped with itself. Name another channel.")
    if not one.unit.measures(other.unit) or (one.datum == "difference") != (other.datum == "difference"):
        raise ValueError(
            f"{one.name} and {other.name} do not measure the same kind of quantity, so they cannot be swapped. "
            "Name two of a kind, such as two temperatures."
        )


def _loose_share(channel: Channel, text: str) -> float:
    if not is_temperature(channel):
        raise ValueError(
            f'{channel.name} is not a temperature, so it cannot come loose. Name a thermometer, or use "offset" or '
            '"gain".'
        )
    share = _percentage(text)
    if share is None or not 0 < share <= 1:
        raise ValueError(
            f'{channel.name}: "{text}" is no share of the way to its surroundings. '
            'Give above 0 % and up to 100 %, like "loose=40%".'
        )
    return share


def _gain(channel: Channel, text: str) -> float:
    share = _percentage(text)
    if share is None or share <= -1:
        raise ValueError(
            f'{channel.name}: "{text}" is no error of gain. '
            'Give a percentage above -100 %, like "gain=-8%" for a sensor that reads 8 % low.'
        )
    return share


def _offset(channel: Channel, text: str) -> float:
    try:
        return _difference(channel, text)
    except UnitError as error:
        raise ValueError(f"the offset of {channel.name}: {error}") from None


def _difference(channel: Channel, text: str) -> float:
    return parse_quantity(text, f"0.3 {channel.unit.difference.text}".strip(), difference=True)


def _percentage(text: str) -> float | None:
    """Return 0.4 for "40 %", and None for a text that is not a percentage."""
    try:
        return parse_quantity(text, "40 %", difference=True) if text.endswith("%") else None
    except UnitError:
        return None
