"""An equation of state, a mixing rule and two components, put together."""

from dataclasses import dataclass

import numpy as np
from scipy.constants import R

from analysis.components import Component
from analysis.errors import InputError, suggest
from analysis.fitting.model import Columns, take
from analysis.models.eos.cubics import CUBICS, Cubic
from analysis.models.eos.rules import RULES
from analysis.models.eos.rules.rule import Mixed, MixingRule
from analysis.points import Array

MODELS = tuple(f"{cubic}-{rule}" for cubic in CUBICS for rule in RULES)
_TRIALS = 1 / (1 + np.exp(np.linspace(-9, 9, 37)))[:, None]  # compositions


class Mixture:
    def __init__(self, model: str, components: tuple[Component, Component]) -> None:
        if model not in MODELS:
            raise InputError("models.unknown-eos", model=model, suggestion=suggest(model, MODELS))
        cubic, rule = next((c, r) for c in CUBICS for r in RULES if f"{c}-{r}" == model)
        self.name, self.components, self.cubic = model, components, CUBICS[cubic]
        self.rule = RULES[rule](self.cubic, components)
        needed = ("Tc", "Pc", "omega", *self.rule.constants)
        self._constants = [{key: component.require(key) for key in needed} for component in components]
        self.constant_names = (*needed, "kappa1") if self.cubic.uses_kappa1 else needed

    def at(self, T: Array, values: Columns) -> "Fluid":
        """One fluid per row. Besides the rule's parameters, `values` may hold kappa1_1 and kappa1_2."""
        state = {"T": T, **values}
        for i, (component, constants) in enumerate(zip(self.components, self._constants, strict=True), 1):
            kappa1 = (
                values.get(f"kappa1_{i}", component.get("kappa1") or 0.0) if self.cubic.uses_kappa1 else 0.0
            )
            state[f"b{i}"] = np.full(len(T), self.cubic.omega_b * R * constants["Tc"] / constants["Pc"])
            state[f"theta{i}"] = self.cubic.attraction(T / constants["Tc"], constants["omega"], kappa1)
        return Fluid(self.cubic, self.rule, {}).changed(state)


@dataclass(frozen=True)
class Fluid:
    """A mixture at one temperature and one set of parameters per row. `u` stands for ln(η/(1 − η))."""

    cubic: Cubic
    rule: MixingRule
    state: Columns

    def take(self, index: np.ndarray) -> "Fluid":
        return Fluid(self.cubic, self.rule, take(self.state, index))

    def changed(self, columns: Columns) -> "Fluid":
        """With these constants or parameters. What the rule works out from them is worked out again."""
        state = {**self.state, **columns}
        return Fluid(self.cubic, self.rule, state | self.rule.prepare(state))

    def mix(self, z1: Array) -> Mixed:
        return self.rule.mix(z1, self.state)

    def phase(self, z1: Array, u: Array) -> tuple[Array, Array, Array]:
        """ln(fi/(zi·RT)) of each component, and P/RT. No cubic is solved, so both are smooth in z1 and u."""
        b, theta, partial_b, partial_theta = self.mix(z1)
        eta = 1 / (1 + np.exp(-u))
        Z, cohesion = self.cubic.compressibility(eta, theta), self.cubic.cohesion(eta)
        ideal, excess_per_covolume = u - np.log(b), (Z - 1) / b
        return (
            ideal + partial_b[0] * excess_per_covolume - partial_theta[0] * cohesion,
            ideal + partial_b[1] * excess_per_covolume - partial_theta[1] * cohesion,
            Z * eta / b,
        )

    def pressure(self, z1: Array, u: Array) -> Array:
        b, theta, _, _ = self.mix(z1)
        eta = 1 / (1 + np.exp(-u))
        return self.cubic.compressibility(eta, theta) * eta / b * R * self.state["T"]

    def liquid_volume(self, x1: Array, P: Array) -> Array:
        b, theta, _, _ = self.mix(x1)
        return b / self.cubic.liquid_packing(theta, P * b / (R * self.state["T"]))

    def settled(self, z1: Array, P: Array, *, densest: bool) -> Array:
        """The u of the densest or the thinnest phase at `P`."""
        b, theta, _, _ = self.mix(z1)
        eta = self.cubic.packing(theta, P * b / (R * self.state["T"]), densest=densest)
        return np.log(eta / (1 - eta))

    def is_stable(self, z1: Array, u: Array, P: Array) -> np.ndarray:
        """Whether no other phase at `P` lies below this one's tangent plane of Gibbs energy."""
        own, stable = self.phase(z1, u), np.ones(len(z1), dtype=bool)
        for densest in (True, False):
            first, second, _ = self.phase(_TRIALS, self.settled(_TRIALS, P, densest=densest))
            first, second = (
                first - own[0] + np.log(_TRIALS / z1),
                second - own[1] + np.log((1 - _TRIALS) / (1 - z1)),
            )
            stable &= ~(_TRIALS * first + (1 - _TRIALS) * second < -1e-6).any(axis=0)
        return stable

    def splits(self, z1: Array, u: Array) -> np.ndarray:
        """Whether the phase lies inside its spinodal, where its Gibbs energy curves the wrong way."""
        return self.curvature(z1, u) < -1e-6

    def curvature(self, z1: Array, u: Array) -> Array:
        """Of the Gibbs energy along z1, over that of an ideal mixture."""
        first, second, pressure = self.phase(z1 + np.array([[1e-30j], [0]]), u + np.array([[0], [1e-30j]]))
        (by_z, by_u), (pressure_by_z, pressure_by_u) = (first - second).imag, pressure.imag
        return 1 + z1 * (1 - z1) * 1e30 * (by_z - by_u * pressure_by_z / pressure_by_u)
