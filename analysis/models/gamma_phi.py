"""Vapour-liquid equilibrium at low pressure: y·Φ·P = x·γ·Psat, with an ideal, virial or dimerising vapour."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.constants import R

from analysis.components import Component
from analysis.errors import InputError, suggest
from analysis.fitting.details import ResultDetails
from analysis.models.dimers import DimerVapor, Pair
from analysis.models.liquid_volume import liquid_volume
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.models.virial import Estimated, virial_coefficients
from analysis.notices import Amount, Notice
from analysis.points import Array

VAPORS = ("ideal", "virial", "dimer")
IDEAL_UP_TO = 3e5  # Pa; above it, an ideal vapour errs by several per cent
_VIRIAL_UP_TO = 1.5e6
Liquid = Callable[[Array, Array], Pair]  # ln γ1 and ln γ2, of x1 and T


def check_vapor(vapor: str) -> None:
    if vapor not in VAPORS:
        raise InputError("models.unknown-vapour", vapor=vapor, suggestion=suggest(vapor, VAPORS))


def _has_liquid(component: Component, T: Array) -> bool:
    """Above its Tc: whether that is only an estimate, which a measured vapour pressure contradicts."""
    return component.is_estimated("Tc") and vapor_pressure_of(component, T).covers(T)


class GammaPhi:
    """Everything in the equilibrium but the liquid's model. NaN stands for no solution."""

    def __init__(self, components: Sequence[Component], T: Array, vapor: str = "ideal") -> None:
        """`T` holds the temperatures of the data, by which the vapour pressures are chosen."""
        check_vapor(vapor)
        for component in components:
            if T.max() >= (component.get("Tc") or np.inf) and not _has_liquid(component, T):
                raise InputError(
                    "models.supercritical",
                    component=component.name,
                    temperature=Amount(T.max(), "temperature"),
                )
        self.components, self.T, self.vapor = components, T, vapor
        self.correlations = [vapor_pressure_of(component, T) for component in components]
        self.virial = virial_coefficients(components) if vapor == "virial" else {}
        self.volumes = [liquid_volume(component) for component in components] if self.virial else []
        self.estimates_virial = any(isinstance(B, Estimated) for B in self.virial.values())
        self.dimers = DimerVapor(components) if vapor == "dimer" else None
        # Corrections to each vapour pressure: pairs of T and ln factor, which are interpolated.
        self.scales: list[list[tuple[float, float]]] = [[], []]

    def anchor(self, x1: Array, T: Array, P: Array) -> list[int]:
        """Scales each vapour pressure to the series' own pure end. Returns the components that have one."""
        anchored = []
        for index, pure in enumerate((x1 == 1, x1 == 0)):
            if pure.any():
                factor = np.mean(P[pure] / self.correlations[index](T[pure]))
                self.scales[index] = [(T[pure].mean(), np.log(factor))]
                anchored.append(index)
        return anchored

    def saturation(self, T: Array) -> Pair:
        first, second = (
            correlation(T) * (np.exp(np.interp(T, *np.transpose(knots))) if knots else 1.0)
            for correlation, knots in zip(self.correlations, self.scales, strict=True)
        )
        return first, second

    def ln_phi(self, T: Array, saturation: Pair) -> Callable[[Array, Array], Pair]:
        """ln Φ of y1 and P: the fugacity coefficient over the saturated vapour's and the Poynting factor."""
        if dimers := self.dimers:
            pure = dimers.saturated_monomers(T, saturation)

            def of_dimers(y1: Array, P: Array) -> Pair:
                first, second = dimers.fugacity_coefficients(T, y1, P)
                return np.log(first * saturation[0] / pure[0]), np.log(second * saturation[1] / pure[1])

            return of_dimers
        if not self.virial:
            return lambda y1, P: (0 * P, 0 * P)
        B11, B22, B12 = (self.virial[name](T) / (R * T) for name in ("B11", "B22", "B12"))
        first, second = B11 - self.volumes[0] / (R * T), B22 - self.volumes[1] / (R * T)
        mixing = 2 * B12 - B11 - B22
        return lambda y1, P: (
            first * (P - saturation[0]) + mixing * P * (1 - y1) ** 2,
            second * (P - saturation[1]) + mixing * P * y1**2,
        )

    def measured_ln_gamma(self, x1: Array, y1: Array, T: Array, P: Array) -> Pair:
        saturation = self.saturation(T)
        phi1, phi2 = self.ln_phi(T, saturation)(y1, P)
        return (
            np.log(y1 * P / (x1 * saturation[0])) + phi1,
            np.log((1 - y1) * P / ((1 - x1) * saturation[1])) + phi2,
        )

    def bubble_pressure(self, liquid: Liquid, x1: Array, T: Array) -> Pair:
        """P and y1."""
        with np.errstate(all="ignore"):
            saturation, ln_gamma = self.saturation(T), liquid(x1, T)
            if self.dimers:
                saturation = self.dimers.saturated_monomers(T, saturation)
            ideal = x1 * np.exp(ln_gamma[0]) * saturation[0], (1 - x1) * np.exp(ln_gamma[1]) * saturation[1]
            if self.dimers:
                return self.dimers.state(T, *ideal)
            P = ideal[0] + ideal[1]
            y1, change = ideal[0] / P, np.zeros_like(P)
            ln_phi = self.ln_phi(T, saturation)
            for _ in range(200 if self.virial else 0):
                phi1, phi2 = ln_phi(y1, P)
                first, last = ideal[0] * np.exp(-phi1), P
                P = first + ideal[1] * np.exp(-phi2)
                y1, change = first / P, np.abs(P / last - 1)
                if not (change > 1e-13).any():
                    break
            solved = (change < 1e-10) & np.isfinite(P)
            return np.where(solved, P, np.nan), np.where(solved, y1, np.nan)

    def bubble_temperature(self, liquid: Liquid, x1: Array, P: Array) -> Pair:
        """T and y1, by Newton's method on ln P against 1/T, which is nearly straight."""
        T = np.full(np.broadcast(x1, P).shape, self.T.mean())
        with np.errstate(all="ignore"):
            for _ in range(30):
                reached, y1 = self.bubble_pressure(liquid, x1, T)
                miss = np.log(reached / P)
                if not (np.abs(miss) > 1e-11).any():
                    break
                slope = np.log(reached / self.bubble_pressure(liquid, x1, T / 1.0001)[0]) / 1e-4
                T = T / (1 + np.clip(miss / slope, -0.1, 0.1))
            solved = np.abs(miss) < 1e-8
            return np.where(solved, T, np.nan), np.where(solved, y1, np.nan)

    def warnings(self) -> list[str]:
        found: list[str] = [
            text for correlation in self.correlations if (text := correlation.warning(self.T))
        ]
        if stretched := [name for name, B in self.virial.items() if not B.covers(self.T)]:
            found.append(
                Notice(
                    "models.virial-stretched",
                    names=stretched,
                    temperature=Amount(self.T.min(), "temperature", up_to=self.T.max()),
                )
            )
        acids = filter(None, self.dimers.constants if self.dimers else ())
        return found + [Notice("models.dimer-estimated", component=K.component) for K in acids if K.estimated]

    def pressure_warnings(self, highest: float) -> list[str]:
        """If the model of the vapour is poor at this pressure, in Pa."""
        if highest > _VIRIAL_UP_TO:
            return [Notice("fits.vapour-poor", pressure=Amount(_VIRIAL_UP_TO, "pressure"), vapor=self.vapor)]
        if highest > IDEAL_UP_TO and self.vapor == "ideal":
            return [Notice("fits.try-virial", pressure=Amount(IDEAL_UP_TO, "pressure"))]
        return []

    def details(self) -> ResultDetails:
        """What was used, for the result."""
        T = self.T.mean()
        used: ResultDetails = {"vapor": self.vapor}
        used["vapor_pressures"] = [correlation.to_dict() for correlation in self.correlations]
        if self.virial:
            used["virial"] = {
                name: {"value": float(B(T)), "T": T, "source": B.source} for name, B in self.virial.items()
            }
            used["liquid_volumes"] = self.volumes
        if self.dimers:
            used["dimerization"] = [
                {"component": K.component, "value": float(K(T)), "T": T, "source": K.source}
                for K in filter(None, self.dimers.constants)
            ]
        return used
