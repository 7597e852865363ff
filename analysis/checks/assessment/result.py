"""The one verdict on a group of points."""

from dataclasses import dataclass
from typing import Any, Literal

from analysis.notices import Notice
from analysis.points import Origin

Cause = Literal["point", "pressure", "temperature", "component", "order", "sampling", "model"]


@dataclass(frozen=True)
class Suspect:
    """One thing to look at. A `point` has an `origin`, and a `variable` unless no one value explains it."""

    cause: Cause
    message: Notice
    origin: Origin | None = None
    variable: str | None = None

    @property
    def label(self) -> str | None:
        return self.origin.label if self.origin else None


@dataclass(frozen=True)
class Assessment:
    """The verdict is on the data alone, so sound data may still have the `model` as a suspect."""

    verdict: Literal["sound", "suspect", "unknown"]
    message: Notice
    suspects: tuple[Suspect, ...] = ()  # likeliest first

    def is_outlier(self, origin: Origin) -> bool:
        return any(suspect.origin and suspect.origin.key == origin.key for suspect in self.suspects)

    def to_dict(self) -> dict[str, Any]:
        """The messages stay notices, for `json_ready` to word."""
        keys = ("cause", "label", "variable", "message")
        suspects = [{key: getattr(suspect, key) for key in keys} for suspect in self.suspects]
        return {"verdict": self.verdict, "message": self.message, "suspects": suspects}
