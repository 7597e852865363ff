"""The one verdict on a group of points."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from analysis.json_object import JsonObject
from analysis.notices import Amount, Notice
from analysis.points import VARIABLES, Origin

Cause = Literal["point", "pressure", "temperature", "component", "order", "sampling", "model"]


@dataclass(frozen=True)
class Suspect:
    """One thing to look at. A `point` has an `origin`, and a `variable` unless no one value explains it."""

    cause: Cause
    message: Notice
    origin: Origin | None = None
    variable: str | None = None
    odds: float = 0.0  # their logarithm, which ranks it
    levels: tuple[tuple[str, float], ...] = ()  # the isotherms or isobars that show it, as ("T", 313.15)

    @property
    def label(self) -> str | None:
        return self.origin.label if self.origin else None

    @property
    def topic(self) -> Hashable:
        """The same for suspects that need to be named only once."""
        if self.origin:
            return self.origin.key
        return self.cause, self.message.values["name"] if self.cause == "component" else ""


@dataclass(frozen=True)
class Assessment:
    """The verdict is on the data alone, so sound data may still have the `model` as a suspect."""

    verdict: Literal["sound", "suspect", "unknown"]
    message: Notice
    suspects: tuple[Suspect, ...] = ()  # likeliest first
    judged: int = 0  # points

    def is_outlier(self, origin: Origin) -> bool:
        return any(suspect.origin and suspect.origin.key == origin.key for suspect in self.suspects)

    def to_dict(self) -> JsonObject:
        """The messages stay notices, for `json_ready` to word."""
        keys = ("cause", "label", "variable", "message")
        suspects = [{key: getattr(suspect, key) for key in keys} for suspect in self.suspects]
        return {"verdict": self.verdict, "message": self.message, "suspects": suspects}


def merged(suspects: Iterable[Suspect]) -> list[Suspect]:
    """Likeliest first. A cause is named once, in the words of the series that shows it best."""
    sharing: dict[Hashable, Suspect] = {}
    for suspect in sorted(suspects, key=lambda one: -one.odds):
        first = sharing.get(suspect.topic, suspect)
        sharing[suspect.topic] = replace(first, levels=tuple(sorted({*first.levels, *suspect.levels})))
    return list(sharing.values())


def placed(suspect: Suspect, everywhere: Sequence[tuple[str, float]]) -> Suspect:
    """With a message that says which of these isotherms or isobars show it."""
    if suspect.origin or not suspect.levels or len(set(everywhere)) < 2:
        return suspect
    if set(everywhere) <= set(suspect.levels):
        where = Notice("assessment.every-isotherm" if everywhere[0][0] == "T" else "assessment.every-isobar")
        return replace(suspect, message=Notice("general.at", place=where, cause=suspect.message))
    levels = [
        Notice("assessment.with-digits", amount=Amount(at, VARIABLES[name])) for name, at in suspect.levels
    ]
    return replace(
        suspect, message=Notice("assessment.at-conditions", conditions=levels, message=suspect.message)
    )
