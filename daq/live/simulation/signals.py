"""A channel run backwards: from the value in the plant to the raw reading at the instrument."""

import math
from collections.abc import Mapping

from reduction.channels import Channel
from reduction.sensors.calibrations import Calibration, Correction, Polynomial, Table
from reduction.sensors.signals import PlatinumOhms, Pulse, ThermocoupleVolts, Transmitter
from simulators import transmitters


def is_temperature(channel: Channel) -> bool:
    return channel.unit.measures("K") and channel.datum != "difference"


def _offset(channel: Channel, atmosphere: float) -> float:
    """What is in a channel's value that its sensor does not feel."""
    return channel.line_head + (atmosphere if channel.gauge else 0.0)


def limits(channel: Channel, atmosphere: float) -> tuple[float, float]:
    """The values between which the channel reads without complaint."""
    bounds = [sorted(pair) for pair in (channel.span, channel.range) if pair]
    if isinstance(table := channel.calibration, Table) and not isinstance(table, Correction):
        bounds.append(sorted(table.gives.to_si(table.rows[end][1]) for end in (0, -1)))
    low, high = (
        max((pair[0] for pair in bounds), default=-math.inf),
        min((pair[1] for pair in bounds), default=math.inf),
    )
    return low + _offset(channel, atmosphere), high + _offset(channel, atmosphere)


def uncalibrated(channel: Channel, value: float, atmosphere: float) -> float:
    """What the channel's sensor, or its formula, must give for the channel to come out as `value`."""
    felt = value - _offset(channel, atmosphere) + channel.zero
    return _before(channel.calibration, felt) if channel.calibration else felt


def _before(calibration: Calibration, true: float) -> float:
    reads, gives = calibration.reads, calibration.gives
    if isinstance(calibration, Polynomial):
        return reads.to_si(transmitters.reading_for_polynomial(calibration.coefficients, gives.from_si(true)))
    if not isinstance(calibration, Correction):
        return reads.to_si(transmitters.reading_for_table(calibration.rows, gives.from_si(true)))
    # Beyond its ends a certificate's last correction holds, which one more row at each end expresses.
    rows = [(reads.to_si(x), reads.to_si(x) + added * gives.scale) for x, added in calibration.rows]
    rows = [(rows[0][0] - 1, rows[0][1] - 1), *rows, (rows[-1][0] + 1, rows[-1][1] + 1)]
    return transmitters.reading_for_table(rows, true)


def raw_reading(channel: Channel, value: float, atmosphere: float, others: Mapping[str, float]) -> float:
    """In the channel's `raw_unit`. `others` holds the temperature of a cold junction that is itself a channel."""
    signal, sensor = uncalibrated(channel, value, atmosphere), channel.sensor
    if isinstance(sensor, Transmitter):
        signal = transmitters.analogue_output(signal, sensor.span, sensor.signal, loop=sensor.output == "current")
        signal *= sensor.shunt or 1.0
    elif isinstance(sensor, ThermocoupleVolts):
        junction = others[sensor.cold_junction] if isinstance(sensor.cold_junction, str) else sensor.cold_junction
        signal = transmitters.thermocouple_emf(sensor.type, signal, junction)
    elif isinstance(sensor, PlatinumOhms):
        signal = transmitters.platinum_resistance(sensor.r0, signal)
    elif isinstance(sensor, Pulse):
        signal /= sensor.per_pulse
    return channel.raw_unit.from_si(signal)
