"""Peng-Robinson's best k12 and l12 from a grid of starts, with no code of Tieline's.

It solves the cubic for each phase, as textbooks do, and starts each point at its measured pressure.
"""

from itertools import product

import numpy as np
from scipy.ndimage import minimum_filter

ROOT2 = np.sqrt(2)
AXIS = np.linspace(-0.5, 0.5, 21)
STEP = 1e-6


def ln_phi(z1, P, a1, a2, a12, b1, b2, b12, liquid):
    """Both components' ln φ, and b/v. The a are over (RT)², and the b over RT."""
    z2 = 1 - z1
    a_i, b_i = (np.array([z1 * p + z2 * m, z1 * m + z2 * q]) for p, q, m in ((a1, a2, a12), (b1, b2, b12)))
    a, b = z1 * a_i[0] + z2 * a_i[1], z1 * b_i[0] + z2 * b_i[1]
    A, B = a * P, b * P
    c2, c1, c0 = B - 1, A - B * (3 * B + 2), B * (B * (B + 1) - A)
    p, q = c1 / 3 - c2 * c2 / 9, c2 * (c2 * c2 / 27 - c1 / 6) + c0 / 2
    D = q * q + p * p * p
    Z = np.cbrt(np.sqrt(D) - q) - np.cbrt(np.sqrt(D) + q) - c2 / 3
    three = ~(D > 0)
    size = np.sqrt(-p[three])
    angle, shift = np.arccos(np.clip(-q[three] / size**3, -1, 1)) / 3, c2[three] / 3
    low, high = (2 * size * np.cos(angle + turn) - shift for turn in (2 * np.pi / 3, 0))
    Z[three] = np.where(liquid & (low > B[three]), low, high)
    for _ in range(2):
        Z -= (((Z + c2) * Z + c1) * Z + c0) / ((3 * Z + 2 * c2) * Z + c1)
    share = 2 * b_i / b - 1
    cohesion = A / (2 * ROOT2 * B) * np.log((Z + (1 + ROOT2) * B) / (Z + (1 - ROOT2) * B))
    return share * (Z - 1) - np.log(Z - B) - cohesion * (2 * a_i / a - share), B / Z


def solve(x1, terms, guess):
    """ln P and the log of the relative volatility, by Newton's method; NaN where it fails."""
    found, rows, here = np.full(guess.shape, np.nan), np.arange(len(x1)), guess
    for count in range(24):
        x, own, (ln_P, ln_alpha) = x1[rows], terms[:, rows], here
        liquid, dense = ln_phi(np.array([x, x]), np.exp(ln_P + np.array([[0], [STEP]])), *own, True)
        ln_alpha = ln_alpha + np.array([[0], [0], [STEP]])
        total = x * np.exp(ln_alpha) + 1 - x
        vapour, thin = ln_phi(1 - (1 - x) / total, np.exp(ln_P + np.array([[0], [STEP], [0]])), *own, False)
        misses = liquid[:, [0, 1, 0]] - vapour + np.log(total)
        misses[0] -= ln_alpha
        f, g = misses[:, 0]
        (a, b), (c, d) = (misses[:, 1:] - misses[:, :1]) / STEP
        step = np.array([b * g - d * f, c * f - a * g]) / (a * d - b * c)
        size = np.abs(step / [[0.5], [1.5]]).max(axis=0)
        here, apart = here + step / np.maximum(size, 1), dense[0] / thin[0] > 1.02
        done = (size < 1e-5) & apart
        found[:, rows[done]] = here[:, done]
        going = (size >= 1e-5) & (apart | (count < 3)) & (here[0] < 22)
        rows, here = rows[going], here[:, going]
        if not len(rows):
            break
    return found


class Isotherm:
    """Or any other bubble points. `constants` has Tc, Pc and omega of both components."""

    def __init__(self, constants, T, P, x1, y1):
        Tc, Pc, omega = np.array(constants)[:, :, None]
        kappa = 0.37464 + 1.54226 * omega - 0.26992 * omega**2
        self.a = 0.4572355289 * (Tc / T * (1 + kappa * (1 - np.sqrt(T / Tc)))) ** 2 / Pc
        self.b, self.P, self.x1 = 0.0777960739 * Tc / T / Pc, P, x1
        wilson = np.subtract(*(np.log(Pc) + 5.373 * (1 + omega) * (1 - Tc / T)))
        measured = np.log(y1 / (1 - y1) * (1 - x1) / x1)
        self.guesses = [
            np.array([np.log(P), np.where(np.isfinite(measured), measured, wilson)]),
            np.array([np.log(P / 3), wilson]),
        ]

    def misses(self, values):
        """P_calc − P for each pair of k12 and l12, NaN where unsolved."""
        (a1, a2), (b1, b2), (k12, l12) = self.a, self.b, values.T[:, :, None]
        terms = a1, a2, np.sqrt(a1 * a2) * (1 - k12), b1, b2, (b1 + b2) / 2 * (1 - l12)
        terms, x1 = np.reshape(np.broadcast_arrays(*terms), (6, -1)), np.tile(self.x1, len(values))
        ln_P = np.full(len(x1), np.nan)
        for guess in self.guesses:
            if len(left := np.flatnonzero(np.isnan(ln_P))):
                ln_P[left] = solve(x1[left], terms[:, left], guess[:, left % len(self.P)])[0]
        return np.exp(ln_P).reshape(len(values), -1) - self.P

    def cost(self, misses):
        """An unsolved point misses by all of its pressure."""
        return (np.where(np.isnan(misses), self.P, misses) ** 2).sum(axis=-1)

    def best(self):
        """The cost, k12 and l12. Gauss-Newton runs from the 8 lowest hollows and the 8 lowest nodes."""
        grid = np.array(list(product(AXIS, AXIS)))
        costs = self.cost(self.misses(grid))
        square, order = costs.reshape(len(AXIS), -1), np.argsort(costs)
        hollow = (square == minimum_filter(square, 3)).ravel()
        chosen = np.union1d(order[:8], order[hollow[order]][:8])
        values, costs, damping = grid[chosen], costs[chosen], np.full(len(chosen), 1e-5)
        live = np.arange(len(chosen))
        for _ in range(30):
            around = values[live] + np.array([[[0, 0]], [[STEP, 0]], [[0, STEP]]])
            around = self.misses(around.reshape(-1, 2)).reshape(3, len(live), -1)
            J = np.nan_to_num((around[1:] - around[0]) / STEP).transpose(1, 0, 2)
            normal = J @ J.transpose(0, 2, 1)
            ridge = damping[live] * (normal.trace(axis1=1, axis2=2) + 1e-30)
            step = -np.linalg.solve(
                normal + ridge[:, None, None] * np.eye(2), J @ np.nan_to_num(around[0])[:, :, None]
            )[:, :, 0]
            trials = np.clip(values[live] + step * np.array([1, 0.4, 0.1])[:, None, None], -1, [1, 0.9])
            tried = self.cost(self.misses(trials.reshape(-1, 2))).reshape(3, -1)
            gain = 1 - tried.min(axis=0) / costs[live]
            better = gain > 0
            values[live[better]] = trials[tried.argmin(axis=0), np.arange(len(live))][better]
            costs[live[better]] = tried.min(axis=0)[better]
            damping[live] = np.maximum(damping[live] * np.where(better, 0.1, 100), 1e-12)
            if not len(live := live[(np.abs(gain) > 1e-4) & (damping[live] < 10)]):
                break
        return [costs.min(), *values[costs.argmin()]]
