"""The heat balance: how far the heat given and the heat taken disagree."""

from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from reduction.arrays import Floats
from reduction.settings import Settings, percentage, quantity
from reduction.units import Measured

NAME = "heat_balance"
USUAL_LOSS = 0.01
"""The share of its heat that a sound rig loses. It is about as likely to lose nothing as twice that."""


class HeatBalance(Settings):
    """The `[heat_balance]` table. `hot` and `cold` name the two duties, and the limits are fractions."""

    warn: Annotated[float, percentage("5 %")] = Measured(0.05)
    limit: Annotated[float, percentage("7 %")] = Measured(0.07)
    least_duty: Annotated[float, quantity("10 W", sign="not negative")] = Measured(10.0)
    hot: str = "Q_hot"
    cold: str = "Q_cold"

    @model_validator(mode="after")
    def _warns_before_it_fails(self) -> Self:
        if self.warn > self.limit:
            raise ValueError(
                f"warn ({self.warn * 100:g} %) is above limit ({self.limit * 100:g} %). State both, warn the smaller."
            )
        return self

    def imbalance(self, hot: Floats, cold: Floats) -> Floats:
        """(hot - cold) over their mean. Empty where a duty is missing or both are too small to judge."""
        larger = np.maximum(np.abs(hot), np.abs(cold))
        mean = (hot + cold) / 2
        # Equal duties of opposite sign have no mean, and are as unbalanced as can be.
        with np.errstate(all="ignore"):
            imbalance = (hot - cold) / np.where(np.abs(mean) > 1e-9 * larger, mean, 1e-9 * larger)
        return np.where((larger >= self.least_duty) & np.isfinite(imbalance), imbalance, np.nan)

    def status(self, imbalance: Floats) -> NDArray[np.str_]:
        size = np.round(np.abs(imbalance), 12)
        grade = (size > self.warn).astype(int) + (size > self.limit)
        return np.array(["ok", "marginal", "failed", "undefined"])[np.where(np.isnan(size), 3, grade)]
