"""Vapour that condenses in a tube, cooled by a liquid in the annulus round it."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from simulators.plants.base import Plant, PlantError, Steady, Step, Vector, between, converge
from simulators.plants.streams import Stream, pressure_of_boiling, stream
from simulators.plants.tubes import (
    Tube,
    check_pressure_drop,
    momentum_flux,
    subsection_edges,
    transported,
    two_phase_gradient,
    wall_roles,
)

_SUPERHEAT = 8.0
_SUBCOOLING = 10.0
_COOLANT_RISE = 5.0


@dataclass(frozen=True)
class _Feed:
    """What enters the tube and the annulus. With no `T_coolant`, the operator trims it until `duty` is removed."""

    flow: float
    pressure: float
    enthalpy: float
    duty: float
    coolant: Stream
    coolant_flow: float
    T_coolant: float | None
    leak: float


@dataclass(frozen=True)
class _Subsections:
    heat: Vector
    dP: Vector
    h: Vector
    wall: Vector
    coolant: Vector
    """At the subsections' ends."""


class Condensation(Plant):
    """In each subsection Nu = C Re_eq^m Pr^n (Lee and Shin's smooth tube)."""

    LAW: ClassVar = {"C": 1.0548, "m": 0.5, "n": 0.33, "friction": 1.0, "h_outer": 900.0}

    def settle(self, step: Step) -> Steady:
        section, tube, fluid = self.section, Tube.of(self.section), self.section.fluid
        lengths = np.diff(subsection_edges(section))
        feed, T_in = self._feed(step, tube)

        def improve(state: Vector) -> Vector:
            found = self._respond(feed, tube, *state)
            return np.array([found.heat, found.dP, (found.coolant[1:] + found.coolant[:-1]) / 2])

        start = np.array([feed.duty * lengths / lengths.sum(), 0 * lengths, 0 * lengths + feed.coolant.limits()[0]])
        found = self._respond(feed, tube, *converge(improve, start, 1e-4))
        dP, parallel = found.dP.sum(), section.arrangement == "parallel"
        T_coolant = found.coolant[0 if parallel else -1]
        feed.coolant.at(found.coolant)
        outlet = fluid.equilibrium(feed.pressure - dP, feed.enthalpy - found.heat.sum() / feed.flow)
        values = {
            **{f"T_cool_{j}": T for j, T in enumerate(found.coolant)},
            **{f"dP_{j}": value for j, value in enumerate(found.dP, 1)},
            **wall_roles(section, found.wall),
            **feed.coolant.meter(step, feed.coolant_flow, T_coolant),
            "m_ref": feed.flow,
            "P_in": feed.pressure,
            "T_in": T_in,
            "x_in": float(np.clip(fluid.equilibrium(feed.pressure, feed.enthalpy).x, 0, 1)),
            "T_out": float(outlet.T),
            "dP": dP,
        }
        warmed = f"T_cool_{section.subsections if parallel else 0}"
        return Steady(
            values,
            {"true_h": found.h @ lengths / lengths.sum(), "true_dP": dP},
            stored=tube.capacity * float(found.wall @ lengths),
            per_watt={warmed: -1 / (feed.coolant_flow * float(feed.coolant.at(T_coolant).cp))},
            surroundings=wall_roles(section, _means(found.coolant)),
        )

    def _feed(self, step: Step, tube: Tube) -> tuple[_Feed, float]:
        section, fluid = self.section, self.section.fluid
        usual = between(130e3, 230e3, step.level)
        if not fluid.saturation(130e3).T > 318.15:
            usual = pressure_of_boiling(fluid, between(318.15, 333.15, step.level))
        pressure = step.choose("P_in", usual)
        dome = fluid.saturation(pressure)
        if np.isnan(dome.T):
            raise PlantError(f"{fluid.name} does not condense at {pressure / 1e3:.4g} kPa")
        T_in = step.choose("T_in", dome.T_dew + _SUPERHEAT)
        enthalpy = float(stream("ref", fluid, "gas", pressure).at(T_in).i)
        if "x_in" in self.roles:
            enthalpy = float(dome.liquid.i + step.choose("x_in", 0.9) * dome.i_lv)
            T_in = float(fluid.equilibrium(pressure, enthalpy).T)
        flow = step.choose("m_ref", step.flow_between(65, 260) * tube.flow_area)
        if not flow > 0:
            raise PlantError("m_ref must be above zero")

        coolant = stream("cool", section.coolant, "liquid", section.coolant_pressure)
        subcooling = min(_SUBCOOLING, (float(dome.T) - coolant.limits()[0]) / 4)
        duty = flow * (enthalpy - float(dome.liquid.i - subcooling * dome.liquid.cp))
        inlet = f"T_cool_{0 if section.arrangement == 'parallel' else section.subsections}"
        typical = step.choose(inlet, np.clip(288.15, *coolant.limits()))
        coolant_flow = coolant.mass_flow(step, duty / float(coolant.at(typical).cp) / _COOLANT_RISE, typical)
        return _Feed(flow, pressure, enthalpy, duty, coolant, coolant_flow, step.given.get(inlet), step.leak), T_in

    def _respond(self, feed: _Feed, tube: Tube, heat: Vector, dP: Vector, T_coolant: Vector) -> _Subsections:
        """What follows from a guess at each subsection's heat, pressure drop and mean coolant temperature."""
        section, law, fluid = self.section, self.law, self.section.fluid
        lengths, G = np.diff(subsection_edges(section)), feed.flow / tube.flow_area
        check_pressure_drop(dP.sum(), feed.pressure, 0.1)
        P, i = feed.pressure - _at_ends(dP), feed.enthalpy - _at_ends(heat) / feed.flow
        ends, dome = fluid.equilibrium(P, i, saturated=True), fluid.saturation(_means(P))
        x = _means(np.clip(ends.x, 0, 1))
        phases = fluid.equilibrium(_means(P), dome.liquid.i + x * dome.i_lv, saturated=True)
        liquid = transported(phases.liquid, fluid.name)
        Re = G * tube.bore / liquid.mu * (1 - x + x * np.sqrt(liquid.rho / phases.vapour.rho))
        h = law.C * Re**law.m * liquid.Pr**law.n * liquid.k / tube.bore
        h_outer = law.h_outer * max(0.6, (feed.coolant_flow / 0.125 * 0.01588 / tube.outside) ** 0.8)
        jacket = 1 / (h_outer * math.pi * tube.outside * lengths)
        UA = 1 / (1 / (h * math.pi * tube.bore * lengths) + tube.resistance / lengths + jacket)

        lowest, highest = feed.coolant.limits()
        cp = feed.coolant.at(np.clip(T_coolant, lowest, highest)).cp
        warming = _at_ends(heat * (1 - feed.leak) / (feed.coolant_flow * cp))
        rise = warming if section.arrangement == "parallel" else warming[-1] - warming
        trimmed = (UA @ (phases.T - _means(rise)) - feed.duty) / UA.sum()
        coolant = (feed.T_coolant or trimmed) + rise
        taken = UA * (phases.T - _means(coolant))
        # Coolant that is set too cold cannot take the condensate below its own temperature.
        most = feed.flow * (feed.enthalpy - liquid.i + 0.8 * liquid.cp * (phases.T - _means(coolant)))
        taken = np.diff(np.minimum(np.cumsum(taken), most - 1e-3 * most * np.arange(len(most))[::-1]), prepend=0.0)
        wall = _means(coolant) + taken * jacket
        film = phases.T - wall - taken * tube.resistance / lengths
        lost = two_phase_gradient(G, tube.bore, phases, section.inclination, law.friction) * lengths
        lost = lost + np.diff(momentum_flux(G, ends))
        return _Subsections(taken, lost, taken / (math.pi * tube.bore * lengths * film), wall, coolant)


def _at_ends(changes: Vector) -> Vector:
    return np.append(0.0, np.cumsum(changes))


def _means(at_ends: Vector) -> Vector:
    return (at_ends[1:] + at_ends[:-1]) / 2
