"""What the search pays for a point that the model cannot solve."""

from collections.abc import Callable

import numpy as np

from analysis.points import Array

# A miss by this share of its value. More would let one impossible point drag the curve off all the others.
UNSOLVED_MISS = 0.25
# Where many are unsolved, or the others fit badly too, the parameters are at fault: the share rises to 1.
_POINTS_PER_EXCUSE = 5
_STANDS_APART = np.array(10.0)  # times the typical miss


def total_costs(
    losses: Array, unsolved: np.ndarray, first: np.ndarray, miss: Array, loss: Callable[[Array], Array]
) -> tuple[Array, np.ndarray]:
    """Each problem's cost and count of unsolved rows. Its rows begin at `first`.

    `miss` is each row's weighted `UNSOLVED_MISS`. No unsolved point costs less than the worst solved one.
    """
    sizes, missing = np.diff(first, append=len(losses)), np.add.reduceat(unsolved.astype(int), first)
    with np.errstate(over="ignore"):
        if unsolved.any():
            excused = missing <= np.maximum(sizes // _POINTS_PER_EXCUSE, 1)
            apart = np.where(excused, loss(_STANDS_APART) * np.add.reduceat(losses, first) / sizes, np.inf)
            price = np.clip(np.repeat(apart, sizes), loss(miss), loss(miss / UNSOLVED_MISS))
            worst = np.repeat(np.maximum.reduceat(losses, first), sizes)
            losses = np.where(unsolved, np.maximum(worst, price), losses)
        return np.where(missing == sizes, 1e300, np.minimum(np.add.reduceat(losses, first), 1e299)), missing
