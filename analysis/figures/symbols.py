"""Point symbols as outlines, so that a page and a file draw the same ones."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Symbol:
    corners: tuple[tuple[float, float], ...]  # around the origin, y upwards; none for a circle
    size: float = 10  # in pixels


def _star(tips: int, turn: float = 0, waist: float | None = None, size: float = 10) -> Symbol:
    """A regular polygon with a tip `turn` degrees from the top, or with a `waist` a star."""
    radii = [1.0] * tips if waist is None else [1.0, waist] * tips
    angles = [math.radians(turn + 360 * i / len(radii)) for i in range(len(radii))]
    corners = [(r * math.sin(a), r * math.cos(a)) for r, a in zip(radii, angles, strict=True)]
    return Symbol(tuple((round(x, 3), round(y, 3)) for x, y in corners), size)


CIRCLE = Symbol((), 9)
# Seven against nine colours: no pair repeats before the 64th series.
OURS = (
    CIRCLE,
    _star(4, 45, size=8),
    _star(3, size=12),
    _star(4),
    *(_star(3, t, size=12) for t in (180, 270, 90)),
)
THEIRS = (
    Symbol(((-1, 1), (1, 1), (-1, -1), (1, -1)), 9),
    Symbol(((-1, 1), (-1, -1), (1, 1), (1, -1)), 9),
    _star(3, 180, 0.2, 14),
    _star(6, 0, 0.35, 12),
)
OF_KINDS = {
    "bubble": CIRCLE,
    "dew": CIRCLE,  # drawn open, as a vapour always is
    "critical": _star(4, size=14),
    "cloud": _star(3, size=12),
    "solid": _star(4, 45, size=8),
}
RING = Symbol((), 19)
CROSS = _star(4, 45, 0.25, 12)
PLUS = _star(4, 0, 0.2, 20)
STAR = _star(5, 0, 0.4, 14)
