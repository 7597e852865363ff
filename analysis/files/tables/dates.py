"""Dates and times of day as loggers write them, turned into seconds."""

import re
from array import array
from datetime import date

import numpy as np

from analysis.errors import InputError
from analysis.files.options import DATE_ORDERS
from analysis.files.tables.cells import plain
from analysis.notices import Notice
from analysis.points import Array

_DAY = 86400.0
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:(오전|오후) ?)?(?<!\d)(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+|:\d{3})?|60))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[T_ ](\d\d)(\d\d)(\d\d)")


class Moments:
    """Collects a column's moments. Whether day or month comes first is settled from all of them together."""

    def __init__(self, order: str | None) -> None:
        self._orders = [order] if order else list(DATE_ORDERS)
        self._dates: dict[str, int] = {}
        self._days: list[dict[str, int]] = []  # each date's day number, in each order that can read it
        self._date_of_row = array("q")
        self._clock = array("d")

    def add(self, cell: str) -> None:
        text = plain(cell)
        if ":" not in text:
            text = _COMPACT.sub(r"\1-\2-\3 \4:\5:\6", text)
        clock = _CLOCK.search(text)
        day = text[: clock.start()] + text[clock.end() :] if clock else text
        if day not in self._dates:
            self._add_date(day, cell, has_clock=bool(clock))
        self._date_of_row.append(self._dates[day])
        self._clock.append(_seconds(clock) if clock else 0.0)

    def seconds(self) -> tuple[Array, list[str]]:
        """Each moment from the first, and notes. Refuses where the order of the date matters."""
        clock = np.array(self._clock)
        if "" in self._dates:
            midnights = np.cumsum(np.diff(clock, prepend=clock[0]) < -_DAY / 2)
            notes: list[str] = [Notice("files.past-midnight")] if midnights[-1] else []
            return clock - clock[0] + _DAY * midnights, notes
        readings = {
            tuple(days[order] - self._days[0][order] for days in self._days) for order in self._orders
        }
        if len(readings) > 1:
            options = [Notice("general.option", name="date-order", argument=order) for order in self._orders]
            example = next(iter(self._dates)).strip(" -T_,")
            raise InputError("files.date-order-unclear", example=example, options=options)
        return np.array(readings.pop())[np.array(self._date_of_row)] * _DAY + (clock - clock[0]), []

    def _add_date(self, day: str, cell: str, *, has_clock: bool) -> None:
        if self._dates and ("" in self._dates or not day):
            raise InputError("files.time-unlike", cell=cell)
        days = {order: number for order in self._orders if (number := _day_number(day, order))}
        if not days and (day or not has_clock):
            raise InputError("files.not-a-time", cell=cell, orders=list(self._orders))
        self._orders = list(days)
        self._dates[day] = len(self._days)
        self._days.append(days)


def _seconds(clock: re.Match[str]) -> float:
    korean_half, hours, minutes, seconds, half, sign, zone_hours, zone_minutes = clock.groups()
    hour = int(hours)
    if half or korean_half:
        hour = hour % 12 + 12 * ((half or korean_half).lower() in ("p", "오후"))
    zone = int(sign + "1") * (int(zone_hours) * 3600 + int(zone_minutes or 0) * 60) if sign else 0
    return hour * 3600 + int(minutes) * 60 + float(re.sub("[,:]", ".", seconds or "0")) - zone


def _day_number(text: str, order: str) -> int | None:
    parts = re.findall(r"\d+", text)
    months = [word[:3] for word in re.findall(r"[a-z]{3,}", text.lower()) if word[:3] in _MONTHS]
    if months and len(parts) == 2:
        order = "ydm" if len(parts[0]) == 4 else "dym"
        parts.append(str(_MONTHS.index(months[0]) + 1))
    elif len(parts) != 3:
        return None
    elif len(parts[0]) == 4:
        order = "ymd"
    named = dict(zip(order, parts, strict=True))
    if len(named["y"]) not in (2, 4) or len(named["d"]) > 2 or len(named["m"]) > 2:
        return None
    try:
        return date(
            int(named["y"]) + 2000 * (len(named["y"]) == 2), int(named["m"]), int(named["d"])
        ).toordinal()
    except ValueError:
        return None
