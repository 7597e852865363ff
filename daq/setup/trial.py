"""Trying one channel of a draft, before the rest of the bench is right."""

import time
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from analysis.errors import InputError
from daq.bench.files import parse_bench
from daq.bench.rigs import RIGS
from daq.bench.schema import MANUAL, InstrumentEntry
from daq.service.clock import SystemClock
from daq.service.polling import LISTENED_FOR, Poller
from daq.setup.draft import Draft
from instruments.errors import InstrumentError, SettingsError
from instruments.hints import hints_for
from instruments.instrument import Instrument
from instruments.links.link import shown
from instruments.options import LINK_OPTIONS

_LINES_HEARD = 4
_OF_THE_READING = ("quantity", "instrument", "input", "signal", "range", "gauge")


class Trial(NamedTuple):
    value: float | None  # in SI, as the instrument gave it; a densitometer is only greeted
    problem: str
    identity: str
    traffic: list[tuple[str, bytes]]  # "sent" or "received"
    hints: list[str]


def try_channel(draft: Draft, channel: str, table: Mapping[str, Any] | None = None) -> Trial:
    """With `table`, the channel is tried as if that were its table. Nothing is ever set."""
    poller = _poller(draft, channel, table or draft.get(("channels", channel)))
    instrument, traffic = poller.instrument, list[tuple[str, bytes]]()

    def trace(direction: str, data: bytes) -> None:
        earlier = traffic.pop()[1] if traffic and traffic[-1][0] == direction == "received" else b""
        traffic.append((direction, earlier + data))

    instrument.link.trace = trace
    with closing(instrument):
        value, problem = _read(poller)
        instrument.link.trace = None
    sent, received = (b"".join(data for way, data in traffic if way == each) for each in ("sent", "received"))
    return Trial(value, problem, instrument.identity or "", traffic, hints_for(instrument, sent, received))


def _read(poller: Poller) -> tuple[float | None, str]:
    if poller.instrument.on_request:
        try:
            poller.instrument.connect()
        except InstrumentError as error:
            return None, str(error)
        return None, ""
    first = poller.first_readings()[0]
    return first.value, "" if first.value is not None else first.error or "no reading"


def _poller(draft: Draft, channel: str, whole: Mapping[str, Any]) -> Poller:
    """Of a bench that has this channel alone."""
    rig, name = draft.document["rig"], whole["instrument"]
    table = {key: value for key, value in whole.items() if key in _OF_THE_READING}
    if table.get("gauge"):
        table["ambient"] = "1 atm"  # never added here
    document = {
        "rig": rig,
        "instruments": {name: draft.get(("instruments", name))},
        "channels": {required: {"instrument": MANUAL} for required in RIGS[rig].required} | {channel: table},
        "equilibrium": {"channels": []},
    }
    return Poller(name, parse_bench(document, Path(draft.path.name)).bench, SystemClock())


def hear_lines(entry: dict[str, Any]) -> list[str]:
    """What an unlisted instrument answers to its query, or prints unasked."""
    keys = {"query", "reply_end", "encoding", *(option.name for option in LINK_OPTIONS)}
    checked = InstrumentEntry.model_validate(entry)
    options = {key: value for key, value in checked.options.items() if key in keys}
    try:
        with closing(Instrument("line", checked.port, options | {"quantity": "refractive_index"})) as heard:
            heard.link.open()
            lines = _lines(heard)
    except (InstrumentError, SettingsError) as error:
        raise InputError("general.text", text=str(error)) from None
    return [line.encode("latin-1").decode(heard.settings["encoding"], "replace") for line in lines]


def _lines(instrument: Instrument) -> list[str]:
    link, query = instrument.link, instrument.settings["query"]
    deadline = link.send(query) if query else time.monotonic() + LISTENED_FOR
    # When it only prints, the first line may have lost its start.
    skipped, lines = 0 if query else 1, list[str]()
    while len(lines) < skipped + _LINES_HEARD and (wait := deadline - time.monotonic()) > 0:
        link.receive(wait)
        lines += [line for line in iter(link.next_line, None) if line.strip() != (query or "").strip()]
    if len(lines) <= skipped:
        raise InputError(
            "setup.no-line-end" if link.unfinished else "setup.no-reply", text=shown(link.unfinished)
        )
    return list(dict.fromkeys(lines[skipped : skipped + _LINES_HEARD]))
