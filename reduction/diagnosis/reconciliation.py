"""All points of a campaign, reconciled together, with some faults taken out.

A sensor's stated error, a rig's unevenness and its usual heat loss may each be the same at every point. So many points
never make a fault out of what the accuracies allow.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from reduction.arrays import Floats
from reduction.balance import USUAL_LOSS
from reduction.diagnosis.evidence import BREACH, Evidence, whitener
from reduction.diagnosis.search import WIDENS, Search, swap_errors
from reduction.model import Model
from reduction.sections.overlaps import ROOM
from reduction.uncertainty.scatter import NORMAL_95

Cause = Literal["offset", "gain", "loose", "swapped", "erratic", "loss", "conductance"]
"""The last two are heat losses: a share of the heat, and one that grows with the temperature above the room's."""

_BALANCE_SCATTER = 0.004
_INEXACT = 0.2


@dataclass(frozen=True)
class Batch:
    """Points that were reduced alike. All batches of a campaign have the same channels in the same roles."""

    model: Model
    values: Mapping[str, Floats]
    excluded: Set[str] | None = None
    noise: Mapping[str, Floats] | None = None
    with_rest: bool = False
    """As for `Evidence`. It nearly doubles the work, so `diagnose` sets it only if a point needs it."""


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


class Reconciliation:
    """The campaign with some faults mended, whitened point by point, and without what all points may share."""

    def __init__(self, batches: Sequence[Batch], mended: Sequence[Fault], loosened: Floats | None = None) -> None:
        self._parts: list[Evidence] = []
        as_read = []
        for batch in batches:
            evidence = Evidence(batch.model, batch.values, batch.excluded, batch.noise, with_rest=batch.with_rest)
            as_read.append(evidence.values)
            first = sum(each.size for each in self._parts)
            for fault in (each for each in mended if each.channels):
                shifts = dict(zip(evidence.names, -errors_of(evidence, fault, first).T, strict=True))
                scope = evidence.point.shifted(batch.model, [shifts])
                evidence = Evidence(batch.model, scope.values, batch.excluded, batch.noise, with_rest=batch.with_rest)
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
                    errors.append(errors_of(part, replace(fault, size=1.0), first, linear=True))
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
        return replace(fault, size=possible(fault.cause, size), U=stretch * NORMAL_95 / float(np.sqrt(strength[0])))


def possible(cause: Cause, size: float) -> float:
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
    room = evidence.point.scope.values.get(evidence.model.roles.get("T_amb", ""), np.full(evidence.size, ROOM))
    above: Floats = (np.fmax.reduce(T, axis=1) + np.fmin.reduce(T, axis=1)) / 2 - np.nan_to_num(room, nan=ROOM)
    return above


def errors_of(evidence: Evidence, fault: Fault, first: int, *, linear: bool = False) -> Floats:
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
