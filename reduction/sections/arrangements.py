"""The factor F by which an exchanger's flow arrangement corrects the counterflow LMTD."""

import functools
import logging
import math
from typing import Literal

import numpy as np

from reduction.arrays import Floats
from reduction.fluids.patches import Axis, Patches

logger = logging.getLogger(__name__)

Arrangement = Literal[
    "counterflow", "parallel", "shell-and-tube", "crossflow", "crossflow-hot-mixed", "crossflow-cold-mixed"
]


def correction_factor(arrangement: Arrangement, shells: int, fall: Floats, rise: Floats, span: Floats) -> Floats:
    """F from the hot stream's fall, the cold stream's rise and the span between the inlets.

    It is NaN where no exchanger of this arrangement reaches those temperatures.
    """
    larger = np.maximum(fall, rise)
    effectiveness, ratio = larger / span, np.minimum(fall, rise) / larger
    possible = (effectiveness > 0) & (effectiveness < 1) & (ratio >= 0)
    if arrangement.endswith("-mixed"):
        # The stream whose temperature changes more has the smaller heat capacity rate.
        mixed_is_least = (fall >= rise) == (arrangement == "crossflow-hot-mixed")
        choices = {"crossflow, mixed Cmin": mixed_is_least, "crossflow, mixed Cmax": ~mixed_is_least}
    else:
        choices = {"S&T" if arrangement == "shell-and-tube" else "crossflow": possible}
    F = np.full(span.shape, np.nan)
    for subtype, where in choices.items():
        where = where & possible
        F[where] = _table(subtype, shells)(effectiveness[where], np.minimum(ratio[where], np.nextafter(1, 0)))[0]
    return np.where(larger == 0, 1.0, F)


@functools.cache
def _table(subtype: str, shells: int) -> Patches:
    """ht takes milliseconds to invert a crossflow, one point at a time."""
    return Patches(functools.partial(_factor, subtype, shells), 1, Axis(0.0625, 5), Axis(0.25, 5))


def _factor(subtype: str, shells: int, effectiveness: float, ratio: float) -> list[float]:
    from ht import F_LMTD_Fakheri, NTU_from_effectiveness

    if min(effectiveness, ratio) < 1e-6:
        return [1.0]
    ratio = min(ratio, 1 - 1e-7)  # ht's forms for unequal streams are 0 / 0 at equality
    try:
        if subtype == "S&T":
            F = F_LMTD_Fakheri(1.0, 1 - effectiveness, 0.0, effectiveness * ratio, shells)
        else:
            F = NTU_from_effectiveness(effectiveness, ratio) / NTU_from_effectiveness(effectiveness, ratio, subtype)
    except Exception:  # ht's solvers raise a bare Exception, among others, beyond the arrangement's reach
        logger.debug("No F for %s at an effectiveness of %g", subtype, effectiveness, exc_info=True)
        return [math.nan]
    return [F if isinstance(F, float) and 0 < F < 1 + 1e-6 else math.nan]
