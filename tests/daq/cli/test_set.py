import json
from types import SimpleNamespace

import pytest

from instruments.emulators import emulate

TRUTH = {"temperature": 298.15, "pressure": 9e4}


def command(driver, emulator, to, lowest="10 C", highest="60 C"):
    limits = ["--to", to, "--min", lowest, "--max", highest]
    patient = ["-o", "timeout=10", "-o", "pause=0"]
    if driver not in ("fluke-1502", "isco"):
        patient += ["-o", "confirm_within=0"]
    return ["set", "--driver", driver, "--port", emulator.port, *limits, *patient]


def test_it_changes_the_set_point_and_nothing_else(tieline_json):
    with emulate("lauda", TRUTH.get) as bath:
        document = tieline_json(*command("lauda", bath, "104 F"))
    assert document == {
        "quantity": "temperature",
        "target": pytest.approx(313.15),
        "unit_from_to": False,
        "confirmed": True,
        "set_point": pytest.approx(313.15),
        "resolution": pytest.approx(0.01),
        "running": False,
        "fault": None,
        "error": None,
    }
    assert (bath.device.written, bath.device.writes) == ([pytest.approx(313.15)], 1)


def test_it_says_what_was_rounded_and_which_unit_was_taken(tieline):
    with emulate("julabo", TRUTH.get, mode="one-decimal") as bath:
        result = tieline(*command("julabo", bath, "40.27 C"), "--json")
    for part in ("reads back as 40.3 °C", "step is 0.1", "not running", "display shows °C"):
        assert part in result.stderr
    assert json.loads(result.stdout)["unit_from_to"] is True


@pytest.mark.parametrize(("shows_celsius", "code", "writes"), [(True, 0, 1), (False, 2, 0)])
def test_a_person_is_asked_for_an_unreported_unit_first(tieline, monkeypatch, shows_celsius, code, writes):
    monkeypatch.setattr("daq.cli.set_point._someone_is_there", lambda: True)
    monkeypatch.setattr("click.confirm", lambda *_, **__: shows_celsius)
    with emulate("julabo", TRUTH.get) as bath:
        tieline(*command("julabo", bath, "40 C"), code=code)
    assert bath.device.writes == writes


@pytest.mark.parametrize(
    ("driver", "values", "cause"),
    [
        ("huber", ["60.01 C"], "60.01 C is outside the limits, 10 C to 60 C"),
        ("huber", ["40 K"], "outside the limits"),
        ("huber", ["40"], "--to"),
        ("vacuubrand-cvc3000", ["-5 mbar", "-1 bar", "1 bar"], "below a vacuum"),
        ("huber", ["40 C", "1 bar"], "--min"),
        ("huber", ["40 C", "60 C", "10 C"], "is above --max"),
        ("julabo", ["104 F"], "does not report its unit"),
        ("fluke-1502", ["40 C"], "cannot be set"),
        ("isco", ["1 bar", "0 bar", "2 bar"], "cannot be set"),
    ],
)
def test_bad_input_writes_nothing(driver, values, cause, tieline):
    with emulate("huber", TRUTH.get) as bath:
        assert cause in tieline(*command(driver, bath, *values), code=2).stderr
    assert bath.device.writes == 0


def test_a_read_back_that_differs_is_a_failure(tieline):
    with emulate("huber", TRUTH.get) as bath:
        bath.device.clips_to = (273.15, 308.15)
        bath.inject("clipping")
        result = tieline(*command("huber", bath, "40 C"), "--json", code=1)
    assert "reads back as 35 °C, not 40 °C" in result.stderr
    assert json.loads(result.stdout)["confirmed"] is False


def test_a_set_point_that_goes_back_is_a_failure(tieline, monkeypatch):
    with emulate("huber", TRUTH.get) as bath:
        monkeypatch.setattr("daq.cli.set_point.time", SimpleNamespace(sleep=lambda _: bath.inject("restart")))
        assert "then changed it" in tieline(*command("huber", bath, "40 C"), code=1).stderr


def test_the_unit_is_found_after_an_exponent(tieline):
    with emulate("julabo", TRUTH.get) as bath:
        assert "reads back as 40 °C" in tieline(*command("julabo", bath, "4e1 C")).stdout


def test_the_number_of_an_input_register_is_not_taken_for_the_set_point_s(tieline):
    options = ("register=0", "function=4", "type=int16", "quantity=temperature", "unit=C")
    with emulate("huber", TRUTH.get) as bath:
        result = tieline(*command("modbus", bath, "40 C"), *(f"-o{each}" for each in options), code=2)
    assert "set_register is missing" in result.stderr
