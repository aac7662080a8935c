"""The lines of a budget for readings that disagree by more than their stated accuracies allow."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reduction import balance
from reduction.arrays import Floats
from reduction.model import Model
from reduction.uncertainty.propagation import Effect, Propagation

MISREADING, IMBALANCE = "readings that disagree", "heat imbalance"
_HEAT_UNITS = ("W", "W/m", "W/m2", "W/K", "W/m2K")
_HEAT_NUMBERS = re.compile(r"(Nu|St|j|Bo|NTU|effectiveness)(_.*)?")
_STEP = 1e-6
_SOUND = (-0.025, -0.02, 0.025, 0.035)
"""A sound rig may have any imbalance between the inner two. Beyond the outer two, a thermometer may be wrong."""
_MOST = 2.0
"""The imbalance of a duty of zero. Duties of opposite sign have no mean to be a share of."""


@dataclass(frozen=True)
class Disagreement:
    """What `reduction.diagnosis` has found at a point."""

    errors: Mapping[str, float] = field(default_factory=dict)
    """By channel, how far the other readings say that it reads too high."""
    hiding: tuple[str, ...] = ()
    """The sensors that could have made the imbalance alone, without showing in any other comparison."""


def misreading_effect(propagation: Propagation, found: Sequence[Disagreement]) -> list[Effect]:
    """The effect, if any, of the readings that the others speak against. It may be far from small."""
    names = dict.fromkeys(name for each in found for name in each.errors)
    if not names:
        return []
    mending = {name: np.array([-each.errors.get(name, 0.0) for each in found]) for name in names}
    return [Effect(MISREADING, "disagreement", True, -propagation.change(propagation.model, [mending])[:, 0])]


def _carries_heat(model: Model, name: str) -> bool:
    by_unit = any(map(model.units[name].measures, _HEAT_UNITS)) and "loss" not in name
    return by_unit or bool(_HEAT_NUMBERS.fullmatch(name))


def per_heat(propagation: Propagation) -> Floats:
    """[output, point]: the change in each output for a relative change in the heat that is passed.

    The two duties are left as they were measured, since their own uncertainties are what the balance is read against.
    """
    model, outputs = propagation.model, propagation.outputs
    if model.heat_balance is None:
        return np.zeros_like(outputs)
    before = dict(zip(model.units, outputs, strict=True))
    scope = propagation.scope
    scope = replace(scope, values=scope.values | before, excluded=scope.excluded - set(model.results), marks={})
    duties = (model.heat_balance.hot, model.heat_balance.cold)
    moved = {name for name in duties if name not in model.results}
    scope.values.update({name: before[name] * (1 + _STEP) for name in moved})
    for name in model.results:
        own = model.own_results.get(name)
        if own and moved.intersection(own.formula.needs):
            scope.values[name] = own.formula.evaluate(scope)
        elif _carries_heat(model, name):
            scope.values[name] = before[name] * (1 + _STEP)
        else:
            continue
        moved.add(name)
    return np.array([(scope.values[name] - value) / _STEP * (name not in duties) for name, value in before.items()])


def imbalance_effect(
    model: Model, outputs: Floats, effects: Sequence[Effect], heat: Floats, found: Sequence[Disagreement]
) -> list[Effect]:
    """The effect, if any, of the part of the imbalance that `effects` do not explain. `heat` is from `per_heat`.

    Nobody knows which duty is wrong, so the whole of that part counts, and not half. A wrong thermometer also moves
    the temperature difference, and may do more harm than that. Where one may be hiding, its harm counts instead.
    """
    if model.heat_balance is None:
        return []
    row = list(model.units).index(balance.NAME)
    imbalance = np.clip(np.nan_to_num(outputs[row]), -_MOST, _MOST)
    stated = [each for each in effects if each.stated and each.kind != "disagreement"]
    explained = sum((np.nan_to_num(each.change[row]) ** 2 for each in stated), np.zeros(outputs.shape[1]))
    unexplained = np.sqrt(np.fmax(imbalance**2 - explained, 0.0))
    if not unexplained.any():
        return []
    size = np.abs(heat) * unexplained
    # The rig's own loss may hide a part of the sensor's error, or add to it.
    error = np.abs(imbalance) + np.where(imbalance < 0, 2 * balance.USUAL_LOSS, 0.0) + np.sqrt(explained) / 2
    unsound = np.interp(imbalance, _SOUND, (1, 0, 0, 1)) * (unexplained > 0)
    least = size
    for each in stated:
        if (hides := np.array([each.source in its.hiding for its in found], bool)).any():
            harm = np.nan_to_num(np.abs(each.change / each.change[row]), posinf=0.0) * error
            size = np.where(hides & (heat != 0), np.fmax(size, least + unsound * (harm - least)), size)
    return [Effect(IMBALANCE, "disagreement", True, np.copysign(size, heat * imbalance))]
