"""The temperature round each of a rig's thermometers, which it is drawn towards if it comes loose."""

from collections.abc import Iterator

from daq.live.simulation.signals import is_temperature
from daq.live.simulation.wiring import is_sensed
from daq.rig import Rig
from simulators.plants.base import AMBIENT, Steady


def surroundings(rig: Rig, steady: Steady) -> dict[str, float]:
    """Give each thermometer's surroundings (K) by channel: what the plant says for its role, or else the room."""
    room = steady.values.get("T_amb", AMBIENT)
    stated = {
        sensor: steady.surroundings[role]
        for role, name in rig.roles.items()
        if role in steady.surroundings
        for sensor in _sensors_of(rig, name)
    }
    return {
        name: float(stated.get(name, room))
        for name, channel in rig.channels.items()
        if is_sensed(channel) and is_temperature(channel)
    }


def _sensors_of(rig: Rig, name: str) -> Iterator[str]:
    """Yield the channel itself or, if it is a formula, the channels behind it that play no role of their own."""
    channel = rig.channels[name]
    if is_sensed(channel):
        yield name
        return
    for needed in channel.needs:
        if needed in rig.channels and needed not in rig.roles.values():
            yield from _sensors_of(rig, needed)
