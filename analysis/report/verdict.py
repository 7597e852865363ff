"""The one verdict on all the fits of a result, which leads wherever the result is shown."""

from dataclasses import dataclass, replace

from analysis.fitting.assessment import Suspect, merged, placed
from analysis.fitting.result import FitResult
from analysis.notices import Notice

BETTER_MODEL = ("fits.better-in-vapour", "fits.better-in-pressure")
_MOST_IN_VIEW = 3
_TITLES = {
    "sound": "assessment.title-sound",
    "suspect": "assessment.title-suspect",
    "unknown": "assessment.title-unknown",
}


@dataclass(frozen=True)
class DataVerdict:
    word: str  # "sound", "suspect" or "unknown"
    summary: list[Notice]  # why, unless the suspects say it
    suspects: list[Suspect]  # likeliest first

    @property
    def title(self) -> Notice:
        return Notice(_TITLES[self.word])

    @property
    def in_view(self) -> list[Notice]:
        return [suspect.message for suspect in self.suspects[:_MOST_IN_VIEW]]

    @property
    def further(self) -> list[Notice]:
        return [suspect.message for suspect in self.suspects[_MOST_IN_VIEW:]]

    def says(self, warning: str) -> bool:
        """Whether this warning would only repeat what is in view."""
        causes = [suspect.cause for suspect in self.suspects[:_MOST_IN_VIEW]]
        return warning in self.in_view or (
            Notice.of(warning).code == "fits.order-suspect" and "order" in causes
        )


def verdict_of(result: FitResult) -> DataVerdict | None:
    """None for the kinds that have no assessment. A cause that several fits share is named once."""
    judged = [(tuple(fit.group.items()), found) for fit in result.fits if (found := fit.assessment)]
    if not judged:
        return None
    # A lone point with a mistyped T or P is no isotherm or isobar.
    everywhere = [level for levels, found in judged if found.judged or not found.suspects for level in levels]
    shared = merged(replace(suspect, levels=levels) for levels, found in judged for suspect in found.suspects)
    if any(suspect.cause not in ("point", "model") for suspect in shared):  # no model fits faulty data
        shared = [suspect for suspect in shared if suspect.cause != "model"]
    # The warning that names a better model says more than the suspect does.
    better = next((own for own in map(Notice.of, result.warnings) if own.code in BETTER_MODEL), None)
    suspects = [
        replace(suspect, message=better)
        if better and suspect.cause == "model"
        else placed(suspect, everywhere)
        for suspect in shared
    ]
    worst = max(
        (found for _, found in judged), key=lambda own: ("unknown", "sound", "suspect").index(own.verdict)
    )
    if worst.verdict != "sound":
        return DataVerdict(worst.verdict, [worst.message] if worst.verdict == "unknown" else [], suspects)
    count = sum(found.judged for _, found in judged)
    summary = [Notice(worst.message.code, count=count)]
    if (rest := sum(len(fit.table) for fit in result.fits) - count) > 0:
        summary.append(Notice("assessment.not-judged", count=rest))
    return DataVerdict("sound", summary, suspects)
