"""Marks that were made under the wrong loading, or as the wrong transition."""

from collections.abc import Sequence

from analysis.errors import InputError
from analysis.notices import Notice
from daq.procedures.runs import current_run, note_change
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure
from daq.store.records import Mark, Point, Run


def move_marks(workbench: Workbench, mark_ids: Sequence[int], run_id: int) -> None:
    """A point moves with its marks, if all of them go. Any other mark is placed as if it were made there."""
    store = workbench.store
    with store.transaction():
        target, marks = Run.get(store, run_id), [Mark.get(store, number) for number in sorted(mark_ids)]
        if not target.is_loading:
            raise InputError("procedures.not-a-loading", run_id=run_id)
        if not marks or any(mark.run == run_id or mark.discarded for mark in marks):
            raise InputError("view-cell.nothing-to-move")
        for source, point_id in dict.fromkeys((mark.run, mark.point) for mark in marks):
            going = [mark for mark in marks if (mark.run, mark.point) == (source, point_id)]
            why = Notice("view-cell.moved", marks=[mark.id for mark in going], source=source, target=run_id)
            _move(workbench, going, run_id, why)
            for number in (source, run_id):
                note_change(workbench, number, why)
        if target != current_run(workbench):
            procedure.close_marks(workbench, procedure.open_marks(workbench, target))


def _move(workbench: Workbench, going: list[Mark], run_id: int, why: Notice) -> None:
    store, point_id = workbench.store, going[0].point
    staying = (
        [] if point_id is None else [m for m in procedure.repeats_of(workbench, point_id) if m not in going]
    )
    if point_id is not None and not staying:
        for record in (Point.get(store, point_id), *Mark.where(store, point=point_id)):
            record.change(store, run=run_id)
        procedure.remake_point(workbench, going[0].id, why)
        return
    for mark in going:
        procedure.place(workbench, mark.change(store, run=run_id, point=None))
    if staying:
        procedure.remake_point(workbench, staying[0].id, why)


def correct_kind(workbench: Workbench, mark_id: int, kind: str) -> None:
    """What was seen is the same for all the repeats of a point, so they change together."""
    store = workbench.store
    procedure.check_kind(kind)
    with store.transaction():
        mark = Mark.get(store, mark_id)
        why = Notice("view-cell.other-kind", mark=mark_id, before=mark.kind, after=kind)
        if mark.point is None:
            procedure.place(workbench, mark.change(store, kind=kind))
            note_change(workbench, mark.run, why)
            return
        for record in (Point.get(store, mark.point), *Mark.where(store, point=mark.point)):
            record.change(store, kind=kind)
        procedure.remake_point(workbench, mark_id, why)
