"""Which samples wait to be measured, asking the service to measure one, and why it could not."""

from analysis.errors import InputError
from analysis.notices import Notice
from daq.procedures.runs import AlreadyRecorded
from daq.procedures.samples import problem_with
from daq.procedures.workbench import Workbench
from daq.store import queries, requests
from daq.store.records import Point, Sample


def request_measurement(workbench: Workbench, sample_id: int) -> None:
    store, now = workbench.store, workbench.now()
    if "density" not in workbench.bench.channels or workbench.bench.is_manual("density"):
        raise InputError("procedures.no-densitometer")
    if workbench.live_at(now) is None:
        raise InputError("procedures.measuring-needs-service")
    with store.transaction():
        for request in requests.pending(store, "measure"):
            busy = Sample.get(store, request.sample)
            raise AlreadyRecorded("procedures.densitometer-busy", label=busy.label)
        requests.submit(store, now, "measure", sample=Sample.get(store, sample_id).id)


def cancel_measurement(workbench: Workbench) -> None:
    with workbench.store.transaction():
        for request in requests.pending(workbench.store, "measure"):
            requests.finish(workbench.store, request, Notice("gaps.cancelled"))


def last_failure(workbench: Workbench) -> str:
    """Why the latest measurement gave nothing, until its sample has been dealt with some other way."""
    request = requests.last(workbench.store, "measure")
    if request is None or request.state != "failed":
        return ""
    sample = Sample.get(workbench.store, request.sample)
    read_since = sample.reading is not None and (sample.reading.end or 0.0) > request.time
    settled = read_since or sample.discarded or (sample.mark is not None and sample.composition is not None)
    return "" if settled else Notice("gaps.not-measured", label=sample.label, cause=request.message)


def unmeasured(workbench: Workbench) -> list[Sample]:
    unread = Sample.where(workbench.store, readings=[], discarded="")
    return [sample for sample in unread if sample.mark is None or sample.composition is None]


def pending(workbench: Workbench) -> list[Sample]:
    """Samples that still need something from a person: a reading, a calibration or a choice."""
    stuck = [
        sample
        for sample in queries.samples_that_may_be_stuck(workbench.store)
        if not _is_in_its_point(workbench, sample) and problem_with(workbench, sample)
    ]
    return unmeasured(workbench) + stuck


def _is_in_its_point(workbench: Workbench, sample: Sample) -> bool:
    evidence = Point.get(workbench.store, sample.point).evidence if sample.point else None
    return evidence is not None and any(sample.reading in repeats for repeats in evidence.repeats.values())
