"""How much likelier one fault makes the points, when neither their scatter nor their curve is known.

The curve's coefficients and the scatter are Gaussian, so the coefficients integrate out exactly. What is left
is summed over a grid: how rough the curve is, which variables scatter most, and by how much. A fault is one
more term, along a known direction, and its Bayes factor follows from the Sherman-Morrison formula.
"""

from dataclasses import dataclass, replace

import numpy as np

from analysis.points import Array

SCATTERS = np.geomspace(1.5e-4, 0.1, 18)


@dataclass(frozen=True)
class Linear:
    """`values` = `design` · coefficients + scatter, with a row for each measured value."""

    values: Array  # the same for every roughness, or a row for each
    design: Array
    widths: Array  # the coefficients' standard deviations, a row for each roughness
    noises: Array  # the rows' covariance at a scatter of 1, for each way in which it may be shared out
    usual: Array  # ln of the prior odds of each of those ways, at each of `SCATTERS`

    def with_terms(self, design: Array, widths: Array) -> "Linear":
        """With further columns, whose widths are the same at every roughness."""
        widths = np.hstack([self.widths, np.tile(widths, (len(self.widths), 1))])
        return replace(self, design=np.hstack([self.design, design]), widths=widths)


@dataclass(frozen=True)
class Weighed:
    """Of each fault: the logarithm of its Bayes factor, and its size if it is the one."""

    gain: Array
    size: Array


class Evidence:
    def __init__(self, linear: Linear) -> None:
        whiten = np.linalg.inv(np.linalg.cholesky(linear.noises))
        design = (whiten @ linear.design)[:, None] * linear.widths[:, None, :]
        spread, axes = np.linalg.eigh(design @ design.swapaxes(-1, -2))
        rows = len(linear.design)
        # The first axis runs over noises and roughnesses; along these axes the rows are independent.
        self._axes = (axes.swapaxes(-1, -2) @ whiten[:, None]).reshape(-1, rows, rows)
        self._precision = 1 / (np.maximum(spread, 0).reshape(-1, 1, rows) + SCATTERS[:, None] ** 2)
        values = np.broadcast_to(linear.values, (len(linear.noises), len(linear.widths), rows))
        self._values = (self._axes @ values.reshape(-1, rows, 1))[..., 0]
        volume = np.log(np.diagonal(whiten, axis1=1, axis2=2)).sum(axis=1).repeat(len(linear.widths))
        fits = (np.log(self._precision) - self._precision * self._values[:, None] ** 2).sum(axis=2)
        odds = 0.5 * fits + volume[:, None] + linear.usual.repeat(len(linear.widths), axis=0)
        self.total = float(np.logaddexp.reduce(odds, axis=None))  # ln of the points' likelihood
        self._odds = (odds - self.total)[..., None]

    @property
    def scatter(self) -> float:
        return float(np.exp(np.exp(self._odds[..., 0]).sum(axis=0) @ np.log(SCATTERS)))

    def weigh(self, directions: Array, least: Array | float) -> Weighed:
        """Each column says how a fault of size 1 moves the rows. A fault is about `least`, or larger."""
        along = self._axes @ directions
        gain, size, _ = _gain(*self._moments(along), least)
        total, shares = self._summed(gain)
        return Weighed(total, (shares * size).sum(axis=(0, 1)))

    def weigh_both(self, first: Array, second: Array, least: float) -> Array:
        """The gain from two faults at once, column by column."""
        one, other = self._axes @ first, self._axes @ second
        gain, size, variance = _gain(*self._moments(one), least)
        (pull, stiffness), shared = self._moments(other), self._precision @ (one * other)
        return self._summed(gain + _gain(pull - shared * size, stiffness - shared**2 * variance, least)[0])[0]

    def _moments(self, along: Array) -> tuple[Array, Array]:
        return self._precision @ (along * self._values[..., None]), self._precision @ along**2

    def _summed(self, gain: Array) -> tuple[Array, Array]:
        odds = gain + self._odds
        top = odds.max(axis=(0, 1))
        shares = np.exp(np.maximum(odds - top, -50))
        total = shares.sum(axis=(0, 1))
        return top + np.log(total), shares / total


def _gain(pull: Array, stiffness: Array, least: Array | float) -> tuple[Array, Array, Array]:
    """A typing error may have any size, so the prior widens to meet it. Also the size, and its variance."""
    stiffness = np.maximum(stiffness, 1e-9)
    prior = np.clip((pull**2 - stiffness) / stiffness**2, least**2, (100 * least) ** 2)
    variance = 1 / (stiffness + 1 / prior)
    return 0.5 * (pull**2 * variance + np.log(variance / prior)), pull * variance, variance


def median(values: Array) -> float:
    """The upper one, of an even number. NumPy's takes twenty times as long on so few."""
    return float(np.sort(values)[len(values) // 2])
