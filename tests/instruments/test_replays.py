"""Replays what `tieline probe --save` wrote. Put a lab's transcript into transcripts/, and it is a test."""

import json
from itertools import pairwise
from pathlib import Path

import pytest

from instruments.emulators import emulate
from instruments.instrument import Instrument
from tests.instruments.cases import TRUTH
from tests.instruments.wire import Wire

SENT_IN = sorted(Path(__file__).with_name("transcripts").glob("*.json"))


class Recording(Wire):
    """A request gets what followed it in this poll, with the same delays, or else what followed it last."""

    def __init__(self):
        super().__init__({})
        self.unused = []

    def begin(self, poll):
        self.now, self.unused = max(self.now, poll["time"]), []
        for before, event in pairwise([poll, *poll["traffic"]]):
            if "sent" in event:
                self.unused.append((event["sent"].encode("latin-1"), []))
            elif self.unused:
                self.unused[-1][1].append(
                    (event["time"] - before["time"], event["received"].encode("latin-1"))
                )
            else:
                self.print(event["received"].encode("latin-1"))

    def write(self, data):
        if exchange := next((exchange for exchange in self.unused if exchange[0] == data), None):
            self.unused.remove(exchange)
            self.replies[data] = exchange[1]
        for delay, piece in self.replies.get(data, ()):
            self.print(piece, delay)


def replay(path, use_wire):
    """What the transcript holds, and what today's driver makes of its bytes."""
    transcript, wire = json.loads(path.read_text(encoding="utf-8")), use_wire(Recording())
    options = {k: v for k, v in transcript["options"].items() if k not in ("gpib_address", "visa_library")}
    instrument = Instrument(transcript["driver"], "COM1", options, wire.monotonic)
    then, now = [], []
    for poll in transcript["polls"]:
        wire.begin(poll)
        then += [(r["quantity"], r["input"], pytest.approx(r["value"])) for r in poll["readings"]]
        now += [(r.quantity, r.input, r.value) for r in instrument.poll(back_off=False)]
    return (transcript["identity"], then), (instrument.identity, now)


if SENT_IN:

    @pytest.mark.parametrize("path", SENT_IN, ids=lambda path: path.stem)
    def test_a_transcript_that_a_lab_sent_still_gives_its_values(path, use_wire):
        then, now = replay(path, use_wire)
        assert now == then


@pytest.mark.parametrize(
    ("driver", "options", "fault"),
    [
        ("heise-dxd", {"mode": "zero-byte"}, None),
        ("heise-dxd", {"timeout": 0.02}, "silence"),
        ("keller-30", {"mode": "echo"}, None),
        ("modbus", {"mode": "tcp"}, None),
        ("scpi-dmm", {}, "overload"),
        ("anton-paar-dma-m", {}, None),
        ("line", {"query": None}, None),
    ],
)
def test_a_saved_transcript_replays(driver, options, fault, tieline, tmp_path, use_wire):
    path, seconds = tmp_path / "saved.json", iter(range(0, 10**6, 60))
    with emulate(driver, TRUTH.get, lambda: next(seconds), **options) as emulator:
        if fault:
            emulator.inject(fault)
        pairs = [f"-o{key}={value}" for key, value in emulator.options.items() if value is not None]
        probe = ["probe", "--driver", driver, "--port", emulator.port, "--count", 2, "--interval", 0]
        tieline(*probe, *pairs, "--save", path, code=1 if fault else 0)
        assert "already exists" in tieline(*probe, *pairs, "--save", path, code=2).stderr
    assert "127.0.0.1" not in path.read_text(encoding="utf-8")
    then, now = replay(path, use_wire)
    assert now == then
    quantity, _, value = now[1][-1]
    assert value == (None if fault else pytest.approx(TRUTH[quantity], rel=1e-4))


def test_a_replay_notices_other_bytes(tieline, tmp_path, use_wire):
    path = tmp_path / "saved.json"
    with emulate("mt-sics", TRUTH.get) as emulator:
        tieline("probe", "--driver", "mt-sics", "--port", emulator.port, "--save", path)
    path.write_text(path.read_text(encoding="utf-8").replace("52.3000", "53.3000"), encoding="utf-8")
    then, now = replay(path, use_wire)
    assert now != then
