"""How the thermometers on a wall are compared: round each ring, and along the wall on both of its sides."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reduction.arrays import Bools, Floats
from reduction.diagnosis.comparisons import (
    FREE,
    Comparison,
    Pattern,
    Varied,
    along,
    at_each,
    centred,
    median,
    neighbours,
)
from reduction.sections.overlaps import Walls

# Standard deviations of how far the wall under a sound sensor differs from the wall beside it: a part in kelvin, and a
# share of the wall's difference from the fluid.
_UNEVEN, _UNEVEN_SHARE = 0.07, 0.007
_HARMONICS = (0.35, 0.07, 0.015)
"""The first three waves round a lone ring, as shares. A coil's first is about 0.1 to 0.3."""
# The stream outside the wall has one phase, so its h is more even. It has this part of the wall's own `change`, and
# departs by these shares at any station, and at an obstacle. Its entrance may add half of that.
_OUTER_CHANGE, _OUTER_ROUGHNESS, _OUTER_LOCAL = 0.6, 0.02, 0.15
_LOCAL = "a local change of h"
_LONE_SIDE = 0.15
"""By about this share, buoyancy may set one side of a lone ring apart."""
_FEWEST_RINGS = 3
"""It takes so many rings to tell which of them has the pattern of its own."""
_DRY = 1.25
"""A wall may be dry where it is this many times further above the fluid than it is upstream."""


class WallComparisons:
    """Arrays are [point, station, side], until they are flattened to the members of a comparison."""

    def __init__(self, walls: Walls, readings: Varied, vary: Callable[[Floats, int], Varied]) -> None:
        self._walls = walls
        self.roles = [role for ring in walls.rings for role in ring]
        stations = len(walls.rings)
        self._shape = len(readings.value), stations, len(self.roles) // stations
        self._fluid, self._flux, self._outside = (
            vary(each, stations) for each in (walls.fluid, walls.flux, walls.surroundings)
        )
        T = readings.value.reshape(self._shape)
        self.gaps = self._flat(self._outside.value[..., None] - T)
        """From each sensor to its surroundings."""
        self._readings = readings
        dry = _dry(T - self._fluid.value[..., None], walls.angles) if walls.boils else np.zeros(self._shape, bool)
        self.dry = self._flat(dry)
        self._T, self._wet = np.where(dry, np.nan, T), np.asarray(~dry.any(axis=2))
        excess = median(self._T, 2) - self._fluid.value[..., None]
        self.usual_excess = median(excess, 1)[:, 0, 0]
        """[point]: how far the wall is above the fluid."""
        # One wrong sensor must not set its own ring's allowance.
        self._excess = np.where(np.isnan(excess), np.nan, median(np.array([*neighbours(excess), excess]), 0)[0])
        self._shared, self._own = _polish(self._T, self._excess)

    def _flat(self, values: ArrayLike) -> NDArray[Any]:
        return np.broadcast_to(values, self._shape).reshape(self._shape[0], -1)

    @property
    def unevenness(self) -> Floats:
        """[point, sensor]: the standard deviation (K) of each sensor's spot of wall.

        It is wider where the rings share a strong pattern, and where the sensor before or after departs in the same
        way. Sensors fail one by one, whereas a stratified or a dry patch covers several.
        """
        company = np.fmax(*(np.sign(self._own) * each for each in neighbours(self._own)))
        if self._walls.boils and len(self._walls.angles) > 2:
            company = np.fmax(company, _hot_above(self._own, self._walls.angles))
        parts = (
            _UNEVEN_SHARE * self._excess,
            0.15 * self._shared * self._excess * (self._shape[1] >= _FEWEST_RINGS),
            (1.5 if self._walls.boils else 0.4) * np.fmax(company, 0.0),
        )
        return np.sqrt(_UNEVEN**2 + self._flat(sum(np.nan_to_num(each) ** 2 for each in np.broadcast_arrays(*parts))))

    def comparisons(self) -> list[Comparison]:
        _, stations, sides = self._shape
        return [*([self._round()] if sides > 1 else []), *(self._along() if stations > 1 else [])]

    def _round(self) -> Comparison:
        points, stations, sides = self._shape
        size = self._flat(np.nan_to_num(self._excess))
        # Without the fluid's temperature, nobody can say how far the sides may differ.
        residual = Varied(self._flat(self._T - median(self._T, 2) + 0 * self._excess), self._readings.slope)
        ring, side = np.repeat(np.eye(stations), sides, axis=0), np.tile(np.eye(sides), (stations, 1))
        free = [np.broadcast_to(FREE * ring, (points, *ring.shape))]
        patterns = []
        if stations >= _FEWEST_RINGS:
            u = np.repeat(centred(self._walls.z), sides)[:, None]
            strength = 0.02 + 0.5 * np.abs(np.nan_to_num(self._shared))
            free += [size[..., None] * side, np.broadcast_to(side, (points, *side.shape))]
            free += [size[..., None] * side * u * strength]
            allowance = np.concatenate([size[..., None] * side * u**n * strength / 2 for n in (2, 3)], axis=2)
        elif len(self._walls.angles) > len(_HARMONICS) + 1:
            angles = np.tile(np.radians(self._walls.angles), stations)
            waves = [share * wave(n * angles) for n, share in enumerate(_HARMONICS, 1) for wave in (np.cos, np.sin)]
            allowance = size[..., None] * np.column_stack(waves)
        else:
            allowance = 0.05 * size[..., None] * side
            patterns = [Pattern("buoyancy or stratification", size * each, usual=_LONE_SIDE) for each in side.T]
        return Comparison(residual, size, np.concatenate(free, axis=2), allowance, patterns)

    def _along(self) -> list[Comparison]:
        walls, (_, stations, sides) = self._walls, self._shape
        read = ~np.isnan(self._T)
        weights = read / read.sum(axis=2, keepdims=True)
        slopes = self._readings.slope.reshape(*self._shape, -1)
        wall = Varied((np.nan_to_num(self._T) * weights).sum(axis=2), (slopes * weights[..., None]).sum(axis=2))
        found = [along(walls.z, wall.less(self._fluid).where(self._wet), self._flux, walls.change, walls.roughness)]
        if walls.between and walls.flux_measured:
            # A wrong wall sensor shows in both films, and a wrong flux too. What shows in one alone is the flow.
            local = at_each(found[0], _LOCAL, range(stations))
            found = [replace(found[0], patterns=[*found[0].patterns, *local]), self._outer(wall)]
        if sides > 1:
            rings = self._readings.slope.reshape(*self._shape, -1).sum(axis=2)
            whole = [Pattern(_LOCAL, rings[:, n], in_readings=True) for n in range(stations)]
            found[0] = replace(found[0], patterns=[*found[0].patterns, *whole])
        return found

    def _outer(self, wall: Varied) -> Comparison:
        """The film between the wall and the stream outside it."""
        stations, outside = self._shape[1], self._outside.value
        film = along(
            self._walls.z, self._outside.less(wall), self._flux, _OUTER_CHANGE * self._walls.change, _OUTER_ROUGHNESS
        )
        # A stream that gives heat enters at its hotter end.
        backwards = (outside[:, -1:] > outside[:, :1]) == (median(self._flux.value, 1) > 0)
        entrance = _OUTER_LOCAL / 2 * film.size * (np.arange(stations) == np.where(backwards, stations - 1, 0))
        return replace(
            film,
            allowance=np.concatenate([film.allowance, entrance[..., None]], axis=2),
            patterns=at_each(film, _LOCAL, range(stations), _OUTER_LOCAL),
        )

    def margins(self) -> list[tuple[Varied, str]]:
        """How far each sensor lies on the right side of the fluid and of the surroundings, and what that side is."""
        sides = self._shape[2]
        fluid, outside = (Varied(*(np.repeat(a, sides, axis=1) for a in each)) for each in (self._fluid, self._outside))
        inward = np.repeat(self._flux.value, sides, axis=1)
        if self._walls.between:
            inward = np.where(np.isnan(outside.value), inward, outside.value - fluid.value)
        gaps = [(self._readings.less(fluid), "the fluid")]
        if self._walls.between:
            gaps.append((outside.less(self._readings), "its surroundings"))
        return [(Varied(gap.value * np.sign(inward), gap.slope), words) for gap, words in gaps]


def _polish(T: Floats, excess: Floats) -> tuple[Floats, Floats]:
    """The pattern that the rings share, as shares of their excess, and what each sensor has beyond it, in kelvin."""
    own = T - median(T, 2)
    shared = np.zeros_like(own[:, :1])
    for _ in range(2):
        step = np.nan_to_num(np.clip(median(own / excess, 1), -3, 3))
        shared, own = shared + step, own - step * excess
        own = own - median(own, 2)
    return shared, own


def _depths(angles: Sequence[float]) -> Floats:
    return np.array([min(angle, 360 - angle) for angle in angles], float)


def _hot_above(own: Floats, angles: Sequence[float]) -> Floats:
    """For each hot sensor, the least heat of those above it: a stratified flow bares the wall from the top down.

    The highest has that of the next.
    """
    depth = _depths(angles)
    highest, second = np.argsort(depth, kind="stable")[:2]
    above = depth[:, None] > depth
    above[highest, second] = True
    least = np.where(above, own[..., None, :], np.inf).min(axis=3)
    return np.where((own > -0.1 * least) & np.isfinite(least), least, 0.0)


def _dry(excess: Floats, angles: Sequence[float]) -> Bools:
    """The sensors that dry-out would explain: they are hot from some station to the last, and it begins at the top."""
    stations = excess.shape[1]
    hot = np.zeros(excess.shape, bool)
    for first in range(min(2, stations - 1) or 1, stations):
        upstream = median(excess[:, :first], 1)
        beyond = excess[:, first:] - np.fmax(_DRY * upstream, upstream + 4 * _UNEVEN)
        hot[:, first:] |= (np.nan_to_num(beyond, nan=1.0) > 0).all(axis=1, keepdims=True)
    hot &= ~np.isnan(excess)
    if len(angles) and stations > 1:
        depth = _depths(angles)
        above = depth[:, None] > depth
        wet_above = ((~hot & ~np.isnan(excess))[:, -1, None, :] & above).any(axis=2)
        hot[:, -1] &= hot[:, -2] | ~wet_above
    return hot
