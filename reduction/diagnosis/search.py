"""Which wrong sensor explains one point's residuals best, and whether the rig's physics explains them as well.

This is the generalised likelihood ratio test of data reconciliation. An explanation's score is the fall in chi-squared
that it brings, less a cost for assuming it.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from reduction.arrays import Bools, Floats
from reduction.diagnosis.evidence import Evidence

WIDENS = 10.0
"""A sensor whose score is this far above the best physical explanation's widens the uncertainty."""
ACCUSES = 20.0
"""From here on it is a suspect. Without any rival, that is 4.5 standard deviations."""
RIVALS = 4.0
"""Explanations whose scores are this near cannot be told apart."""
_PHYSICS_COST = 6.0
SWAP_COST = 2.0
_SWAP_LEADS = 3
_SHOWS = 0.05


@dataclass(frozen=True)
class Fault:
    """Channels by their place in the evidence, and how far each reads too high. Swapped ones stand in pairs."""

    channels: tuple[int, ...]
    errors: Floats

    @property
    def swapped(self) -> bool:
        return len(self.channels) > 1


@dataclass(frozen=True)
class Explanation:
    """`lead` is how far `fault` scores above `physics`, which is the best pattern of a sound rig, if any helps.

    `beside` is the pattern, if any, that goes with the fault. `instead` is a fault that needs none, and that explains
    the residuals about as well as `physics` does. `amount` is that of `physics`, or zero unless it stands out.
    """

    fault: Fault
    rivals: list[Fault]
    lead: float
    physics: int | None
    beside: int | None
    instead: Fault | None
    amount: float
    misfit: float
    """The chi-squared that the best explanation leaves."""


def unlikeliness(evidence: Evidence, point: int, errors: Floats) -> Floats:
    """The cost of so large an error in each channel: kelvins are common, and so are tenths of a reading."""
    values = evidence.values[point]
    usual = np.where(evidence.is_temperature, 3.0, 0.2 * np.fmax(np.abs(values), np.abs(values - errors)))
    usual = np.where(evidence.is_wall, np.inf, usual)
    return 2 * np.log1p(np.nan_to_num(errors / usual, posinf=1e6, neginf=1e6) ** 2)


def swaps(evidence: Evidence, pulls: Floats, strengths: Floats, usable: Bools) -> list[tuple[int, ...]]:
    """The thermometers that might have changed places with one that the residuals pull on most, and whole rings.

    `strengths` is the chi-squared that an error of one kelvin in each would make. One that hardly shows is left out,
    as it would serve for any swap.
    """
    usable = usable & (strengths > _SHOWS)
    thermometers = np.flatnonzero(evidence.is_temperature & usable).tolist()
    first = sorted(thermometers, key=lambda channel: -(pulls[channel] ** 2) / strengths[channel])[:_SWAP_LEADS]
    pairs = dict.fromkeys(tuple(sorted(pair)) for pair in itertools.product(first, thermometers) if len(set(pair)) > 1)
    rings = [
        tuple(channel for pair in zip(one, other, strict=True) if usable[list(pair)].all() for channel in pair)
        for wall in evidence.rings
        for one, other in itertools.combinations(wall, 2)
        if len(one) == len(other)
    ]
    return [*pairs, *(each for each in rings if len(each) > 2)]


def swap_errors(values: Floats, channels: tuple[int, ...]) -> Floats:
    """How far each of these channels reads too high, if each pair has changed places. Channels are the last axis."""
    own = values[..., list(channels)]
    return own - own[..., np.arange(len(channels)) ^ 1]


def without(basis: Floats, *arrays: Floats) -> list[Floats]:
    """The arrays without their parts along the columns of `basis`."""
    if not basis.size:
        return list(arrays)
    directions, strengths, _ = np.linalg.svd(basis, full_matrices=False)
    directions = directions[:, strengths > 1e-9 * strengths[0]]
    return [each - directions @ (directions.T @ each) for each in arrays]


class Search:
    """One point's residuals, whitened by `white`. The errors of the `known` channels may be anything."""

    def __init__(self, evidence: Evidence, point: int, white: Floats, residual: Floats, known: list[int]) -> None:
        self._evidence, self._point = evidence, point
        self._usable = evidence.can_err[point].copy()
        self._usable[known] = False
        signatures = white @ evidence.signatures[point]
        self._known = signatures[:, known]
        self._whole = white @ residual
        self._all = without(self._known, self._whole, signatures, white @ evidence.shapes[point], white[:, -1:])
        self._strength = (signatures**2).sum(axis=0)
        self._usual = np.array([each.usual for each in evidence.patterns])
        self._one_way = np.array([each.one_way for each in evidence.patterns], bool)

    def refinement(self, explanation: Explanation) -> Floats:
        """The further error of each known channel."""
        beside = self._all[2][:, :0]
        if explanation.physics is not None:
            beside = self._all[2][:, [explanation.physics]]
        found = np.linalg.lstsq(np.hstack([self._known, beside]), self._whole, rcond=None)[0]
        return np.asarray(found[: self._known.shape[1]], float)

    def best(self) -> Explanation:
        residual, signatures, shapes, loss = self._all
        values = self._evidence.values[self._point]
        exchanged = swaps(self._evidence, signatures.T @ residual, (signatures**2).sum(axis=0), self._usable)
        moves = np.zeros((len(values), len(exchanged)))
        moved = tuple(itertools.chain(*exchanged))
        moves[list(moved), [column for column, each in enumerate(exchanged) for _ in each]] = swap_errors(values, moved)
        total = float(residual @ residual)
        tables = [self._scores(residual, signatures, shapes, moves, 0.0)]
        if self._evidence.model.has_balance and self._evidence.judged[self._point, -1]:
            rest = without(loss, residual, signatures, shapes)
            gain = total - float(rest[0] @ rest[0])
            tables.append(self._scores(rest[0], rest[1], rest[2], moves, gain - _PHYSICS_COST))
        physics, scores, errors = (np.concatenate(each) for each in zip(*tables, strict=True))
        lone = int(scores[0, : len(values)].argmax())
        ties = scores[0, lone] > max(ACCUSES, physics.max() - RIVALS)
        instead = Fault((lone,), errors[0, [lone]]) if ties else None
        ways = scores.argmax(axis=0)
        columns = np.arange(scores.shape[1])
        scores, errors = scores[ways, columns], errors[ways, columns]

        def fault(column: int) -> Fault:
            if column < len(values):
                return Fault((column,), errors[[column]])
            channels = exchanged[column - len(values)]
            return Fault(channels, swap_errors(values, channels))

        first, *others = (int(each) for each in np.argsort(-scores, kind="stable"))
        rivals = [fault(each) for each in others if scores[each] > scores[first] - RIVALS]
        places = (int(way) % (shapes.shape[1] + 1) for way in (physics.argmax(), ways[first]))
        pattern, beside = (place - 1 if place else None for place in places)
        lead = float(scores[first] - physics.max())
        misfit = total - (scores[first] if lead > WIDENS else physics.max())
        amount = 0.0
        if pattern is not None and lead <= WIDENS and physics.max() > 2 * ACCUSES:
            amount = float(shapes[:, pattern] @ residual / (shapes[:, pattern] @ shapes[:, pattern]))
        return Explanation(fault(first), rivals, lead, pattern, beside, instead, amount, misfit)

    def _scores(
        self, residual: Floats, signatures: Floats, shapes: Floats, moves: Floats, base: float
    ) -> tuple[Floats, Floats, Floats]:
        """The score of each pattern alone; and [pattern, fault], the score and the error of each fault beside it.

        The first pattern is none at all. The faults are each channel's own error, and then the swaps in `moves`.
        """
        lengths = np.sqrt((shapes**2).sum(axis=0))
        units = np.column_stack([np.zeros(len(residual)), shapes / np.where(lengths > 1e-9, lengths, np.inf)])
        one_way = np.append(False, self._one_way)[:, None]
        cost = np.append(0.0, np.full(shapes.shape[1], _PHYSICS_COST))[:, None] - base
        faults = np.hstack([signatures, signatures @ moves])
        amounts, overlap = (units.T @ residual)[:, None], units.T @ faults
        pull = faults.T @ residual - overlap * amounts
        strength = (faults**2).sum(axis=0) - overlap**2
        count = signatures.shape[1]
        errors = np.ones_like(pull)
        seen = self._usable & (strength[:, :count] > 1e-9 * self._strength)
        errors[:, :count] = np.where(seen, pull[:, :count] / strength[:, :count], 0.0)
        scores = amounts**2 + 2 * errors * pull - errors**2 * strength - cost
        usual = np.append(np.inf, np.where(lengths > 1e-9, self._usual * lengths, np.inf))[:, None]
        scores -= ((amounts - errors * overlap) / usual) ** 2
        scores[:, :count] -= unlikeliness(self._evidence, self._point, errors[:, :count])
        scores[:, count:] -= SWAP_COST
        scores[:, :count][~seen] = -np.inf
        scores[one_way & (amounts - errors * overlap < 0)] = -np.inf
        physics = np.where(one_way & (amounts < 0), -np.inf, amounts**2 - cost - (amounts / usual) ** 2)[:, 0]
        return physics, np.where(np.isnan(scores), -np.inf, scores), errors
