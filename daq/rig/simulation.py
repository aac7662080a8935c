"""The `[simulation]` table of a rig file. Every key is optional, and a real run ignores them all."""

from typing import Annotated

from pydantic import Field, FiniteFloat, StrictInt, field_validator

from reduction.settings import Duration, Settings, quantity
from reduction.units import Measured

MAX_STEPS = 200


class SimulationSettings(Settings):
    """What needs the rest of the rig to be understood, such as a channel's unit, is read when a simulation starts."""

    law: dict[str, FiniteFloat] = Field(default_factory=dict)
    """Constants and exponents of the plant's own laws of heat transfer and friction."""
    campaign: list[dict[str, str | float]] = Field(default_factory=list, max_length=MAX_STEPS)
    """For each step, the values of the channels that an operator would set."""
    leak: Annotated[float, quantity("12 %", sign="not negative")] = Measured(0.12)
    """The share of the heat that is lost unmeasured during `leak_step`."""
    leak_step: StrictInt | None = Field(None, ge=1)
    time_constant: Duration | None = None
    hold: Duration | None = None
    noise: FiniteFloat = Field(1.0, ge=0, le=1000)
    """A factor on every sensor's noise."""
    sensor_errors: dict[str, str | float] = Field(default_factory=dict)
    """Systematic errors by channel, as an offset or as a percentage of the reading."""
    faults: list[str] = Field(default_factory=list)
    """Faults of instruments and of sensors, each written as for `--fault`."""

    @field_validator("leak")
    @classmethod
    def _leaves_some_heat(cls, leak: float) -> float:
        if leak > 0.5:
            raise ValueError('at most half of the heat can leak. Write it like "12 %".')
        return leak
