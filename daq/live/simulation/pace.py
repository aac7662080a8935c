"""How fast a simulated rig settles and how long it waits, so that each step gives a point under its own averaging."""

from collections.abc import Sequence

import numpy as np

from daq.errors import InputError
from daq.live.simulation import guesses, signals
from daq.live.simulation.campaign import Settled
from daq.live.simulation.wiring import atmosphere, inside
from daq.rig import Rig
from daq.rig.simulation import SimulationSettings
from reduction.channels import Channel
from simulators.plants.base import AMBIENT
from simulators.plants.timeline import Plateau, Timeline

_LONGEST_TIME_CONSTANT = 60.0
_TO_SETTLE = 12
"""Time constants after which a step of 50 K has 0.3 mK to go."""


def make_timeline(
    rig: Rig, settings: SimulationSettings, channels: Sequence[Channel], steps: Sequence[Settled], seed: int
) -> Timeline:
    """A signal for each of `channels`, in their order. The rig starts at the first step's flows, but cold."""
    averaging = rig.averaging
    lag = settings.time_constant or min(_LONGEST_TIME_CONSTANT, averaging.point_length / 10, averaging.slowest / 15)
    margin = max(averaging.point_length, 10 * averaging.window, 30 * rig.scan_period)
    plateaus = [_plateau(rig, channels, step, settings.noise) for step in steps]
    thermal = [signals.is_temperature(channel) for channel in channels]
    air = atmosphere(rig, steps[0].values)
    cold = [np.clip(AMBIENT, *inside(*signals.limits(channel, air))) for channel in channels]
    first = plateaus[0]
    # The metal starts as far below its first plateau as the thermometers do, on average.
    colder = np.mean(np.compress(thermal, cold / np.where(thermal, first.values, 1))) if any(thermal) else 1.0
    start = Plateau(np.where(thermal, cold, first.values), first.noise, first.stored * colder, first.per_watt)
    hold = settings.hold or _TO_SETTLE * lag + averaging.point_length + margin
    if hold < rig.scan_period:
        raise InputError(f'{rig.origin}: simulation.hold: a step must outlast a scan. Write it like "30 min".')
    return Timeline(start, plateaus, thermal, time_constant=lag, hold=hold, seed=seed)


def _plateau(rig: Rig, channels: Sequence[Channel], step: Settled, noisiness: float) -> Plateau:
    per_watt = {rig.roles[role]: by for role, by in step.steady.per_watt.items() if role in rig.roles}
    return Plateau(
        np.array([step.values[channel.name] for channel in channels]),
        noisiness * np.array([_noise(rig, channel, step.values[channel.name]) for channel in channels]),
        step.steady.stored,
        np.array([per_watt.get(channel.name, 0.0) for channel in channels]),
        np.array([step.surroundings.get(channel.name, AMBIENT) for channel in channels]),
    )


def _noise(rig: Rig, channel: Channel, value: float) -> float:
    """The usual noise, or less where the rig file expects a better sensor than that."""
    noise = guesses.noise(channel, value)
    if tolerance := rig.tolerances.get(channel.name):
        strictness = min(1.0, 1.5 * rig.averaging.point_length / rig.averaging.slowest)
        noise = min(noise, tolerance.at(value - channel.unit.offset) * strictness / 5)
    return min(noise, channel.scatter_limit / 3) if channel.scatter_limit else noise
