"""A campaign in time: a rig that starts cold, lags behind each change, and is read by noisy sensors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from simulators.plants.base import AMBIENT, Vector

VALVE_SHARE = 0.15
"""The time constant of flows and pressures, as a share of the temperatures'."""


@dataclass(frozen=True)
class Plateau:
    """Where a step of the campaign settles. Each array has one entry for each signal."""

    values: Vector
    noise: Vector
    """The standard deviation of single readings, which are independent of each other."""
    stored: float
    """Heat in the metal (J), counted from 0 K."""
    per_watt: Vector
    """How far a signal is moved by each watt that is going into the metal."""
    surroundings: Vector | float = AMBIENT
    """The temperature round each thermometer."""


class Timeline:
    """Each plateau is held for `hold` seconds, and after the last comes the first again."""

    def __init__(
        self,
        start: Plateau,
        plateaus: Sequence[Plateau],
        thermal: Sequence[bool],
        *,
        time_constant: float,
        hold: float,
        seed: int,
    ) -> None:
        self._plateaus = plateaus
        self._time_constant = time_constant
        self.hold = hold
        self._thermal = np.array(thermal, bool)
        # The metal's heat lags like a temperature, and travels as one more entry behind the signals.
        self._lags = time_constant * np.where([*thermal, True], 1.0, VALVE_SHARE)
        self._targets = [np.append(plateau.values, plateau.stored) for plateau in plateaus]
        self._state = np.append(start.values, start.stored)
        self._surroundings = start.surroundings
        self.gaps = np.zeros(len(thermal))
        """How much warmer (K) its surroundings were than each thermometer at the last `advance`, without noise."""
        self._random = np.random.default_rng([abs(seed), seed < 0])
        self._t = 0.0
        self._steps_done = 0

    @property
    def step(self) -> int:
        """The index of the plateau that the rig is on, or on its way to."""
        return self._steps_done % len(self._plateaus)

    def advance(self, t: float) -> Vector:
        """What the sensors feel at `t` seconds. Time never runs backwards."""
        if t > self._t:
            while t >= (end := (self._steps_done + 1) * self.hold):
                self._relax(end)
                self._steps_done += 1
            self._relax(t)
        plateau = self._plateaus[self.step]
        into_metal = (plateau.stored - self._state[-1]) / self._time_constant
        felt = self._state[:-1] + into_metal * plateau.per_watt
        if self._thermal.any():
            # However much heat the metal takes, it leaves nothing colder than the coldest thing in the rig.
            lagging = self._state[:-1][self._thermal]
            felt[self._thermal] = felt[self._thermal].clip(lagging.min(), lagging.max())
        self.gaps = np.where(self._thermal, self._surroundings - felt, 0.0)
        return felt + self.noise()

    def noise(self) -> Vector:
        """A fresh draw for each signal."""
        sizes = self._plateaus[self.step].noise
        return sizes * self._random.standard_normal(len(sizes))

    def _relax(self, t: float) -> None:
        target = self._targets[self.step]
        self._state = target + (self._state - target) * np.exp((self._t - t) / self._lags)
        around = self._plateaus[self.step].surroundings
        self._surroundings = around + (self._surroundings - around) * np.exp((self._t - t) / self._time_constant)
        self._t = t
