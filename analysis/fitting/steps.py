"""One damped step for each of many linearised problems: residuals (problem, row) and their Jacobian."""

import numpy as np

from analysis.points import Array


def least_squares_step(r: Array, J: Array, damping: Array) -> Array:
    """By singular values: the normal equations lose the digits that correlated parameters need."""
    U, s, Vt = np.linalg.svd(np.clip(J, -1e150, 1e150), full_matrices=False)
    largest = s[:, :1]
    resolved = s > 1e-11 * largest
    gain = np.divide(s, s**2 + damping[:, None] * largest**2, out=np.zeros_like(s), where=resolved)
    return -((gain * (r[:, None, :] @ U)[:, 0])[:, None, :] @ Vt)[:, 0]


def least_absolute_step(r: Array, J: Array, damping: Array) -> Array:
    """Reweighted least squares on the linearised problem, which costs no call of the model."""
    typical = np.abs(r).mean(axis=1, keepdims=True) + 1e-300
    ridge = (np.maximum(damping, 1e-15) * (J**2).sum(axis=(1, 2)) + 1e-300)[:, None, None] * np.eye(
        J.shape[2]
    )
    left = r
    for smoothing in np.geomspace(1, 1e-7, 60):
        weighted = J.transpose(0, 2, 1) / (np.abs(left) / typical + smoothing)[:, None, :]
        normal = weighted @ J + ridge
        normal += 1e-15 * normal * np.eye(J.shape[2])
        step = -np.linalg.solve(normal, weighted @ r[:, :, None])
        left = r + (J @ step)[:, :, 0]
    return step[:, :, 0]
