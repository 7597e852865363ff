"""The user's pattern: which numbers in a line are the values."""

import re

from instruments.drivers.base import NUMBER
from instruments.errors import Garbled, SettingsError
from instruments.links.link import shown
from instruments.units import UNITS

_WHOLE_LINE = rf"^\s*({NUMBER})\s*$"
_MINUS = re.compile(r"[-−]\s*$")
_BEGUN = re.compile(r"(?:[0-9.]|[0-9][eE]\+?)$")
_GOES_ON = re.compile(r"[0-9]|\.[0-9]|\.?[eE][-+]?[0-9]|[-−](?:\s|$)")


class LinePattern:
    def __init__(self, pattern: str | None, quantity: str | None, decimal: str) -> None:
        self._decimal = decimal
        try:
            self._regex = re.compile(pattern or _WHOLE_LINE.replace(r"\.", re.escape(decimal)))
        except re.error as error:
            raise SettingsError(f"pattern is not a regular expression: {error}.") from None
        named = self._regex.groupindex
        self.reports_unit = "unit" in named
        self.groups: dict[str, str | int] = {name: name for name in named if name in UNITS}
        if self.groups:
            if quantity is not None and quantity not in self.groups:
                raise SettingsError(
                    f"quantity '{quantity}' is not among the groups of pattern. Remove quantity."
                )
        elif quantity is None:
            raise SettingsError(f"quantity is missing. Set it to one of {', '.join(UNITS)}.")
        else:
            self.groups = {quantity: "value" if "value" in named else self._only_group()}
        if self.reports_unit and len(self.groups) > 1:
            raise SettingsError(
                "pattern has a unit group but several quantities. Write each unit out in the pattern."
            )

    def _only_group(self) -> int:
        unnamed = set(range(1, self._regex.groups + 1)) - set(self._regex.groupindex.values())
        if len(unnamed) != 1:
            raise SettingsError(
                "pattern must have one group, (...), around the number, or call it (?P<value>...)."
            )
        return unnamed.pop()

    def find(self, line: str) -> re.Match[str] | None:
        matches = [match for match in self._regex.finditer(line) if match[0]]
        if len(matches) > 1:  # such as half a line run together with the next
            raise Garbled(f"garbled, or the pattern is too loose: it fits {shown(line)} more than once")
        return matches[0] if matches else None

    def number(self, match: re.Match[str], quantity: str) -> str:
        """The captured number with a decimal point. It must be a whole one: not the 9.9 of -9.9E37."""
        group, line = self.groups[quantity], match.string
        captured = match[group] or ""
        text = re.sub(r"^([-+]) +", r"\1", captured.strip().replace("−", "-"))
        foreign = "," if self._decimal == "." else "."
        if foreign in text or not re.fullmatch(NUMBER, text := text.replace(",", ".")):
            raise Garbled(f"garbled: {shown(captured)} in {shown(line)} is not a number")
        start, end = match.span(group)
        before, after = line[:start], line[end:]
        cut_before = False
        if text[0] not in "+-":
            if (minus := _MINUS.search(before)) and self._fits_without(match, group, minus.start(), "+", " "):
                # A balance sets its sign apart. Further along the line, it may be a sign or a dash.
                cut_before, text = bool(before[: minus.start()].strip()), "-" + text
            elif _BEGUN.search(before):
                cut_before = start == match.start() or self._fits_without(match, group, start - 1, "")
        cut_after = end == match.end() and (
            _GOES_ON.match(after) or ("." not in text and re.match(",[0-9]", after))
        )
        if cut_before or cut_after:
            raise Garbled(
                f"garbled, or the pattern takes only part of a number: {shown(captured)} in {shown(line)}"
            )
        return text

    def _fits_without(self, match: re.Match[str], group: str | int, place: int, *instead: str) -> bool:
        """Whether the pattern passes over the character at `place` by chance, rather than asking for it."""
        lines = (match.string[:place] + other + match.string[place + 1 :] for other in instead)
        return place < match.start() or any(
            found[group] == match[group] for found in map(self._regex.search, lines) if found
        )
