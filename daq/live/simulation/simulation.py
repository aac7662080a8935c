"""A rig's campaign, played on a virtual clock behind servers that speak for its instruments."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self

from daq.errors import InputError
from daq.live.simulation import guesses, signals
from daq.live.simulation.campaign import Campaign
from daq.live.simulation.pace import make_timeline
from daq.live.simulation.rack import Rack
from daq.live.simulation.reading_faults import ReadingFaults
from daq.live.simulation.wiring import atmosphere, is_sensed
from daq.rig import Rig
from daq.rig.simulation import SimulationSettings
from reduction.arrays import Floats
from simulators.faults import READING_FAULTS, parse_fault


class Simulation:
    """Inside a `with` block the instruments are served, and `rig` has their addresses.

    The same seed and the same calls of `advance` give the same signals, however much real time passes.
    """

    def __init__(self, rig: Rig, *, seed: int = 0, pty: bool = False, faults: Sequence[str] = ()) -> None:
        settings = SimulationSettings.model_validate(rig.simulation)
        self.rig = rig
        self._rack = Rack(rig, pty)
        self._reading_faults = ReadingFaults(rig, settings.sensor_errors)
        self._script(settings.faults, seed, f"{rig.origin}: simulation.faults")
        self._script(faults, seed, "--fault")
        self._campaign = Campaign(rig, settings)
        self._sensed = [channel for channel in rig.channels.values() if is_sensed(channel)]
        self._timeline = make_timeline(rig, settings, self._sensed, self._campaign.steps, seed)
        self.notices = self._campaign.notices
        """What will look wrong in this simulation, and why."""
        self.truth_units = self._campaign.truth_units
        self.truth: dict[str, float] = {}
        """What the plant has at the present step's steady state, in SI."""
        self.manual: dict[str, float] = {}
        """What an operator would enter for each manual channel at the present step, in its raw unit."""
        self._step: int | None = None
        self.advance(0.0)

    def _script(self, faults: Sequence[str], seed: int, place: str) -> None:
        """Add the faults that the user wrote at `place`."""
        for text in faults:
            try:
                fault = parse_fault(text)
                if fault.kind in READING_FAULTS:
                    self._reading_faults.add(fault)
                else:
                    self._rack.inject(fault, seed)
            except ValueError as error:
                raise InputError(f"{place}: {error}") from None

    def __enter__(self) -> Self:
        self.rig = self._rack.open()
        return self

    def __exit__(self, *error: object) -> None:
        self._rack.close()

    @property
    def step(self) -> int:
        """The campaign's present step, from 1."""
        return self._timeline.step + 1

    @property
    def steps(self) -> int:
        return len(self._campaign.steps)

    @property
    def hold(self) -> float:
        """The seconds that each step lasts."""
        return self._timeline.hold

    @property
    def leaking(self) -> bool:
        return self._campaign.steps[self._timeline.step].leaks

    def rig_text(self, folder: Path | None = None) -> str:
        """The rig file with the servers' addresses, marked as simulated, for saving in `folder`."""
        return self._rack.rig_text(folder)

    def advance(self, t: float) -> None:
        """Move the virtual clock to `t` seconds from the start, and put that moment's signals on the instruments."""
        felt = self._by_channel(self._timeline.advance(t))
        settled = self._campaign.steps[self._timeline.step]
        if self._timeline.step != self._step:
            self._step = self._timeline.step
            self.truth = {name: float(value) for name, value in settled.steady.truth.items()}
            self.manual = self._raw(t, settled.values, settled.gaps, "manual")
        self._rack.set(t, self._raw(t, settled.values | felt, self._by_channel(self._timeline.gaps), "instrument"))

    def rest(self, t: float) -> None:
        """Instead of `advance`, for a rig that stands idle and isothermal, as it does while its zeros are taken."""
        running = self._campaign.steps[0].values
        air, idle = atmosphere(self.rig, running), dict(running)
        for channel, noise in zip(self._sensed, self._timeline.noise().tolist(), strict=True):
            idle[channel.name] = guesses.at_rest(channel, running[channel.name], air) + noise
        self._rack.set(t, self._raw(t, idle, {}, "instrument"))

    def _by_channel(self, numbers: Floats) -> dict[str, float]:
        return {channel.name: number for channel, number in zip(self._sensed, numbers.tolist(), strict=True)}

    def _raw(self, t: float, values: Mapping[str, float], gaps: Mapping[str, float], source: str) -> dict[str, float]:
        """The raw readings of the channels of one source, where the plant has `values`."""
        air, read = atmosphere(self.rig, values), self._reading_faults.apply(t, values, gaps)
        return {
            channel.name: signals.raw_reading(channel, read[channel.name], air, values)
            for channel in self._sensed
            if channel.source == source
        }
