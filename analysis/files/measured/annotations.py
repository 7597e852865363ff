"""The words beside a point's numbers: its kind, exclusion and note, and what it says of its whole set."""

import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress

from analysis.errors import InputError, suggest
from analysis.files.measured.transitions import AMBIGUOUS, kind_meant
from analysis.files.tables.cells import Row
from analysis.files.tables.headings import Heading
from analysis.files.tables.table import Table
from analysis.files.tables.text import TextFile, unguarded
from analysis.files.variables import folded
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import TRANSITIONS, Origin

_COLUMNS = {
    "set": "set",
    "kind": "kind",
    "component 1": "component1?|compound1?",
    **{f"component {number}": f"component{number}|compound{number}" for number in range(2, 10)},
    "excluded": "excluded?",
    "reason": "reason",
    "note": "notes?|comments?|remarks?|비고",
    "flags": "flags?",
    "simulated": "simulated",
    "citation": "citation|reference|(source)?doi",
    "set notes": "setnotes",
    "shared errors": "sharederrors",
}
_YES, _NO = ("yes", "y", "true", "1", "1.0", "x"), ("", "no", "n", "false", "0", "0.0")
# Compilations add these rows by interpolation; they are not measurements.
_DERIVED = {"AZEO": "an azeotrope", "CRIT": "a critical point"}


class Annotations:
    def __init__(self, table: Table, headings: Sequence[Heading]) -> None:
        self._table, headings = table, [heading for heading in headings if heading not in table.ignored]
        self.headings = {
            role: heading
            for heading in reversed(headings)
            for role, pattern in _COLUMNS.items()
            if re.fullmatch(pattern, folded(heading.text))
        }
        if not any(self.text(row, "kind").lower() in POINT_KINDS for row in table.sample):
            # Somebody else's columns of these names mean something else.
            self.headings = {role: h for role, h in self.headings.items() if role not in ("kind", "set")}
        if "kind" not in self.headings and (heading := next(filter(self._names_transitions, headings), None)):
            self.headings["kind"] = heading

    def _names_transitions(self, heading: Heading) -> bool:
        """By its name, or because its cells say bubble, DP and the like."""
        cells = [cell for row in self._table.sample if (cell := row.cells[heading.index])]
        known = [cell for cell in cells if kind_meant(cell) in (*TRANSITIONS, AMBIGUOUS)]
        if re.fullmatch(r"(phase|typeof)?transitions?(type)?", folded(heading.text)):
            return any(re.search(r"[^\W\d]", cell) for cell in cells)
        words = [cell for cell in known if len(cell) > 1 and cell not in _DERIVED]
        return bool(words) and (known == cells or folded(heading.text) in ("kind", "type"))

    def text(self, row: Row, role: str) -> str:
        cell = row.cells[self.headings[role].index] if role in self.headings else ""
        return unguarded(cell) if isinstance(self._table.source, TextFile) else cell

    def components(self, row: Row) -> tuple[str, ...]:
        return tuple(filter(None, (self.text(row, f"component {number}") for number in range(1, 10))))

    def is_yes(self, row: Row, role: str) -> bool:
        text = self.text(row, role).lower()
        if text not in _YES + _NO:
            raise self._error(row, role, Notice("files.not-yes-or-no", text=text))
        return text in _YES

    def origin(self, row: Row, label: str, kind: str) -> Origin:
        word = self.text(row, "kind") or kind
        if not (kind := kind_meant(word) or ""):
            raise self._error(
                row, "kind", Notice("files.not-a-kind", kind=word, suggestion=suggest(word, POINT_KINDS))
            )
        flags = tuple(filter(None, re.split(r"\s*\|\s*", self.text(row, "flags"))))
        excluded, reason = self.is_yes(row, "excluded"), self.text(row, "reason")
        derived = next((flag.upper() for flag in flags if flag.upper() in _DERIVED), None)
        if derived and "excluded" not in self.headings:
            excluded, reason = True, f"flagged {derived}: {_DERIVED[derived]}, which may be interpolated"
        note = self.text(row, "note")
        return Origin(label, None, kind, excluded, reason, note, flags, shared=self._shared_errors(row))

    def _shared_errors(self, row: Row) -> dict[str, dict[str, float]] | None:
        """As an export writes `Origin.shared`."""
        if "set notes" not in self.headings or not (text := self.text(row, "shared errors")):
            return None
        with suppress(ValueError, TypeError, AttributeError, OverflowError, RecursionError):
            errors = {
                name: {source: float(part) for source, part in parts.items()}
                for name, parts in json.loads(text).items()
            }
            if all(math.isfinite(part) for parts in errors.values() for part in parts.values()):
                return errors
        raise self._error(row, "shared errors", Notice("shared-errors.damaged"))

    def _error(self, row: Row, role: str, problem: Notice) -> InputError:
        return self._table.error(row, self.headings[role], problem)
