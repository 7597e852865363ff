import itertools
import json

import pytest

from instruments.emulators import emulate
from instruments.errors import Garbled
from instruments.hints import hints_for
from instruments.instrument import Instrument

TRUTH = {"pressure": 6.93e6, "temperature": 298.15, "density": 850.0}


def probe(driver, emulator, *more):
    return ["probe", "--driver", driver, "--port", emulator.port, "--interval", 0, *more]


def test_json_has_one_entry_per_poll_and_quantity(tieline_json):
    with emulate("scpi-dmm", TRUTH.get) as emulator:
        document = tieline_json(*probe("scpi-dmm", emulator, "--count", 2))
    poll = [
        {"quantity": "temperature", "value": pytest.approx(298.15), "error": None},
        {"quantity": "resistance", "value": pytest.approx(109.7347, abs=1e-4), "error": None},
    ]
    assert document == {"readings": poll * 2}


def test_text_shows_the_bytes_and_the_value(tieline):
    with emulate("heise-dxd", TRUTH.get, unit="MPa", address="02") as emulator:
        shown = tieline(
            *probe("heise-dxd", emulator, "--unit", "MPa", "-o", "address=02", "--baudrate", 9600)
        ).stdout
    for part in (
        "9600 baud 7E1",
        r"'#02PS\r'",
        r"'PS=+1005.11\x06\r\n'",
        "6929989.5 Pa = 6.9299895 MPa",
        "unit = MPa is ignored",
        "DXD 123456",
    ):
        assert part in shown


def test_several_inputs_are_told_apart(tieline_json):
    with emulate("keller-30", TRUTH.get) as emulator:
        readings = tieline_json(*probe("keller-30", emulator, "-o", "inputs=P1,TOB1"))["readings"]
    assert {r["input"]: r["value"] for r in readings} == pytest.approx({"P1": 6.93e6, "TOB1": 298.15})


@pytest.mark.parametrize(("step", "code", "value"), [(60, 0, 850), (0, 1, None)])
def test_a_densitometer_measures_its_sample_within_the_wait(tieline, step, code, value):
    clock = itertools.count(step=step)
    with emulate("anton-paar-dma", TRUTH.get, lambda: next(clock)) as emulator:
        result = tieline(*probe("anton-paar-dma", emulator, "--wait", 0, "--json"), code=code)
    assert [reading["value"] for reading in json.loads(result.stdout)["readings"]] == [value]


def test_silence_exits_1_with_a_hint_that_stays_out_of_the_json(tieline):
    with emulate("mt-sics", TRUTH.get) as emulator:
        emulator.inject("silence")
        result = tieline(*probe("mt-sics", emulator, "--timeout", 0.01, "--count", 3, "--json"), code=1)
    assert ["no reply" in reading["error"] for reading in json.loads(result.stdout)["readings"]] == [True] * 3
    assert result.stderr.count("Nothing came back") == 1


@pytest.mark.parametrize(
    ("received", "hint"),
    [
        (b"SI\r\n", "looped back"),
        (b"\x53\xa0\x53\xa0\xb1\x2e\x30\xa0\xe7\x8d\x0a", "--bytesize 7 --parity E"),
        (b"\x00\xfe\x80\xf8\x00", "baud rate"),
        (b"S S 10", "no line end"),
        (b"ST,+012.0078  g\r\n", "another driver"),
    ],
)
def test_the_hint_follows_from_the_bytes(received, hint):
    instrument = Instrument("mt-sics", "COM1", {})
    instrument.fault = Garbled()
    assert hint in hints_for(instrument, b"SI\r\n", received)[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["modbus", "-o", "profile=omega"], "unit is missing"),
        (["heisse-dxd"], "Did you mean"),
        (["manual"], "typed"),
        (["mt-sics", "-o", "pause"], "KEY=VALUE"),
        (["line", "-o", "units={mass=g}"], "TOML"),
    ],
)
def test_bad_input_exits_2(tieline, arguments, message):
    assert message in tieline("probe", "--port", "COM1", "--driver", *arguments, code=2).stderr


def test_drivers_and_ports_are_listed(tieline, tieline_json, monkeypatch):
    assert "real hardware" in tieline("drivers").stdout
    assert "r0" in tieline("drivers", "scpi-dmm").stdout
    assert tieline_json("drivers", "heise-dxd")["drivers"][0]["options"]["baudrate"] == 19200
    monkeypatch.setattr("serial.tools.list_ports.comports", list)
    assert tieline_json("ports") == {"ports": []}
    assert "No serial port" in tieline("ports").stdout


def test_json_says_that_a_pressure_is_gauge(tieline_json):
    with emulate("druck-pace", TRUTH.get) as emulator:
        (absolute,) = tieline_json(*probe("druck-pace", emulator))["readings"]
        emulator.inject("gauge-range")
        (gauge,) = tieline_json(*probe("druck-pace", emulator))["readings"]
    assert "gauge" not in absolute
    assert (gauge["value"], gauge["gauge"]) == (pytest.approx(6.93e6 - 101325), True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--unit", "bar", "-o", "unit=psi"), "unit is given twice, as bar and as psi"),
        (("-o", "unit=bar", "-o", "unit=psi"), "unit is given twice, as bar and as psi"),
        (("--wait", "nan"), "numbers of seconds"),
    ],
)
def test_unclear_flags_are_refused(tieline, flags, message):
    with emulate("line", TRUTH.get) as emulator:
        assert message in tieline(*probe("line", emulator, *flags), code=2).stderr
