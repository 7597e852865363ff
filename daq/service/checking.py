"""Tries everything a bench file names, without logging."""

import math
from contextlib import closing
from typing import NamedTuple

from analysis.errors import InputError
from analysis.notices import Amount, Notice, Voice
from analysis.units import STANDARD_ATMOSPHERE
from daq.bench.files import BenchFile
from daq.bench.rigs import RIGS
from daq.bench.schema import Bench
from daq.bench.watching import Address
from daq.display.status import default_units
from daq.service.clock import SystemClock
from daq.service.notifier import Notifier
from daq.service.polling import Poller, pollers_for
from daq.service.series.guards import tripped
from daq.service.setting import Setter
from daq.store import health
from daq.store.database import Store
from daq.store.live import is_logging
from instruments.errors import InstrumentError


class Finding(NamedTuple):
    subject: str
    ok: bool
    message: str

    @property
    def verdict(self) -> str:
        return (
            "FAILED" if not self.ok else "warning" if Notice.of(self.message).severity == "warning" else "ok"
        )


def check_bench(source: BenchFile) -> list[Finding]:
    bench = source.bench
    pollers = pollers_for(source, SystemClock())
    Notifier(bench.alarms.notify, "").close()
    findings = [Finding("constants", True, ", ".join(constants))] if (constants := source.constants) else []
    findings.append(_check_database(source))
    findings += [_check_address(key, address) for key, address in bench.watching.addresses.items()]
    findings += [Finding(name, True, "typed by hand") for name in bench.channels if bench.is_manual(name)]
    read: dict[str, float] = {}
    for poller in pollers:
        with closing(poller.instrument):
            findings += _check_instrument(bench, poller, read)
    for poller in pollers:
        answers = all(finding.ok for finding in findings if finding.subject == poller.name)
        cell = read.get(bench.cell_in_bath or "")
        if poller.setter and answers and (doubt := poller.setter.unit.doubt(cell, rested=True)):
            findings.append(Finding(poller.name, True, doubt))
    sampled = {name for poller in pollers if poller.instrument.on_request for name in poller.channels}
    for name in bench.channels:
        if odd := _odd_guard(bench, name, read, sampled=name in sampled):
            findings.append(Finding(name, odd.severity != "refusal", odd))
    return findings + _check_pace(bench, pollers)


def _odd_guard(bench: Bench, name: str, read: dict[str, float], *, sampled: bool) -> Notice | None:
    """A guard that could never trip, or that would trip when nothing is wrong."""
    table = bench.channels[name]
    quantity = table.quantity
    limits = [limit for limit in (table.guard_above, table.guard_below) if limit is not None]
    if limits and (sampled or not all(map(math.isfinite, limits))):
        return Notice("control.guard-never-tested" if sampled else "control.guard-no-number")
    room = (table.ambient or read.get(table.barometer or "", STANDARD_ATMOSPHERE)) if table.gauge else 0.0
    if RIGS[bench.rig].followers.get(quantity) == name and (set_by := bench.control.tables.get(quantity)):
        ends = [tripped(bench, name, end) for end in (set_by.lowest, set_by.highest)]
        if ends[0] and ends[1] and (limit := ends[0].values["limit"]) == ends[1].values["limit"]:
            allowed = Amount(set_by.lowest, quantity, set_by.highest)
            return Notice("control.guard-leaves-nothing", limit=limit, allowed=allowed, quantity=quantity)
        if set_by.safe is not None and (trip := tripped(bench, name, set_by.safe)):
            return Notice("control.guard-at-safe", limit=trip.values["limit"], safe=trip.values["value"])
    if name in read and (trip := tripped(bench, name, read[name] + room)):
        return Notice("control.guard-now", cause=trip)
    if table.range is not None:
        low, high = sorted(end + room for end in table.range)
        for limit in limits:
            if not low <= limit <= high:
                ranged = Amount(low, quantity, high)
                return Notice("control.guard-off-scale", limit=Amount(limit, quantity), range=ranged)
    return None


def _check_pace(bench: Bench, pollers: list[Poller]) -> list[Finding]:
    """A scanner or a shared line may be so slow that each reading is out of date before the next comes."""
    findings = []
    for poller in pollers:
        connection = poller.instrument.link.connection
        needed = sum(other.took for other in pollers if other.instrument.link.connection is connection)
        if needed > min(map(bench.lifetime, poller.channels), default=math.inf):
            findings.append(Finding(poller.name, False, Notice("bench.slow-poll", needed=math.ceil(needed))))
    return findings


def _check_database(source: BenchFile) -> Finding:
    path = source.database
    if not path.parent.is_dir():
        return Finding("database", False, f"the folder {path.parent} does not exist")
    if not path.exists() or health.inspect(path, thorough=True) == 0:
        return Finding("database", True, health.location_warning(path) or f"{path} will be made")
    with Store(path, read_only=True) as store:
        if is_logging(store):
            raise InputError("service.running")
    return Finding(
        "database", True, health.location_warning(path) or f"{path} is sound and will be continued"
    )


def _check_address(key: str, address: Address) -> Finding:
    try:
        address.must_be_free()
    except InputError as error:
        return Finding(f"watching.{key}", False, str(error))
    return Finding(f"watching.{key}", True, f"{address} is free")


def _check_setter(bench: Bench, name: str, setter: Setter) -> Finding:
    """Reads the set point, and writes nothing."""
    try:
        state, table = setter.controller.state(), setter.table
    except InstrumentError as error:
        return Finding(name, False, str(error))
    held, allowed = (
        Amount(state.set_point, table.quantity),
        Amount(table.lowest, table.quantity, table.highest),
    )
    notice = Notice("control.may-set", held=held, allowed=allowed)
    said = Voice(default_units(bench)).say(notice) + (f"; {Notice('control.manual')}" if state.manual else "")
    return Finding(name, not state.fault, state.fault or said)


def _check_instrument(bench: Bench, poller: Poller, read: dict[str, float]) -> list[Finding]:
    """Adds its channels' values to `read`."""
    try:
        poller.instrument.connect()
    except InstrumentError as error:
        return [Finding(poller.name, False, str(error))]
    findings = [Finding(poller.name, True, poller.instrument.identity or "connected")]
    if note := poller.instrument.driver.note:
        findings.append(Finding(poller.name, True, note))
    if poller.setter is not None:
        findings.append(_check_setter(bench, poller.name, poller.setter))
        poller.setter.look()
    if poller.instrument.on_request or not poller.channels:
        return findings
    for result in poller.first_readings():
        if result.value is not None:
            channel, read[result.channel] = bench.channels[result.channel], result.value
            shown = default_units(bench).text(result.value, channel.quantity)
            findings.append(Finding(result.channel, True, f"{shown} gauge" if channel.gauge else shown))
        else:
            findings.append(Finding(result.channel, False, result.error or "no reading"))
    return findings
