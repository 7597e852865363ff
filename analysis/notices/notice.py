"""A notice, and the voice that words it for one reader."""

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from string import Formatter
from typing import Any, Self

from analysis.json_object import JsonObject
from analysis.notices.catalogue import Severity, wording_of
from analysis.units import DisplayUnits

_OPTION = re.compile(r"\[\[([a-z-]+|\{\w+\}) ?(.*?)\]\]")
_MOST_LISTED = 6


@dataclass(frozen=True)
class Amount:
    """An SI value, or with `up_to` a range, of a quantity that `analysis.units` names."""

    value: float
    quantity: str
    up_to: float | None = None
    difference: bool = False
    uncertainty: float | None = None  # sets the digits, and is not shown


class Notice(str):
    """A flag, warning, alarm or refusal. Tell notices apart by `code`, and word them with `Voice.say`.

    Warnings and notes were released as text, so a notice is also its own wording in the default voice.
    """

    code: str
    severity: Severity
    values: dict[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Self:
        if (wording := wording_of(code)) is None:
            raise LookupError(f"No catalogue has words for '{code}'.")
        values = {name: getattr(value, "notice", value) for name, value in values.items()}
        notice = super().__new__(cls, _DEFAULT_VOICE.fill(wording.template, values))
        notice.code, notice.severity, notice.values = code, wording.severity, values
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), self.values

    @classmethod
    def of(cls, text: str) -> "Notice":
        """Words that are not Tieline's own, such as a user's, stay as they are."""
        return text if isinstance(text, Notice) else cls("general.text", text=text)

    def to_dict(self) -> JsonObject:
        """To be stored. The text serves a reader who has only the database."""
        return {"code": self.code, "values": _encoded(self.values), "text": str(self)}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Notice":
        """A notice whose code or values have since changed keeps the words that were stored with it."""
        try:
            return cls(stored["code"], **{name: _decoded(value) for name, value in stored["values"].items()})
        except (LookupError, TypeError, ValueError):
            return cls.of(stored["text"])


def first_few(items: list[Any], most: int) -> Notice | list[Any]:
    """A value for a list that may be too long to read."""
    return (
        items
        if len(items) <= most
        else Notice("general.first-few", items=items[:most], more=len(items) - most)
    )


def as_flag(option: str, argument: str) -> str:
    return f"--{option} {argument}".strip()


@dataclass(frozen=True)
class Voice:
    """How one reader is addressed: in which units, and how an option is named."""

    units: DisplayUnits = field(default_factory=DisplayUnits)
    option: Callable[[str, str], str] = as_flag

    def say(self, message: object) -> str:
        """A notice, or an error that holds one, in words. Anything else is given as it is."""
        notice = getattr(message, "notice", message)
        wording = isinstance(notice, Notice) and wording_of(notice.code)
        return self.fill(wording.template, notice.values) if wording else str(message)  # type: ignore[attr-defined]

    def fill(self, template: str, values: Mapping[str, Any]) -> str:
        # The template is taken apart first, so that nothing in a value is ever read as markup.
        parts = [self._substituted(part, values) for part in _OPTION.split(template)]
        return parts[0] + self.joined(list(map(self.option, parts[1::3], parts[2::3])), parts[3::3])

    def joined(self, options: list[str], texts: list[str]) -> str:
        """Each option as it is named, and the text that follows it."""
        return "".join(option + text for option, text in zip(options, texts, strict=True))

    def _substituted(self, template: str, values: Mapping[str, Any]) -> str:
        return "".join(
            text + (self._value(values[name], form or "") if name else "")
            for text, name, form, _ in Formatter().parse(template)
        )

    def _value(self, value: Any, form: str) -> str:
        if isinstance(value, Amount):
            return self._amount(value, form)
        if isinstance(value, list | tuple):
            words = [self._value(item, "") for item in value]
            return _listed(words) if form == "and" else (form or ", ").join(words)
        if "|" in form:
            return form.split("|")[value != 1]
        return format(value, form) if form and not isinstance(value, str) else self.say(value)

    def _amount(self, amount: Amount, form: str) -> str:
        units, quantity = self.units, amount.quantity
        if not form.isdecimal():
            size, number = (
                units.size(amount.value, quantity),
                units.number(amount.value, quantity, amount.uncertainty),
            )
            shown = size if amount.difference else number
            return shown if form == "bare" else f"{shown} {units.unit(quantity)}".strip()
        digits = int(form)
        ends = [amount.value] if amount.up_to is None else [amount.value, amount.up_to]
        numbers = [units.from_si(end, quantity, difference=amount.difference) for end in ends]
        if quantity == "temperature":
            # The decimals that so many digits give near 300 K, since a scale's zero is arbitrary.
            texts = [f"{round(number, digits - 3) + 0.0:.{digits - 3}f}" for number in numbers]
        else:
            texts = [f"{Decimal(f'{number:.{digits}g}'):f}" for number in numbers]
        return f"{' to '.join(dict.fromkeys(texts))} {units.unit(quantity)}".strip()


_DEFAULT_VOICE = Voice()


def _listed(words: list[str]) -> str:
    if len(words) > _MOST_LISTED + 1:
        words = [*words[:_MOST_LISTED], f"{len(words) - _MOST_LISTED} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def _encoded(value: Any) -> Any:
    if isinstance(value, Notice):
        return value.to_dict()
    if isinstance(value, Amount | dict):
        pairs = value if isinstance(value, dict) else asdict(value)
        return {name: _encoded(item) for name, item in pairs.items()}
    if isinstance(value, list | tuple):
        return [_encoded(item) for item in value]
    return value if isinstance(value, str | int | float | None) else str(value)


def _decoded(value: Any) -> Any:
    if isinstance(value, dict):
        return Notice.from_dict(value) if "code" in value else Amount(**value)
    return [_decoded(item) for item in value] if isinstance(value, list) else value
