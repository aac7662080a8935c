"""Single phase in the inner tube of a double pipe, after Oh, Park, Kwon, Hong and Son (2004)."""

import math
from collections.abc import Set
from typing import Literal

import numpy as np

from reduction.arrays import Floats
from reduction.fluids import FluidSetting
from reduction.sections.base import MethodText, Readings, Results, Role, Trace
from reduction.sections.conventions import SINGLE_PHASE_FIGURES, Conventions, UsualLaw
from reduction.sections.overlaps import Along, Order, Overlap, Walls
from reduction.sections.streams import USUAL_PRESSURE, WATER, SinglePhase, Stream, flow_mistakes, flow_roles, has_flow
from reduction.sections.tube import DividedTube
from reduction.sections.worksheet import (
    CROSSED,
    OPTIONAL_PRESSURE,
    OPTIONAL_TEMPERATURE,
    REVERSED,
    TEMPERATURE,
    Worksheet,
    each,
    together,
    weighted_mean,
)
from reduction.settings import Pressure


class DoublePipe(DividedTube):
    fluid: FluidSetting
    phase: SinglePhase | None = None
    pressure: Pressure | None = None
    outer_fluid: FluidSetting = WATER
    outer_phase: SinglePhase | None = None
    outer_pressure: Pressure = USUAL_PRESSURE
    inner_stream: Literal["hot", "cold"] = "hot"
    method: Literal["local", "arithmetic"] = "local"

    conventions = Conventions(
        columns=("Re", "Pr", "h", "Nu", "dP", "f"),
        figures=SINGLE_PHASE_FIGURES,
        correlations="tubes",
        laws=(UsualLaw(("Nu = C Re^m Pr^{n}",), "Re >= 3000"), UsualLaw(("f = C Re^m",), "Re >= 3000")),
        ranking=("Re", "Nu", "f"),
        known_by=r"Re",
    )

    @property
    def outer_stream(self) -> str:
        return "cold" if self.inner_stream == "hot" else "hot"

    @property
    def outer_ends(self) -> tuple[str, str]:
        return f"T_{self.outer_stream}_in", f"T_{self.outer_stream}_out"

    def roles(self) -> dict[str, Role]:
        return {
            **dict.fromkeys(self.ends(f"T_{self.inner_stream}"), TEMPERATURE),
            **self.tube_roles(),
            "P_in": OPTIONAL_PRESSURE,
            **flow_roles(self.inner_stream),
            **flow_roles(self.outer_stream),
            **dict.fromkeys(self.outer_ends, OPTIONAL_TEMPERATURE),
        }

    def mistakes(self, present: Set[str]) -> list[str]:
        mistakes = super().mistakes(present) + flow_mistakes(present, self.inner_stream)
        if "P_in" not in present and self.pressure is None:
            mistakes.append('the properties need a pressure. Add a channel P_in, or pressure = "200 kPa".')
        return mistakes + together(present, self.outer_ends, "the outer stream")

    def outputs(self, present: Set[str]) -> dict[str, str]:
        drop = self.has_drop(present)
        outer = has_flow(present, self.outer_stream) and self.outer_ends[0] in present
        return {
            "h": "W/m2K",
            **({"dP": "Pa"} if drop else {}),
            **({"dP_gravity": "Pa", "dP_friction": "Pa"} if drop and self.inclination else {}),
            **dict.fromkeys(("Re", "Pr", "Nu", "f", "j") if drop else ("Re", "Pr", "Nu", "j"), ""),
            "h_arithmetic": "W/m2K",
            "G": "kg/m2s",
            "u": "m/s",
            "q": "W/m2",
            "T_b": "degC",
            "T_wi": "degC",
            "viscosity_ratio": "",
            "d_i": "mm",
            "L": "m",
            **{f"Q_{stream}": "W" for stream in ("hot", "cold") if outer or stream == self.inner_stream},
            **each(self.labels, h="W/m2K"),
            **each(self.labels, Re="", Nu=""),
        }

    def work(self, sheet: Worksheet) -> None:
        d, dz = self.inner_diameter, self.lengths
        inner = Stream(
            sheet, self.inner_stream, "inner stream", self.fluid, sheet.reading("P_in", self.pressure), self.phase
        )
        T = sheet.stack(self.ends(f"T_{self.inner_stream}"))
        m = inner.flow(T[0])
        local, gain = inner.through(T)
        sheet.needs_transport(local, inner.place)
        Q, T_b = -m * gain, (T[:-1] + T[1:]) / 2
        T_wall, kept = sheet.means(self.walls())

        def reduce_at(Q: Floats, T_b: Floats) -> tuple[Floats, Floats]:
            T_wi = T_wall + Q * self.wall_resistance(dz)
            return sheet.coefficient(Q / (math.pi * d * dz), T_b - T_wi, self.places), T_wi

        h_j, T_wi = reduce_at(Q, T_b)
        sheet.put(h_arithmetic=weighted_mean(h_j, dz, kept))
        if self.outer_ends[0] in sheet:
            self.check_walls(sheet, sheet.stack(self.outer_ends), T[0] > T[-1])
        if self.method == "local" and self.outer_ends[0] in sheet:
            n = self._transfer_units(sheet, T)
            Q_mid = Q * np.where(n == 0, 1.0, n / 2 / np.sinh(n / 2))
            h_j, T_wi = reduce_at(Q_mid, T[:-1] - (T[:-1] - T[1:]) / (1 + np.exp(-n / 2)))

        G, h = m / self.flow_area, weighted_mean(h_j, dz, kept)
        T_b_mean, T_wi_mean = weighted_mean(T_b, dz), weighted_mean(T_wi, dz, kept)
        mean = inner.state(np.array([T_b_mean, T_wi_mean]))
        Re, Pr, Nu = G * d / mean.mu[0], mean.Pr[0], h * d / mean.k[0]
        sheet.put(h=h, Re=Re, Pr=Pr, Nu=Nu, j=Nu / (Re * Pr ** (1 / 3)), G=G, u=G / mean.rho[0], d_i=d, L=dz.sum())
        sheet.put(T_b=T_b_mean, T_wi=T_wi_mean, viscosity_ratio=mean.mu[0] / mean.mu[1])
        sheet.put(q=np.abs(Q.sum(axis=0)) / (math.pi * d * dz.sum()))
        sheet.put_each(self.labels, h=h_j, Re=G * d / local.mu, Nu=h_j * d / local.k)
        self._duties(sheet, Q.sum(axis=0))
        if self.has_drop(sheet.present):
            self._friction(sheet, G, local.rho)

    def _transfer_units(self, sheet: Worksheet, T: Floats) -> Floats:
        """Each subsection's n: the logarithm of the fall in the gap between the streams.

        It is zero, which is the arithmetic method, where the outer stream is not measured.
        """
        far, near = sheet.stack(self.outer_ends)
        unmeasured = (np.isnan(far) & np.isnan(near)) | (not all(map(sheet.usable, self.outer_ends)))
        sheet.flag("arithmetic method used", unmeasured)
        if self.arrangement == "parallel":
            far, near = near, far
        gap = T - near + (near - far) * (T[0] - T) / (T[0] - T[-1])
        against = gap * (T[0] - T[-1]) <= 0
        n = sheet.unless(against[:-1] | against[1:], np.log(gap[:-1] / gap[1:]), CROSSED, self.places)
        return np.where(unmeasured, 0.0, n)

    def _duties(self, sheet: Worksheet, given_up: Floats) -> None:
        """Q_hot is the heat that the stream named hot gives up, and Q_cold what the one named cold takes."""
        sign = 1 if self.inner_stream == "hot" else -1
        sheet.put(**{f"Q_{self.inner_stream}": sign * given_up})
        sheet.flag(REVERSED, sign * given_up < 0)
        if has_flow(sheet.present, self.outer_stream):
            P = np.full(sheet.size, self.outer_pressure)
            outer = Stream(sheet, self.outer_stream, "outer stream", self.outer_fluid, P, self.outer_phase)
            taken = sign * outer.heat_gained(*sheet.stack(self.outer_ends))
            sheet.put(**{f"Q_{self.outer_stream}": taken})
            sheet.flag(REVERSED, taken < 0)

    def _friction(self, sheet: Worksheet, G: Floats, rho: Floats) -> None:
        dz = self.lengths
        drops, dP = self.pressure_drops(sheet)
        heads = self.head(rho, dz)
        kept = np.array([role not in sheet or sheet.usable(role) for role in self.drops()])
        f = weighted_mean(self.friction_factor(sheet, drops - heads, dz, G, rho), dz, kept)
        sheet.put(dP=dP, f=f, dP_gravity=heads.sum(axis=0), dP_friction=dP - heads.sum(axis=0))

    def overlaps(self, readings: Readings, results: Results) -> list[Overlap]:
        ends, dz = self.ends(f"T_{self.inner_stream}"), self.lengths
        T, (far, near) = readings.stack(ends), readings.stack(self.outer_ends)
        if self.arrangement == "parallel":
            far, near = near, far
        # The whole tube's n is shared out, so that one wrong thermometer spoils only the subsections beside it.
        n = np.nan_to_num(np.log((T[0] - near) / (T[-1] - far)), posinf=0, neginf=0) * dz / dz.sum()
        T_mid = T[:-1] - (T[:-1] - T[1:]) / (1 + np.exp(-n / 2))
        outer = near + (far - near) * (T[0] - T_mid) / (T[0] - T[-1])
        per_kelvin = results.values["q"] * dz.sum() / np.abs(T[0] - T[-1])
        flux = per_kelvin * (T[1:] - T[:-1]) / dz * np.where(n == 0, 1.0, n / 2 / np.sinh(n / 2))
        walls = Walls(
            rings=self.walls(), z=self.middles, fluid=T_mid, flux=flux, surroundings=outer, between=True,
            flux_measured=True,
        )  # fmt: skip
        inlet, outlet = self.outer_ends
        return [
            walls,
            Along(z=self.middles, values=readings.stack(self.drops()), per=dz),
            Order([*ends, inlet], either_way=True),
            Order([ends[0], outlet, inlet], either_way=True),
        ]

    def profile(self, present: Set[str]) -> list[Trace]:
        traces = self.tube_profile("inner stream", f"T_{self.inner_stream}", "h")
        if self.outer_ends[0] in present:
            ends = self.outer_ends if self.arrangement == "parallel" else self.outer_ends[::-1]
            traces.insert(1, Trace("outer stream", "z", {ends[0]: 0.0, ends[1]: float(self.lengths.sum())}))
        return traces

    def method_text(self) -> MethodText:
        local = (
            "n = ln(gap_{j-1} / gap_j), where gap is the difference between the streams at a subsection's end",
            "h_j takes Q_j (n / 2) / sinh(n / 2) and T_{j-1} - (T_{j-1} - T_j) / (1 + exp(-n / 2)), the values at"
            " mid length, wherever the outer stream's temperatures are measured; h_arithmetic takes Q_j and T_b",
        )
        return MethodText(
            "Single phase in a double pipe",
            'Oh, Park, Kwon, Hong and Son (2004), "Study on the single-phase heat transfer and pressure drop'
            ' characteristics of R-718 in small diameter tubes"',
            (
                "Q_j = m cp (T_{j-1} - T_j); T_b = (T_{j-1} + T_j) / 2",
                "T_wi = mean T_wall + Q_j ln(d_o / d_i) / (2 pi k dz)",
                "h_j = Q_j / (pi d_i dz (T_b - T_wi))",
                *(local if self.method == "local" else ()),
                "f_j = (dP_j - rho g dz sin(inclination)) (d_i / dz) 2 rho / G^2",
                "h and f are the subsections' means by length; Re, Pr and Nu are at the mean of their T_b",
                "j = Nu / (Re Pr^(1/3))",
            ),
        )
