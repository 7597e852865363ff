"""Correcting a run: its weighings and its components. Its points follow, and histories keep what was."""

from collections.abc import Sequence
from contextlib import suppress

from analysis.calibration import PolynomialCurve
from analysis.components import Component, resolve
from analysis.errors import InputError
from analysis.notices import Notice
from daq.procedures import calibrations, points
from daq.procedures.curves import through_tube
from daq.procedures.derivation import in_force, system_target
from daq.procedures.runs import (
    AlreadyRecorded,
    charge_of,
    composition_repeats,
    constants_of,
    identifiers,
    loaded,
    note_change,
    resolve_components,
    vessels_behind,
    weighed,
    with_additions,
)
from daq.procedures.weighings import Weighings, line_losses, shares, weigh, weighings_notice
from daq.procedures.workbench import Workbench
from daq.store.database import Store
from daq.store.evidence import Charge, Observation, Vessel
from daq.store.records import Calibration, Point, Run, Sample


def correct_loading(workbench: Workbench, run_id: int, weighings: Weighings) -> Run:
    """The loadings that were made by adding to this one follow."""
    store, settings = workbench.store, workbench.bench.weighing
    components = resolve_components(workbench, Run.get(store, run_id).components)
    vessels = weigh(settings, components, weighings, line_losses(settings, components, constants_of(store)))
    with store.transaction():
        run = Run.get(store, run_id)
        if (charge := charge_of(store, run)) is None:
            raise InputError("procedures.not-a-loading", run_id=run_id)
        why = _corrected(charge.vessels, vessels)
        _load_again(workbench, run, components, charge.model_copy(update={"vessels": vessels}), why)
        for later in with_additions(store, run_id)[1:]:
            inherited = Notice("loadings.in-earlier", run=run_id, change=why)
            _load_again(
                workbench, later, resolve_components(workbench, later.components), later.charge, inherited
            )
        return Run.get(store, run_id)


def correct_mixture(workbench: Workbench, sample_id: int, weighings: Weighings) -> None:
    """Of a weighed sample, and of the same mixture at other temperatures."""
    store = workbench.store
    with store.transaction():
        sample = Sample.get(store, sample_id)
        before = vessels_behind(store, sample.composition, sample.time)
        if sample.run is None or sample.role == "cell" or not before:
            raise InputError("loadings.not-weighed", label=sample.label)
        composition = weighed(workbench, Run.get(store, sample.run).components, weighings)
        why = Notice("general.at", place=sample.label, cause=_corrected(before, composition.vessels))
        for same in Sample.where(store, run=sample.run, role=sample.role):
            if same.composition == sample.composition:
                _give(workbench, same, composition, why)
        note_change(workbench, sample.run, why)


def rename_component(
    workbench: Workbench, run_id: int, old: str, new: str, *, everywhere: bool = False
) -> None:
    """In every loading of the same charge; with `everywhere`, in every run of the same components too."""
    store, new = workbench.store, new.strip()
    if not new or new == old:
        raise InputError("loadings.same-name")
    resolve([new], constants_of(store))  # the first look-up is slow, and must not hold the lock
    with store.transaction():
        chosen = Run.get(store, run_id)
        key = chosen.identifiers[chosen.components.index(old)]
        alike = [
            run for run in Run.where(store, source="") if set(run.identifiers) == set(chosen.identifiers)
        ]
        firsts = {_first_of_charge(workbench, run).id for run in [chosen, *(alike if everywhere else [])]}
        for run in (run for first in sorted(firsts) for run in with_additions(store, first)):
            if key in run.identifiers:
                names = [
                    new if own == key else name
                    for own, name in zip(run.identifiers, run.components, strict=True)
                ]
                identify_again(workbench, run.id, Notice("loadings.renamed", old=old, new=new), names)


def identify_again(
    workbench: Workbench, run_id: int, why: Notice, names: Sequence[str] | None = None
) -> None:
    """Looks a run's components up again, under new names if given, and works out what was weighed of them."""
    store = workbench.store
    before = Run.get(store, run_id)
    names = list(names or before.components)
    components = [_as_known(workbench, name, strictly=not before.source) for name in names]
    if len(set(keys := identifiers(components))) < len(keys):
        raise InputError("procedures.same-substance", names=names)
    run = before.change(store, components=names, identifiers=keys)
    changed = run != before
    if (charge := charge_of(store, run)) is not None:
        columns = loaded(store, components, charge)
        if changed or _values(run) != _values(run.model_copy(update=columns)):
            _load_again(workbench, run, components, charge, why)
        return
    reweighed = False
    for sample in Sample.where(store, run=run_id):
        if sample.composition is not None and (
            vessels := vessels_behind(store, sample.composition, sample.time)
        ):
            x1 = shares(vessels, components)[0]
            if abs(x1.value - sample.composition.value) > 1e-12:
                reweighed = True
                _give(
                    workbench,
                    sample,
                    sample.composition.model_copy(update={"value": x1.value, "parts": x1.parts}),
                    why,
                )
    if reweighed or run.identifiers != before.identifiers:  # another spelling leaves the calibration alone
        _read_again(workbench, run, system_target(before), why)
    if changed or reweighed:
        note_change(workbench, run_id, why)


def _as_known(workbench: Workbench, name: str, *, strictly: bool) -> Component:
    """An imported set may name what no table knows."""
    try:
        return resolve([name], constants_of(workbench.store))[0]
    except InputError:
        if strictly:
            raise
        return Component(name)


def _values(run: Run) -> list[float]:
    """The mole fractions, which alone depend on what the substances are."""
    return [one[0].value for name, one in composition_repeats(run, run.kind).items() if name[0] != "w"]


def _first_of_charge(workbench: Workbench, run: Run) -> Run:
    while run.charge is not None and run.charge.added_to is not None:
        run = Run.get(workbench.store, run.charge.added_to)
    return run


def _corrected(before: Sequence[Vessel], after: Sequence[Vessel]) -> Notice:
    if all(
        (a.before, a.after, a.mass) == (b.before, b.after, b.mass) for a, b in zip(before, after, strict=True)
    ):
        if [a.u_mass for a in before] == [b.u_mass for b in after]:
            raise InputError("procedures.same-weighings")
        return Notice("loadings.balance-corrected")
    return Notice(
        "procedures.weighings-corrected", before=weighings_notice(before), after=weighings_notice(after)
    )


def _load_again(
    workbench: Workbench, run: Run, components: Sequence[Component], charge: Charge | None, why: Notice
) -> None:
    store = workbench.store
    if charge is None:
        return
    run = run.change(store, **loaded(store, components, charge))
    for point in Point.where(store, run=run.id):
        if point.evidence is not None:
            kept = {name: one for name, one in point.evidence.repeats.items() if name in ("T", "P", "rho")}
            point.evidence.repeats = kept | composition_repeats(run, point.kind)
            points.recompute(workbench, point, point.evidence, point.calibrations, why)
    for sample in Sample.where(store, run=run.id, role="cell"):
        sample.change(store, composition=run.composition)
    note_change(workbench, run.id, why)


def _give(workbench: Workbench, sample: Sample, composition: Observation, why: Notice) -> None:
    sample.change(workbench.store, composition=composition)
    point = Point.get(workbench.store, sample.point) if sample.point else None
    if point is not None and point.evidence is not None:
        point.evidence.repeats["x1"] = [composition]
        points.recompute(workbench, point, point.evidence, point.calibrations, why)


def _read_again(workbench: Workbench, run: Run, old_target: str, why: Notice) -> None:
    """Compositions that came through a calibration take the one of the run's components as they now are."""
    store, target = workbench.store, system_target(run)
    read = [point for point in Point.where(store, run=run.id) if old_target in point.calibrations]
    own = [
        one for one in Calibration.where(store, target=old_target, withdrawn=None) if _is_of(store, one, run)
    ]
    number = in_force(store).get(target)
    if read and (calibrations.standards(workbench, run) or number is None):
        number = _calibrate_again(workbench, run, Calibration.get(store, read[-1].calibrations[old_target]))
    elif own:
        with suppress(InputError):  # no point needs it yet, and the Calibrations page says what is missing
            _calibrate_again(workbench, run, own[-1])
    for point in read:
        kept = {name: one for name, one in point.calibrations.items() if name != old_target}
        if point.evidence is not None and number is not None:
            points.recompute(workbench, point, point.evidence, kept | {target: number}, why)
    for calibration in own if target != old_target else ():  # or it would serve the substance named in error
        calibrations.withdraw(workbench, calibration.id)


def _calibrate_again(workbench: Workbench, run: Run, old: Calibration) -> int:
    """Gives the new calibration's id. One that a later run has made stays in force."""
    store, target = workbench.store, system_target(run)
    standing = in_force(store).get(target)
    draft = calibrations.draft_composition(
        workbench, run, PolynomialCurve.from_dict(old.curve).polynomial.degree()
    )
    with suppress(AlreadyRecorded):
        calibrations.save(workbench, draft, old.due, old.note)
    made = in_force(store)[target]
    later = (other for other in Run.where(store, source="") if other.id > run.id)
    if (
        standing
        and standing != made
        and any(_is_of(store, Calibration.get(store, standing), one) for one in later)
    ):
        calibrations.withdraw(workbench, made)
    return made


def _is_of(store: Store, calibration: Calibration, run: Run) -> bool:
    """Whether it was made from this run's standards."""
    tube = Calibration.get(store, calibration.basis.tube) if calibration.basis.tube else None
    readings = (one for sample in Sample.where(store, run=run.id, role="standard") for one in sample.readings)
    return set(calibration.basis.read) <= {
        (through_tube(one, tube) if tube else one).value for one in readings
    }
