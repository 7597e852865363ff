"""Several instruments on one RS-485 line or GPIB adapter."""

import itertools
import random
import re
import threading
import time
from contextlib import ExitStack

import pytest

from instruments.emulators import Emulator, emulate
from instruments.emulators.device import Device
from instruments.errors import SettingsError
from instruments.instrument import Instrument
from instruments.links.addresses import port_key
from tests.instruments.cases import RESOLUTION, TRUTH, tcp_port
from tests.instruments.wire import Wire, answering

ON_RS_485 = {
    "heise-dxd": lambda n: {"address": n},
    "mensor-cpt": lambda n: {"address": n, "command_set": "default"},
    "paroscientific": lambda n: {"address": n},
    "keller-30": lambda n: {"address": n},
    "modbus": lambda n: {"address": n},
    "isco": lambda n: {"address": n},
    "line": lambda n: {"query": f"#{n}"},
}
HUNG = 3


def truth(number, quantity):
    return TRUTH[quantity] * (1 + number / 50)


def made(driver, number, *, serial=True, **options):
    with emulate(driver, lambda quantity: truth(number, quantity), **options) as emulator:
        pass
    if serial:
        emulator.device.__class__ = type("Numbered", (type(emulator.device),), {"serial_number": number})
    return emulator


def together(instruments):
    for instrument in instruments[1:]:
        instrument.share_port_with(instruments[0])
    return instruments


def is_own_value(number, instrument):
    """False for a gap."""
    reading = instrument.poll(back_off=False)[0]
    if reading.value is not None:
        assert reading.value == pytest.approx(truth(number, reading.quantity), rel=RESOLUTION), number
    return reading.value is not None


class Line(Wire):
    """All hear every request. One hangs at any of them, and answers just ahead of another's reply."""

    def __init__(self, devices, seed):
        super().__init__({})
        self.ends, self.hangs, self.held = {n: answering(d) for n, d in devices.items()}, False, []
        self.chance, self.late_replies = random.Random(seed), 0

    def write(self, data):
        for number, end in self.ends.items():
            if not (reply := end(data)):
                continue
            if number == HUNG and (self.held or (self.hangs and self.chance.random() < 0.4)):
                self.held.append(reply)
                continue
            if self.held and self.chance.random() < 0.3:
                self.print(self.held.pop(0), 0.01)
                self.late_replies += 1
            self.print(reply, self.chance.uniform(0.01, 0.2))


@pytest.mark.parametrize(
    ("driver", "serial"), [*((driver, True) for driver in ON_RS_485), ("heise-dxd", False)]
)
def test_late_replies_at_the_worst_moment_never_reach_a_neighbour(driver, serial, use_wire):
    emulators = {n: made(driver, n, serial=serial, **ON_RS_485[driver](n)) for n in range(1, 9)}
    wire = use_wire(Line({n: emulator.device for n, emulator in emulators.items()}, seed=1))
    line = together([Instrument(driver, "COM1", e.options, wire.monotonic) for e in emulators.values()])
    instruments = dict(enumerate(line, 1))
    assert all(is_own_value(*each) for each in instruments.items())
    wire.hangs = True
    good = dict.fromkeys(instruments, 0)
    for _, (n, instrument) in itertools.product(range(40), instruments.items()):
        good[n] += is_own_value(n, instrument)
    assert wire.late_replies > 10
    del good[HUNG]
    assert min(good.values()) >= (40 if line[0].driver.signs_replies else 20)
    wire.hangs = False
    for _, each in itertools.product(range(3), instruments.items()):
        is_own_value(*each)
    assert all(is_own_value(*each) for each in instruments.items())


class Bus(Device):
    """Devices behind one socket."""

    def __init__(self, devices):
        super().__init__(None, None, {"timeout": 1})
        self.devices, self.ends = devices, {n: answering(device) for n, device in devices.items()}

    def take_request(self, received):
        request = bytes(received)
        received.clear()
        return request or None

    def reply_to(self, request):
        return b"".join(end(request) for number, end in self.ends.items() if number != HUNG)


class GpibAdapter(Bus):
    """A Prologix: an instrument keeps its reply until it is addressed and told to talk."""

    def __init__(self, devices):
        super().__init__(devices)
        self.addressed, self.waiting, self.heard = None, {}, []

    def take_request(self, received):
        return Device.take_request(self, received)

    def reply_to(self, request):
        self.heard.append((self.addressed, request))
        if chosen := re.fullmatch(rb"\+\+addr (\d+)", request):
            self.addressed = int(chosen[1])
        elif request == b"++read eoi":
            return self.waiting.pop(self.addressed, b"")
        elif not request.startswith(b"++") and self.addressed != HUNG:
            self.waiting[self.addressed] = self.ends[self.addressed](request + b"\n")
        return b""


@pytest.mark.parametrize("driver", ["heise-dxd", "modbus", "scpi-dmm"])
def test_eight_in_their_own_threads_with_one_hung_keep_seven_logging(driver):
    on_gpib = driver not in ON_RS_485
    options = {n: {"gpib_address": n} if on_gpib else {"address": n} for n in range(1, 9)}
    devices = {n: made(driver, n, **given) for n, given in options.items()}
    bus = (GpibAdapter if on_gpib else Bus)({n: emulator.device for n, emulator in devices.items()})
    counts, failures, deadline = dict.fromkeys(devices, 0), [], time.monotonic() + 30

    def log(number, instrument):
        try:
            while sorted(counts.values())[1] < 5 and not failures and time.monotonic() < deadline:
                counts[number] += is_own_value(number, instrument)
        except AssertionError as error:
            failures.append(error)

    with Emulator(bus, {}) as emulator, ExitStack() as stack:
        port = f"PRLGX-TCPIP0::127.0.0.1::{tcp_port(emulator)}::INTFC" if on_gpib else emulator.port
        line = together([Instrument(driver, port, e.options | {"timeout": 0.08}) for e in devices.values()])
        threads = [threading.Thread(target=log, args=each) for each in enumerate(line, 1)]
        for instrument, thread in zip(line, threads, strict=True):
            stack.callback(instrument.close)
            thread.start()
        for thread in threads:
            thread.join()
    assert (failures, counts.pop(HUNG)) == ([], 0)
    assert min(counts.values()) >= 5


def test_a_prologix_on_a_serial_port_addresses_the_meter_and_gives_its_panel_back(wired):
    adapter = GpibAdapter({22: made("scpi-dmm", 0).device})
    meter, _ = wired("scpi-dmm", answering(adapter), gpib_address=22)
    assert meter.poll()[0].value == pytest.approx(TRUTH["temperature"])
    meter.close()
    assert adapter.heard[-1] == (22, b"++loc")
    assert (22, b"SYST:REM") not in adapter.heard
    assert meter.link.connection.settings["baudrate"] == 115200


def test_all_come_back_after_the_line_was_unplugged(first_value):
    devices = {n: made("keller-30", n, address=n) for n in (1, 2)}
    with Emulator(Bus({n: e.device for n, e in devices.items()}), {}) as emulator:
        line = together([Instrument("keller-30", emulator.port, e.options) for e in devices.values()])
        assert all(map(first_value, line))
        emulator.inject("unplug")
        assert [instrument.poll()[0].value for instrument in line] == [None, None]
        emulator.clear()
        assert list(map(first_value, line)) == pytest.approx([truth(n, "pressure") for n in devices])
        for instrument in line:
            instrument.close()
        assert line[0].link.connection.port is None


@pytest.mark.parametrize(
    ("driver", "first", "second", "message"),
    [
        ("heise-dxd", {"address": "1"}, {"address": "01"}, "the same instrument"),
        ("heise-dxd", {"address": "1"}, {"address": "**"}, "its own address"),
        ("keller-30", {"address": 1}, {}, "its own address"),
        ("mt-sics", {}, {}, "its own port"),
        ("heise-dxd", {}, {"address": 2, "baudrate": 9600}, "baudrate must be the same"),
        ("scpi-dmm", {"gpib_address": 5}, {"gpib_address": 5}, "its own gpib_address"),
        ("scpi-dmm", {"gpib_address": 5}, {}, "its own gpib_address"),
    ],
)
def test_two_that_could_not_be_told_apart_are_refused(driver, first, second, message):
    with pytest.raises(SettingsError, match=message):
        together([Instrument(driver, "COM1", options) for options in (first, second)])


@pytest.mark.parametrize(
    "names",
    [
        [
            "/dev/ttyUSB0",
            "ASRL/dev/ttyUSB0::INSTR",
            "/dev/../dev/ttyUSB0",
            "PRLGX-ASRL0::/dev/ttyUSB0::INTFC",
        ],
        ["COM3", "com3", "ASRL3::INSTR", r"\\.\COM3"],
        ["socket://127.0.0.1:5025", "TCPIP0::127.0.0.1::5025::SOCKET", "socket://localhost:5025"],
        ["GPIB0::22::INSTR", "GPIB::22"],
    ],
)
def test_the_names_of_one_port_are_known_as_one(names):
    assert len(set(map(port_key, names))) == 1
    assert port_key(names[0]) not in map(port_key, ["/dev/ttyUSB1", "COM13", "socket://127.0.0.1:5026"])
