"""Fits the flexible form roughly, and gives its tangent: a linear model that is good near the points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.checks.assessment.cubic import Cubic
from analysis.checks.assessment.evidence import Linear, median
from analysis.checks.assessment.form import Form, bubble, carried
from analysis.checks.assessment.pure import pure_along
from analysis.checks.assessment.scatter import USUAL, noises
from analysis.checks.assessment.trust import TRUSTS
from analysis.components import Component
from analysis.points import Array, Points

_STEPS = 3
_TINY = 1e-6
_PURE = 2e-4  # from 0 or 1
_CUT_OFF = 0.005


@dataclass(frozen=True)
class Tangent:
    """`fitted` and its derivatives have shape (2, points), and hold ln P and y1."""

    linear: Linear
    measured: np.ndarray  # which entries of such an array are the rows of `linear`
    coefficients: Array
    fitted: Array
    by_x1: Array
    by_T: Array


class Surface:
    def __init__(self, points: Points, components: Sequence[Component], cubic: Cubic | None = None) -> None:
        self.cubic = cubic
        self.points, self.x1, y1 = points, points["x1"], points["y1"]
        # Where T or P was not recorded, a boiling liquid's stands in: y1 hardly depends on it.
        self.T, self.P = _filled(points["T"], 330.0), _filled(points["P"], 1e5)
        placed = np.isfinite(points["T"] + points["P"])
        named = components if components and placed.any() else (None, None)
        self.pures = [pure_along(component, self.T, self.P) for component in named]
        self.form = Form(self.x1, self.T, self.pures)
        self.observed = np.array([np.log(self.P), np.where(np.isfinite(y1), y1, 0.5)])
        self.measured = np.array([placed, np.isfinite(y1) & (self.x1 > 0) & (self.x1 < 1)])
        self._stiffness = np.diag((self.form.widths[1] + 0.3 * self.form.widths[2]) ** -2)

    @property
    def feels_an_end(self) -> bool:
        """Whether a known vapour pressure counts in P. An involatile solvent's does not, under a gas."""
        return any(pure.known and (pure.ln_saturation - self.observed[0]).max() > -3 for pure in self.pures)

    def tangent(self, ignored: Sequence[int] = (), start: Array | None = None) -> Tangent:
        """By Gauss-Newton steps, which give wild points little say and `ignored` ones none.

        Each x1 may move by about its scatter, from `start` or else from where it was measured.
        """
        form, says = self.form, self.measured.astype(float)
        says[:, list(ignored)] = 0
        x1 = start = self.x1 if start is None else start
        count, play = len(x1), 0.002 * min(1.0, 10 * form.span)
        for step in range(_STEPS + 1):
            if step != 1:  # the first step leaves x1 alone
                both = np.concatenate([x1, x1 + _TINY])
                terms = form.terms(both, np.concatenate([form.warmth] * 2))
            if not step:
                coefficients = self._first_guess(x1, terms[:, :count], says)
            curve = bubble(both, np.concatenate([form.saturation] * 2, axis=1) + terms @ coefficients)
            fitted = curve[:, :count]
            by_x1 = (curve[:, count:] - fitted) / _TINY
            design = carried(fitted[1][:, None], terms[:, :count])
            if step == _STEPS:
                break
            misses = self.observed - fitted - by_x1 * (start - x1)
            weights = (
                says / np.array([0.003 + 0 * x1, 0.0005 + 0.004 * np.sqrt(fitted[1] - fitted[1] ** 2)]) ** 2
            )
            change, shift = self._step(design, misses, weights, by_x1, play, coefficients)
            coefficients = coefficients + change / max(1.0, np.abs(terms @ change).max() / 1.5)
            if step:
                x1 = (start + shift.clip(-4 * play, 4 * play)).clip(start / 4, 1 - (1 - start) / 4)
        warmer = form.terms(x1, form.warmth + _TINY * (1 - form.warmth) / self.T) - terms[:, :count]
        by_T = carried(fitted[1], [pure.slope for pure in self.pures] + warmer @ coefficients / _TINY)
        values = self.observed - fitted - by_x1 * (self.x1 - x1) + design @ coefficients
        vapor = self._vapor_terms(x1, fitted)
        if self.cubic and start is self.x1:  # it knows better how steep a dense fluid's curves are
            own = self.cubic.at(self.points).by_x1
            by_x1 = np.where(own == 0, by_x1, own)
        linear = Linear(
            values[self.measured],
            np.concatenate([design, vapor], axis=2)[self.measured],
            np.hstack([form.widths, np.ones((len(form.widths), vapor.shape[2]))]),
            noises(x1, fitted[1], self.P, by_x1, self.measured),
            USUAL,
        )
        linear = self._with_cut_offs(self._with_cubic(linear))
        return Tangent(linear, self.measured, coefficients, fitted, by_x1, by_T)

    def _with_cubic(self, linear: Linear) -> Linear:
        """With further roughnesses, in which the form only mends what the cubic equation misses."""
        if self.cubic is None:
            return linear
        cubic = self.cubic.at(self.points)
        usual, trusted = linear.widths, []
        for trust in TRUSTS:
            form = self.form.widths_about_a_cubic(self.pures, trust.gibbs, trust.free)
            vapor = np.full(usual.shape[1] - len(form), trust.vapor)
            trusted.append(np.r_[form, vapor, trust.widths(cubic)])
        misses = [(self.observed - trust.curve(cubic))[self.measured] for trust in TRUSTS]
        terms = cubic.terms[self.measured]
        return replace(
            linear,
            values=np.array([linear.values] * len(usual) + misses),
            design=np.hstack([linear.design, terms]),
            widths=np.vstack([np.pad(usual, [(0, 0), (0, terms.shape[1])]), trusted]),
        )

    def _with_cut_offs(self, linear: Linear) -> Linear:
        """No sample is purer than pure, so a y1 at either limit hides its scatter: it gets a free term."""
        pure = np.array([0 * self.x1, np.abs(self.observed[1] - 0.5) > 0.5 - _PURE])[self.measured] > 0
        return linear.with_terms(np.eye(len(pure))[:, pure], np.full(pure.sum(), _CUT_OFF))

    def _first_guess(self, x1: Array, terms: Array, says: Array) -> Array:
        """With y1 as measured, or else as Raoult's law has it, the equations are linear."""
        x1, saturation = x1.clip(_TINY, 1 - _TINY), self.form.saturation
        y1 = np.where(says[1], self.observed[1], bubble(x1, saturation)[1]).clip(_TINY, 1 - _TINY)
        exponents = np.log([y1 / x1, (1 - y1) / (1 - x1)]) + self.observed[0] - saturation
        weights = says / (0.01 + 0.0005 / np.minimum(x1, 1 - x1))
        rows = (carried(y1[:, None], terms) * weights[..., None]).reshape(-1, terms.shape[2])
        return np.linalg.solve(
            rows.T @ rows + self._stiffness, rows.T @ (carried(y1, exponents) * weights).ravel()
        )

    def _step(
        self, design: Array, misses: Array, weights: Array, by_x1: Array, play: float, coefficients: Array
    ) -> tuple[Array, Array]:
        """The change in the coefficients, and each x1's shift from its start, which is eliminated first."""
        pulled = weights * by_x1
        give = 1 / (play**-2 + (pulled * by_x1).sum(axis=0))
        shift = give * (pulled * misses).sum(axis=0)
        squares = (weights * misses**2).sum(axis=0) - shift**2 / give
        trust = 1 / (1 + squares / (20 + 10 * median(squares)))
        rows, along = design.reshape(-1, len(coefficients)), (pulled[..., None] * design).sum(axis=0)
        weighted = rows.T * (weights * trust).ravel()
        change = np.linalg.solve(
            weighted @ rows - along.T * (give * trust) @ along + self._stiffness,
            weighted @ misses.ravel() - along.T @ (shift * trust) - self._stiffness @ coefficients,
        )
        return change, shift - give * (along @ change)

    def _vapor_terms(self, x1: Array, fitted: Array) -> Array:
        """Terms shaped like a virial vapour's, at their usual sizes. They need the fitted curve."""
        top, y1, compression = self.P.max(), fitted[1], self.form.compression
        P = np.minimum(np.exp(fitted[0]) / top, 2.0)
        ends = np.minimum(np.exp(self.form.saturation) / top, 2.0)
        own = [[pure.compression] for pure in self.pures] * (P - ends)
        shapes = [
            0.7 * own,
            own * [[0.2], [0]],
            own * [[0], [0.2]],
            0.6 * compression * P * [(1 - y1) ** 2, y1**2],
        ]
        squeezed = np.array([0 * y1, 0.3 * compression * (x1 - y1)])
        return np.stack([*(carried(y1, shape) for shape in shapes), squeezed], axis=2)

    def best_x1(self, index: int, coefficients: Array) -> float:
        """The liquid that would go best with this point's other values."""
        form = self.form
        x1 = np.linspace(max(form.low - 0.3 * form.span, 0), min(form.low + 1.3 * form.span, 1), 200)
        terms = form.terms(x1, np.full_like(x1, form.warmth[index]))
        curve = bubble(x1, form.saturation[:, [index]] + terms @ coefficients)
        return float(x1[(self.measured[:, index] @ (curve - self.observed[:, [index]]) ** 2).argmin()])


def _filled(values: Array, usual: float) -> Array:
    known = np.isfinite(values)
    return values if known.all() else np.where(known, values, median(values[known]) if known.any() else usual)
