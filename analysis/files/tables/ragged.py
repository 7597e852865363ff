"""Text copied from a PDF loses its empty cells. The look of the others tells which columns they are in."""

import math
import re
from collections.abc import Sequence
from itertools import combinations

from analysis.files.tables.cells import Row, is_number, plain, split_uncertainty
from analysis.files.tables.headings import Heading
from analysis.files.variables import variable_in

_CLEARLY = 0.5  # other decimals cost 1, and so does a factor of ten
_UNLIKE = 2.0
_MOST_WAYS = 5000
Places = tuple[int, ...]


class Aligner:
    def __init__(
        self, headings: Sequence[Heading], full_rows: Sequence[Row], *, halves_alike: bool, mostly_short: bool
    ) -> None:
        """With `halves_alike`, it does not matter under which of two equal headings a cell stands."""
        names = [heading.text for heading in headings]
        self._variables = [variable_in(heading.name) for heading in headings]
        self._sorts = [
            v or re.sub(r"[\d.,]", "", n) or i
            for i, (v, n) in enumerate(zip(self._variables, names, strict=True))
        ]
        self._of_points = {"x1", "y1"} <= set(self._variables)
        self._names, self._halves_alike, self._model = names, halves_alike, full_rows[0]
        self._looks: list[set[tuple[int, float] | None]] = [set() for _ in names]
        # A point needs both T and P, so where most rows lack one, it is the first, given once for a block.
        in_blocks = mostly_short and set(self._variables[:2]) == {"T", "P"}
        self._last: Places = tuple(range(1, len(names))) if in_blocks else ()
        for row in full_rows:
            self._learn(row, tuple(range(len(names))))

    def aligned(self, row: Row) -> Row | None:
        """With a cell for each column, or None where the cells could stand in more than one way."""
        width, count = len(self._names), len(row.cells)
        if math.comb(width, count) > _MOST_WAYS:
            return None
        costs = [[_cost(_look(cell), looks) for looks in self._looks] for cell in row.cells]
        ways = {w: sum(costs[i][c] for i, c in enumerate(w)) for w in combinations(range(width), count)}
        least = min(ways.values())
        # The sizes in one isotherm do not tell it from the next, so columns of one sort are all as likely.
        sorts = {way: [self._sorts[place] for place in way] for way in ways}
        cheap = [sorts[way] for way, cost in ways.items() if cost < least + _CLEARLY]
        likely = [way for way in ways if sorts[way] in cheap]
        if len(likely) > 1:
            likely = [way for way in likely if self._lines_up(row, way)] or likely
        if self._halves_alike and (halves := [way for way in ways if self._is_first_half(way)]):
            likely = halves if ways[halves[0]] < least + _UNLIKE else likely
        if len(likely) > 1 and self._last in likely and self._last == tuple(range(width - count, width)):
            likely = [self._last]  # the block goes on
        if self._is_pure(row):  # it has no γ of the absent component
            likely = [way for way in likely if self._keeps_variables(way)] or likely
        # Among columns that are not read, the place does not matter.
        is_read = self._variables if self._of_points else [True] * width
        if len({tuple(place if is_read[place] else -1 for place in way) for way in likely}) > 1:
            return None
        self._learn(row, likely[0])
        self._last = likely[0]
        cells = dict(zip(likely[0], row.cells, strict=True))
        return row._replace(cells=[cells.get(index, "") for index in range(width)])

    def _learn(self, row: Row, places: Places) -> None:
        for place, cell in zip(places, row.cells, strict=True):
            self._looks[place].add(_look(cell))

    def _is_pure(self, row: Row) -> bool:
        cells = (
            c for c, variable in zip(row.cells, self._variables, strict=False) if variable in ("x1", "y1")
        )
        return {re.sub(r"[.,]0*$", "", cell) for cell in cells} in ({"0"}, {"1"})

    def _keeps_variables(self, way: Places) -> bool:
        return all(place in way for place, variable in enumerate(self._variables) if variable)

    def _is_first_half(self, way: Places) -> bool:
        count, names = len(way), list(self._names)
        return way == tuple(range(count)) and count > 1 and names[count:] == names[: len(names) - count]

    def _lines_up(self, row: Row, way: Places) -> bool:
        """In text that is padded with spaces, each cell begins or ends where its column does."""
        own, model = ([cell.span() for cell in re.finditer(r"\S+", r.line)] for r in (row, self._model))
        if "   " not in row.line or (len(own), len(model)) != (len(way), len(self._names)):
            return False
        return all(a == model[c][0] or b == model[c][1] for (a, b), c in zip(own, way, strict=True))


def _look(cell: str) -> tuple[int, float] | None:
    """A number's decimals and its size."""
    text = plain(split_uncertainty(cell)[0]).replace(",", ".")
    if not is_number(text) or text.count(".") > 1:
        return None
    size = abs(float(text.replace("'", "")))
    return len(text.partition(".")[2]), round(math.log10(min(max(size, 0.1), 1e30)), 1)


def _cost(look: tuple[int, float] | None, column: set[tuple[int, float] | None]) -> float:
    numbers = [other for other in column if other]
    if look is None or not numbers:
        return 0.0 if look in column else _UNLIKE
    decimals, sizes = zip(*numbers, strict=True)
    return float((look[0] not in decimals) + min(max(min(sizes) - look[1], look[1] - max(sizes), 0), _UNLIKE))
