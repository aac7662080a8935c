"""Which fault explains a whole campaign best, where one point cannot tell.

All points are reconciled together. A sensor's stated error, a rig's unevenness and its usual heat loss may each be the
same at every point, so many points never make a fault out of what the accuracies allow.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from reduction.arrays import Bools, Floats
from reduction.balance import USUAL_LOSS
from reduction.diagnosis.evidence import BREACH, Evidence, whitener
from reduction.diagnosis.points import examine_each
from reduction.diagnosis.search import WIDENS, Search, swap_errors, swaps, unlikeliness
from reduction.model import Model
from reduction.uncertainty.scatter import NORMAL_95

Cause = Literal["offset", "gain", "loose", "swapped", "erratic", "loss", "conductance"]
"""The last two are heat losses: a share of the heat, and one that grows with the temperature above the room's."""

MAX_POINTS = 500
_MOST_FINDINGS = 4
_SENSOR_LEAD, _BALANCE_LEAD = 18.0, 8.0
"""The score that a finding needs. One that the heat balance alone shows has few rivals, so chance gives it less."""
_RIVALS = 4.0
_TRIED = 10
"""So many of the best explanations are tried in earnest, without taking the reduction for a straight line."""
_SPANS = 12
_MOST_CROSSED = 4
_BEGINS_COST, _ENDS_COST, _ODD_CAUSE_COST, _SWAP_COST = 8.0, 6.0, 4.0, 2.0
_BALANCE_SCATTER = 0.004
_INEXACT = 0.2
_ERRATIC_COST = 8.0
_HARM = 16.0
_POOR_FIT = 4.0
_ROOM = 293.15


@dataclass(frozen=True)
class Batch:
    """Points that were reduced alike. All batches of a campaign have the same channels in the same roles."""

    model: Model
    values: Mapping[str, Floats]
    excluded: Set[str] | None = None
    noise: Mapping[str, Floats] | None = None


@dataclass(frozen=True)
class Fault:
    """A cause, the channels that have it, and the points [first, end) at which they do.

    `size` is in SI for an offset and in W/K for a conductance. Otherwise it is a share. `U` is its 95 % uncertainty.
    An erratic sensor, such as one that is stuck, follows no formula, and has `errors` for every point instead.
    """

    cause: Cause
    channels: tuple[str, ...]
    first: int
    end: int
    size: float = 1.0
    U: float = float("nan")
    score: float = 0.0
    cost: float = field(default=0.0, repr=False)
    errors: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Diagnosis:
    """A fault, and the others that explain the readings nearly as well."""

    fault: Fault
    rivals: tuple[Fault, ...]
    fits: bool = True
    """False if much is left that none of the findings explains."""

    @property
    def suspects(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for each in (self.fault, *self.rivals) for name in each.channels))


class _Reconciliation:
    """The campaign with some faults mended, whitened point by point, and without what all points may share."""

    def __init__(self, batches: Sequence[Batch], mended: Sequence[Fault], loosened: Floats | None = None) -> None:
        self._parts: list[Evidence] = []
        as_read = []
        for batch in batches:
            evidence = Evidence(batch.model, batch.values, batch.excluded, batch.noise, with_rest=True)
            as_read.append(evidence.values)
            first = sum(each.size for each in self._parts)
            for fault in (each for each in mended if each.channels):
                shifts = dict(zip(evidence.names, -_errors(evidence, fault, first).T, strict=True))
                scope = evidence.point.shifted(batch.model, [shifts])
                evidence = Evidence(batch.model, scope.values, batch.excluded, batch.noise, with_rest=True)
            self._parts.append(evidence)
        self.first, self.has_balance = self._parts[0], self._parts[0].model.has_balance
        self.values, self.can_err = self._joined("values"), self._joined("can_err")
        self.size, self.freedom = len(self.values), int(self._joined("judged").sum())
        residual, signatures = self._joined("residual"), self._joined("signatures")
        self.losses = self._losses()
        for fault in (each for each in mended if not each.channels):
            residual[fault.first : fault.end] -= fault.size * self.losses[fault.cause][fault.first : fault.end]
        if loosened is None:
            # No real fault keeps exactly to its formula, and what is left of one must not be taken for another.
            left = _INEXACT * signatures * (self.values - np.concatenate(as_read))[:, None]
            changed = np.nan_to_num(left).any(axis=(0, 1))
            loosened = np.concatenate([self._physics()[..., None], np.nan_to_num(left[..., changed])], axis=2)
        self.loosened: Floats = loosened
        covariance = np.concatenate([each.covariance() for each in self._parts])
        allowance = self._joined("allowance")
        if self.has_balance:
            # The usual loss is a habit of the rig. Only a little of it differs from point to point.
            covariance[:, -1, -1] += _BALANCE_SCATTER**2 * (allowance[:, -1, -1] > 0) - allowance[:, -1, -1] ** 2
            allowance = allowance[..., :-1]
        self._white = whitener(covariance + loosened @ loosened.transpose(0, 2, 1))
        shared = [signatures @ self._joined("errors"), signatures * self._joined("uneven")[:, None], allowance]
        shared += [0.7 * USUAL_LOSS * (each / (np.abs(each).max() or 1.0))[..., None] for each in self.losses.values()]
        self._shared = self._white @ np.concatenate(shared, axis=2)
        flat = self._shared.reshape(-1, self._shared.shape[2])
        self._lower = np.linalg.inv(np.linalg.cholesky(flat.T @ flat + np.eye(flat.shape[1])))
        self.signatures = self._white @ signatures
        self._residual = (self._white @ residual[..., None])[..., 0]
        self._explained = self._lower @ flat.T @ self._residual.ravel()
        self.misfit = float((self._residual**2).sum() - self._explained @ self._explained)
        self.misfits: Floats = ((self._residual - self._shared @ (self._lower.T @ self._explained)) ** 2).sum(axis=1)
        """Each point's part of `misfit`."""
        self.crossed: dict[tuple[str, ...], float] = {}
        """The channels in an order that the second law forbids, and the chi-squared of that."""
        for part in self._parts:
            for each in part.breaches():
                names = tuple(part.model.roles.get(name, name) for name in each.names)
                if (depth := (each.margin / each.limit)[each.margin < -each.limit]).size:
                    self.crossed[names] = self.crossed.get(names, 0.0) + float(((BREACH * depth) ** 2).sum())

    def _joined(self, name: str) -> Floats:
        return np.concatenate([getattr(each, name) for each in self._parts])

    def _losses(self) -> dict[Cause, Floats]:
        """[point, member]: the imbalance that a unit of each kind of heat loss makes."""
        if not self.has_balance:
            return {}
        share = np.zeros(self._joined("judged").shape)
        share[:, -1] = self._joined("judged")[:, -1]
        per_watt = np.nan_to_num(np.concatenate([_above_room(each) / _duty(each) for each in self._parts]), posinf=0.0)
        return {"loss": share, "conductance": share * per_watt[:, None]}

    def _physics(self) -> Floats:
        """[point, member]: the pattern, such as an entrance, that each point's own search finds. It may be any size."""
        found = []
        for part in self._parts:
            white, loosened = whitener(part.covariance()), np.zeros_like(part.residual)
            for point in range(part.size) if part.patterns else ():
                best = Search(part, point, white[point], part.residual[point], []).best()
                if (pattern := best.physics if best.lead < WIDENS / 2 else best.beside) is not None:
                    loosened[point] = 3 * part.shapes[point, :, pattern]
            found.append(loosened)
        return np.concatenate(found)

    def _directions(self, faults: Sequence[Fault]) -> Floats:
        """[point, member, fault]: the whitened residuals of a fault of unit size."""
        directions = np.zeros((*self._residual.shape, len(faults)))
        for column, fault in enumerate(faults):
            if fault.channels:
                first, errors = 0, []
                for part in self._parts:
                    errors.append(_errors(part, replace(fault, size=1.0), first, linear=True))
                    first += part.size
                directions[..., column] = (self.signatures @ np.concatenate(errors)[..., None])[..., 0]
            else:
                span = slice(fault.first, fault.end)
                directions[span, :, column] = (self._white @ self.losses[fault.cause][..., None])[span, :, 0]
        return directions

    def tests(self, faults: Sequence[Fault], edges: Sequence[int]) -> Iterator[tuple[int, int, Floats, Floats]]:
        """For each span of points between two `edges`: how the residuals pull on each fault, and how well it shows."""
        directions = self._directions(faults)
        sums = []
        for first, end in itertools.pairwise(edges):
            own = directions[first:end].reshape(-1, len(faults))
            shared = self._lower @ (self._shared[first:end].reshape(len(own), -1).T @ own)
            sums.append(np.vstack([self._residual[first:end].ravel() @ own, (own**2).sum(axis=0), shared]))
        totals = np.cumsum([np.zeros_like(sums[0]), *sums], axis=0)
        for (i, first), (j, end) in itertools.combinations(enumerate(edges), 2):
            span = totals[j] - totals[i]
            strength = span[1] - (span[2:] ** 2).sum(axis=0)
            yield (
                first,
                end,
                span[0] - self._explained @ span[2:],
                np.where(strength > 1e-9 * span[1], strength, np.nan),
            )

    def refined(self, fault: Fault) -> Fault:
        """`fault`, which is among those mended, with the rest of its size and with its uncertainty."""
        ((_, _, pull, strength),) = self.tests([fault], [0, self.size])
        if fault.cause in ("swapped", "erratic") or not strength[0] > 0:
            return fault
        # What is still wrong is a share of the mended reading, or of the mended gap.
        stretch = {"gain": 1 + fault.size, "loose": 1 - fault.size}.get(fault.cause, 1.0)
        size = fault.size + stretch * float(pull[0] / strength[0])
        return replace(fault, size=_possible(fault.cause, size), U=stretch * NORMAL_95 / float(np.sqrt(strength[0])))


def _possible(cause: Cause, size: float) -> float:
    """Mending divides by 1 + gain, and by 1 - share."""
    return max(size, -0.99) if cause == "gain" else min(size, 0.99) if cause == "loose" else size


def _duty(evidence: Evidence) -> Floats:
    assert evidence.model.heat_balance is not None
    outputs = dict(zip(evidence.model.units, evidence.point.outputs, strict=True))
    duty: Floats = (outputs[evidence.model.heat_balance.hot] + outputs[evidence.model.heat_balance.cold]) / 2
    return duty


def _above_room(evidence: Evidence) -> Floats:
    """How far the rig is above the room, taken at the middle of its thermometers' range."""
    own = np.array([name != evidence.model.roles.get("T_amb") for name in evidence.names]) & evidence.is_temperature
    T = np.where(evidence.can_err & own & (evidence.values > 100), evidence.values, np.nan)
    room = evidence.point.scope.values.get(evidence.model.roles.get("T_amb", ""), np.full(evidence.size, _ROOM))
    above: Floats = (np.fmax.reduce(T, axis=1) + np.fmin.reduce(T, axis=1)) / 2 - np.nan_to_num(room, nan=_ROOM)
    return above


def _errors(evidence: Evidence, fault: Fault, first: int, *, linear: bool = False) -> Floats:
    """[point, channel]: how far the fault makes each channel read too high. The evidence begins at `first`."""
    channels = tuple(evidence.names.index(name) for name in fault.channels)
    values, size = evidence.values[:, channels], fault.size
    match fault.cause:
        case "swapped":
            own = swap_errors(evidence.values, channels)
        case "gain":
            own = (values - evidence.model.units[fault.channels[0]].offset) * size / (1 if linear else 1 + size)
        case "loose":
            own = evidence.gaps[:, channels] * size / (1 if linear else 1 - size)
        case "erratic":
            own = np.array(fault.errors[first : first + evidence.size])[:, None]
        case _:
            own = np.full_like(values, size)
    points = first + np.arange(evidence.size)
    errors = np.zeros_like(evidence.values)
    errors[:, channels] = np.nan_to_num(own) * ((fault.first <= points) & (points < fault.end))[:, None]
    return errors * evidence.can_err


def _candidates(whole: _Reconciliation, taken: Set[str]) -> list[Fault]:
    """Every fault that might be, at all points."""
    evidence, size = whole.first, whole.size
    usable = whole.can_err.any(axis=0) & ~np.isin(evidence.names, list(taken))
    faults = [Fault(cause, (), 0, size) for cause in whole.losses]
    offsets = []
    for name, wall, thermometer, used in zip(
        evidence.names, evidence.is_wall, evidence.is_temperature, usable, strict=True
    ):
        offsets.append(Fault("offset", (name,), 0, size, cost=0.0 if thermometer else _ODD_CAUSE_COST))
        if used:
            faults += [offsets[-1], Fault("gain", (name,), 0, size, cost=2 * _ODD_CAUSE_COST if thermometer else 0.0)]
            faults += [Fault("loose", (name,), 0, size)] * bool(wall)
    ((_, _, pull, strength),) = whole.tests(offsets, [0, size])
    for channels in swaps(evidence, pull, np.nan_to_num(strength), usable):
        faults.append(Fault("swapped", tuple(evidence.names[each] for each in channels), 0, size, cost=_SWAP_COST))
    return faults


def _ranked(whole: _Reconciliation, taken: Set[str]) -> list[Fault]:
    """Each fault over its best span of points, with the size and the score of a straight line, the best first."""
    faults = _candidates(whole, taken)
    edges = np.unique(np.linspace(0, whole.size, min(whole.size, _SPANS) + 1).round().astype(int)).tolist()
    fixed = np.array([each.cause == "swapped" for each in faults])
    positive = np.array([each.cause in ("loose", "loss", "conductance") for each in faults])
    of_sensor = np.array([bool(each.channels) for each in faults])
    best: dict[int, Fault] = {}
    scores = np.full(len(faults), -np.inf)
    for first, end, pull, strength in whole.tests(faults, edges):
        sizes = np.where(fixed, 1.0, pull / strength)
        # A sensor seldom mends itself, whereas one point may well leak or be unsettled.
        costs = _BEGINS_COST * (end - first < whole.size) + _ENDS_COST * (end < whole.size) * of_sensor
        own = np.where(positive & (sizes < 0), np.nan, 2 * sizes * pull - sizes**2 * strength - costs)
        for n in np.flatnonzero(own > np.fmax(scores, 0.0)).tolist():
            scores[n], each = own[n], faults[n]
            best[n] = replace(each, first=first, end=end, size=float(sizes[n]), cost=each.cost + float(costs[n]))
    ranked = [
        replace(_unbent(each), score=scores[n] - faults[n].cost - _unlikeliness(whole, each))
        for n, each in best.items()
    ]
    return sorted(ranked, key=lambda each: -each.score)


def _far_swaps(whole: _Reconciliation, near: Sequence[Fault], taken: Set[str]) -> list[Fault]:
    """Swaps at all points that may be too far from a straight line to be ranked.

    They are those that rank well at only some points, those that might restore the order of temperatures, and
    those of two flow meters.
    """
    usable = set(whole.first.names) - taken
    worst = sorted(whole.crossed, key=lambda names: -whole.crossed[names])
    names = [name for name in dict.fromkeys(itertools.chain(*(each for each in worst if each[1:]))) if name in usable]
    pairs = list(itertools.combinations(sorted(names[:_MOST_CROSSED], key=whole.first.names.index), 2))
    units = whole.first.model.units
    meters = [name for name in whole.first.names if name in usable and units[name].measures("kg/s")]
    pairs += itertools.combinations(meters[:_MOST_CROSSED], 2)
    partly = (each.channels for each in near if each.cause == "swapped" and each.end - each.first < whole.size)
    return [Fault("swapped", each, 0, whole.size, cost=_SWAP_COST) for each in dict.fromkeys([*partly, *pairs])]


def _erratic(batches: Sequence[Batch]) -> list[Fault]:
    """The sensors that several points accuse by themselves, each with the errors that those points give it."""
    examined = [each for b in batches for each in examine_each(b.model, b.values, b.excluded, b.noise)]
    accused = [{n: e for f in each.findings if f.kind == "reading" for n, e in f.errors.items()} for each in examined]
    faults = []
    for name, times in Counter(name for each in accused for name in each).most_common(_MOST_FINDINGS):
        errors = tuple(each.get(name, 0.0) for each in accused)
        first, last = np.flatnonzero(errors)[[0, -1]].tolist()
        cost = _BEGINS_COST + _ERRATIC_COST * times
        faults += [Fault("erratic", (name,), first, last + 1, cost=cost, errors=errors)] * (times > 1)
    return faults


def _unbent(fault: Fault) -> Fault:
    """The straight line's size is a share of the reading or of the gap as read, and not of the true one."""
    if fault.cause == "gain":
        return replace(fault, size=_possible("gain", fault.size / max(1 - fault.size, 0.05)))
    return replace(fault, size=fault.size / (1 + fault.size)) if fault.cause == "loose" else fault


def _unlikeliness(whole: _Reconciliation, fault: Fault) -> float:
    if fault.cause not in ("offset", "gain"):
        return 0.0
    evidence = whole.first
    errors = np.abs(_errors(evidence, replace(fault, first=0, end=evidence.size), 0, linear=True))
    point = int(errors.sum(axis=1).argmax())
    return float(unlikeliness(evidence, point, errors[point]).sum())


def _runs(kept: Bools, fault: Fault) -> list[tuple[int, int]]:
    """The spans of the fault's points that are kept without a break."""
    edges = np.flatnonzero(np.diff([False, *kept[fault.first : fault.end], False])) + fault.first
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def _tried(batches: Sequence[Batch], mended: list[Fault], whole: _Reconciliation, fault: Fault) -> Fault:
    """The fault's size and score when the readings are really mended for it."""
    for _ in range(4):
        trial = _Reconciliation(batches, [*mended, fault], whole.loosened)
        before, fault = fault, trial.refined(fault)
        if not abs(fault.size - before.size) > 0.1 * fault.U:
            break
    if len(runs := _runs(trial.misfits - whole.misfits < _HARM, fault)) > 1 and _shows_only_in_balance(whole, fault):
        # A leak that comes and goes is a fault for each time, and not one that is wrong for the points between.
        first, end = max(runs, key=lambda run: whole.misfits[slice(*run)].sum())
        return _tried(batches, mended, whole, replace(fault, first=first, end=end, cost=fault.cost + _BEGINS_COST / 2))
    # Mending that leaves a comparison without its values has not explained it.
    lost = max(whole.freedom - trial.freedom, 0)
    score = whole.misfit - trial.misfit - fault.cost - _unlikeliness(whole, fault)
    score += sum(whole.crossed.values()) - sum(trial.crossed.values())
    return replace(fault, score=-np.inf if lost > 0.2 * whole.freedom else score)


def _shows_only_in_balance(whole: _Reconciliation, fault: Fault) -> bool:
    """Whether it is one of the few faults that the heat balance reveals."""
    if not fault.channels:
        return True
    model, names = whole.first.model, whole.first.names
    if not model.has_balance or fault.cause == "swapped":
        return False
    signature = whole.signatures[..., names.index(fault.channels[0])] ** 2
    return bool(signature[:, -1].sum() > 0.5 * signature.sum())


def diagnose(batches: Sequence[Batch]) -> list[Diagnosis]:
    """The faults of a campaign, the likeliest first. The points must be in the order in which they were taken."""
    found: list[Diagnosis] = []
    with np.errstate(all="ignore"):
        whole = _Reconciliation(batches, []) if can_compare(batches) else None
        erratic = _erratic(batches) if whole else []
        while whole and len(found) < _MOST_FINDINGS:
            mended = [each.fault for each in found]
            taken = {name for each in mended for name in each.channels}
            ranked = _ranked(whole, taken)
            near = [each for each in ranked if each.score > max(0.6 * ranked[0].score - 2 * _RIVALS, _RIVALS / 2)]
            trials = [*near[:_TRIED], *_far_swaps(whole, near[:_TRIED], taken)]
            trials += [each for each in erratic if taken.isdisjoint(each.channels)]
            tried = sorted((_tried(batches, mended, whole, each) for each in trials), key=lambda each: -each.score)
            needed = _BALANCE_LEAD if tried and _shows_only_in_balance(whole, tried[0]) else _SENSOR_LEAD
            if not tried or tried[0].score < needed:
                break
            found.append(Diagnosis(tried[0], tuple(tried[1:])))
            whole = _Reconciliation(batches, [*mended, tried[0]])
        return _weighed(found, whole) if whole else []


def _weighed(found: list[Diagnosis], rest: _Reconciliation) -> list[Diagnosis]:
    """The findings that stand out from the misfit that is left, each with only its true rivals."""
    roughness = max(1.0, rest.misfit / max(rest.freedom, 1))
    kept = []
    for each in found:
        needed = _BALANCE_LEAD if _shows_only_in_balance(rest, each.fault) else _SENSOR_LEAD
        if each.fault.score > needed * roughness:
            faults = [one for one in (each.fault, *each.rivals) if one.score > each.fault.score - _RIVALS * roughness]
            best, *rivals = (replace(one, U=one.U * float(np.sqrt(roughness))) for one in faults)
            kept.append(Diagnosis(best, tuple(rivals), fits=roughness < _POOR_FIT))
    return kept


def can_compare(batches: Sequence[Batch]) -> bool:
    """Whether any of the points has readings that overlap."""
    with np.errstate(all="ignore"):
        return any(Evidence(each.model, each.values, each.excluded, with_rest=True).judged.any() for each in batches)
