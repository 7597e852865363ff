"""What people do at an instrument's panel, and what Tieline leaves there."""

import pytest
import serial

from instruments.emulators import emulate
from instruments.instrument import Instrument
from tests.instruments.cases import TRUTH
from tests.instruments.wire import answering


@pytest.fixture
def emulated(wired):
    def make(driver, **options):
        with emulate(driver, TRUTH.get, **options) as emulator:
            pass
        return emulator.device, *wired(driver, answering(emulator.device), **emulator.options)

    return make


@pytest.mark.parametrize(
    ("options", "function", "resets"),
    [
        ({}, "FRES", 0),
        ({}, "VOLT", 1),
        ({"query": "MEAS:FRES? 1000,0.001"}, "FRES", 1),
        ({"mode": "keithley"}, "FRES", 0),
    ],
)
def test_a_meter_keeps_its_settings_and_gets_its_panel_back(emulated, options, function, resets):
    meter, instrument, wire = emulated("scpi-dmm", **options)
    meter.function = function
    assert [instrument.poll()[0].value for _ in range(5)] == pytest.approx([313.15] * 5)
    assert (meter.resets, meter.remote) == (resets, True)
    instrument.close()
    assert not meter.remote
    assert wire.sent.count(b":INIT:CONT OFF\n") == wire.sent.count(b":INIT:CONT ON\n") == bool(meter.mode)


def test_a_meter_switched_to_two_wires_is_set_back_and_never_read_so(wired):
    functions = [b'"FRES"\n', b'"RES"\n']
    replies = {b"FUNC?\n": functions, b"READ?\n": b"+1.01E+02\n", b"MEAS:FRES? DEF,DEF\n": b"+1.00E+02\n"}
    instrument, _ = wired("scpi-dmm", replies)
    assert [instrument.poll()[0].value for _ in range(2)] == [None, 273.15]


def test_a_scanner_gives_each_channel_its_own_value_and_gap(wired):
    replies = {
        b"MEAS:FRES? 100,0.001,(@101)\n": b"+1.09734700E+02\r\n",
        b"MEAS:FRES? 100,0.001,(@102)\n": b"+9.90000000E+37\r\n",
        b"MEAS:VOLT:DC? (@103)\n": b"+2.50000000E+00VDC, +11.664SECS, +236RDNG, 103, 0000LIMITS\r",
    }
    scanner, _ = wired("scpi-dmm", replies, inputs="101,102,103:voltage", query="MEAS:FRES? 100,0.001")
    assert {(r.quantity, r.input): r.value for r in scanner.poll()} == {
        ("temperature", "101"): pytest.approx(298.15),
        ("resistance", "101"): 109.7347,
        ("temperature", "102"): None,
        ("resistance", "102"): None,
        ("voltage", "103"): 2.5,
    }


def test_a_pump_gives_pressure_and_volume_and_is_only_asked(emulated):
    _, pump, wire = emulated("isco")
    assert [reading.value for reading in pump.poll()] == pytest.approx([84000, 41.5e-6], rel=1e-4)
    pump.close()
    assert {request[5:-3] for request in wire.sent} == {b"", b"IDENTIFY", b"UNITSA", b"PRESSA", b"VOLA"}


@pytest.mark.parametrize(
    ("given", "expected"),
    [({}, (True, True)), ({"dtr": False}, (False, True)), ({"rts": "off"}, (True, False))],
)
@pytest.mark.parametrize("port", ["COM7", "ASRL7::INSTR"])
def test_dtr_and_rts_are_set_before_the_port_opens(monkeypatch, port, given, expected):
    at_opening = []

    def note(self):
        at_opening.append((self.dtr, self.rts))
        raise serial.SerialException("gone")

    monkeypatch.setattr(serial.Serial, "open", note)
    Instrument("mt-sics", port, given).poll()
    assert at_opening == [expected]
