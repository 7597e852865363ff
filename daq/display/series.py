"""A series in words, the same in the terminal and on the page."""

from analysis.notices import Amount, Notice, Voice
from analysis.units import duration
from daq.bench.schema import Bench
from daq.procedures.rig import rig_of
from daq.procedures.series import DryRun, amounts
from daq.store.series import Series, Step

_PHASES = {"settling": "running", "calling": "waiting for you"}
_SAFE = {"pending": "The safe state is NOT yet confirmed.", "confirmed": "The safe state is confirmed."}


def _phase(series: Series, logging: bool) -> str:
    """A service that was killed could not store that its series has ended."""
    return "interrupted" if series.in_control and not logging else _PHASES.get(series.phase, series.phase)


def progress(series: Series, voice: Voice, *, logging: bool = True) -> list[str]:
    """A headline, and then sentences."""
    place = "" if series.phase == "finished" else f", step {series.index + 1} of {len(series.steps)}"
    lines = [f"Series {series.number}{place}: {_phase(series, logging)}"]
    if series.note is not None and not series.over and (logging or not series.in_control):
        lines.append(voice.say(series.note))
    if series.in_control and series.set_points:
        lines.append(voice.say(Notice("series.set-points", values=amounts(series.set_points))))
    return lines + ([_SAFE[series.safe]] if series.safe in _SAFE else [])


def _row(number: int, step: Step, voice: Voice) -> dict[str, str]:
    targets = {name.capitalize(): voice.fill("{it:5}", {"it": Amount(v, name)}) for name, v in step.items()}
    return {"Step": str(number)} | targets


def rows_of_series(series: Series, voice: Voice, *, logging: bool = True) -> list[dict[str, str]]:
    outcomes = [*map(voice.say, series.outcomes), _phase(series, logging)]
    outcomes += [""] * len(series.steps)
    return [_row(n + 1, step, voice) | {"Outcome": outcomes[n]} for n, step in enumerate(series.steps)]


def rows_of_dry_run(plan: DryRun, voice: Voice) -> list[dict[str, str]]:
    pairs = enumerate(zip(plan.steps, plan.durations, strict=True), 1)
    return [_row(number, step, voice) | {"About": duration(time)} for number, (step, time) in pairs]


def total_time(bench: Bench, plan: DryRun) -> Notice:
    alone = rig_of(bench).records_by_itself() and all(map(bench.sets, plan.steps[0]))
    return Notice("series.takes" if alone else "series.takes-you", time=duration(sum(plan.durations)))
