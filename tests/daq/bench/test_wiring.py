"""From instruments to channels: analogue signals, scanners, shared ports, and gauge or absolute."""

from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from analysis.errors import InputError
from daq.bench.files import parse_bench
from daq.procedures import expansions
from daq.service.checking import check_bench
from daq.service.clock import SteppedClock
from daq.service.polling import pollers_for
from daq.store import events
from instruments.emulators import emulate
from tests.daq.stepped import INSTRUMENTS, START, VIEW_CELL, Emulated, SteppedBench, with_channels

LOOP = {"instrument": "it", "signal": ["4 mA", "20 mA"], "range": ["0 bar", "100 bar"]}


def bench(instruments, **channels):
    channels = {"density": {"instrument": "manual"}, **channels}
    return {"rig": "density", "instruments": instruments, "channels": channels}


def pollers(document):
    return pollers_for(parse_bench(document, Path("bench.toml")), SteppedClock(0))


def polled(emulator, driver, **channels):
    (poller,) = pollers(
        bench({"it": {"driver": driver, "port": emulator.port, **emulator.options}}, **channels)
    )
    with closing(poller.instrument):
        return {result.channel: result.error or result.value for result in poller.poll()}


@pytest.mark.parametrize(
    ("milliamperes", "expected"),
    [
        (4, 0),
        (12, 50e5),
        (20, 100e5),
        (3.9, -0.625e5),
        (0, "broken loop"),
        (3.6, "broken loop"),
        (3.8, "below"),
        (21, "overload"),
    ],
)
def test_a_current_loop_is_scaled_and_a_broken_one_is_a_gap(milliamperes, expected):
    with emulate("scpi-dmm", lambda _: milliamperes / 1000, quantity="current") as emulator:
        found = polled(emulator, "scpi-dmm", pressure=LOOP)["pressure"]
    assert expected in found if isinstance(expected, str) else found == pytest.approx(expected, abs=1e-3)


def test_one_scanner_serves_thermometers_and_transmitters():
    volts = {"instrument": "it", "input": 103, "signal": ["0 V", "5000 mV"]}
    with emulate("scpi-dmm", {"temperature": 300.0, "voltage": 2.5}.get, mode="scanner") as emulator:
        found = polled(
            emulator,
            "scpi-dmm",
            temperature={"instrument": "it", "input": 101},
            vapor_temperature={"instrument": "it", "input": 102},
            jacket=volts | {"quantity": "temperature", "range": ["-50 °C", "150 °C"]},
            piston=volts | {"range": [10, 0]},
            raw={"instrument": "it", "input": 103, "quantity": "voltage", "alarm_above": "4 V"},
        )
    expected = {"temperature": 300, "vapor_temperature": 303, "jacket": 325.15, "piston": 4.9, "raw": 2.55}
    assert found == pytest.approx(expected)


def test_the_service_stores_a_gauge_loop_as_absolute_and_its_break_as_a_gap(tmp_path):
    loop = LOOP | {"gauge": True, "ambient": "1 bar"}
    document = bench({"it": {"driver": "scpi-dmm", "quantity": "current"}}, pressure=loop)
    with SteppedBench(document, tmp_path, it=0.012) as rig:
        for amperes in (0.012, 0.0, 0.012):
            rig.truth["it"] = amperes
            rig.run(5)
        assert {round(value) for (value,) in rig.store.rows("SELECT value FROM readings")} == {5100000}
        (gap,) = events.gaps(rig.store, "pressure")
        assert "0 mA" in gap.cause
    with SteppedBench(document, tmp_path, it=0.012) as rig:  # the stored setup opens again
        assert rig.workbench.bench.channels["pressure"].range == (0, 100e5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"range": None}, "both signal and range"),
        ({"signal": "4-20 mA"}, "two different ends"),
        ({"signal": [4, 20]}, "one of the units"),
        ({"signal": ["4 mA", "5 V"]}, "both in volts"),
        ({"signal": ["20 mA", "4 mA"]}, "lower end first"),
        ({"range": [0, 100]}, "no unit"),
        ({"range": ["1 bar", "100 kPa"]}, "two different ends"),
        ({"signal": ["0 V", "10 V"]}, "gives current, not voltage"),
    ],
)
def test_a_mistake_in_a_signal_is_named(change, message):
    channel = {key: value for key, value in (LOOP | change).items() if value is not None}
    with pytest.raises(InputError, match=message):
        pollers(
            bench({"it": {"driver": "scpi-dmm", "port": "COM1", "quantity": "current"}}, pressure=channel)
        )


@pytest.mark.parametrize(
    ("fault", "channel", "expected"),
    [
        (None, {}, 2e5),
        ("gauge-range", {}, "give the channel gauge = true"),
        ("gauge-range", {"gauge": True, "ambient": "1 bar"}, 2e5 - 101325),
        (None, {"gauge": True, "ambient": "1 bar"}, "remove gauge = true"),
    ],
)
def test_a_pace_must_agree_with_its_channel_on_gauge_or_absolute(fault, channel, expected):
    with emulate("druck-pace", lambda _: 2e5) as emulator:
        if fault:
            emulator.inject(fault)
        found = polled(emulator, "druck-pace", pressure={"instrument": "it", **channel})["pressure"]
    assert expected in found if isinstance(expected, str) else found == pytest.approx(expected)


def two_gauges(first, second):
    instruments = {"a": {"driver": "heise-dxd", **first}, "b": {"driver": "heise-dxd", **second}}
    return bench(instruments, pressure={"instrument": "a"}, barometer={"instrument": "b"})


def test_one_port_under_two_names_is_not_given_to_two_gauges_with_one_address():
    with pytest.raises(InputError, match=r"instruments\.a and instruments\.b both use .*own port or address"):
        pollers(two_gauges({"port": "/dev/ttyUSB0"}, {"port": "ASRL/dev/ttyUSB0::INSTR"}))


def test_gauges_on_one_line_use_one_connection_whatever_it_is_called():
    with emulate("heise-dxd", lambda _: 2e5, address=2) as emulator, ExitStack() as stack:
        visa = f"TCPIP0::127.0.0.1::{emulator.port.rpartition(':')[2]}::SOCKET"
        absent, present = pollers(
            two_gauges({"port": emulator.port, "timeout": 0.02}, {"port": visa, "address": 2})
        )
        for poller in (absent, present):
            stack.callback(poller.instrument.close)
        assert [poller.poll()[0].value for poller in (absent, present)] == [
            None,
            pytest.approx(2e5, rel=1e-4),
        ]
        assert absent.instrument.link.connection is present.instrument.link.connection


def test_a_pump_feeds_pressure_and_volume():
    with emulate("isco", {"pressure": 7e6, "volume": 41.5e-6}.get) as emulator:
        found = polled(emulator, "isco", pressure={"instrument": "it"}, volume={"instrument": "it"})
    assert found == pytest.approx({"pressure": 7e6, "volume": 41.5e-6})


@pytest.mark.parametrize(("interval", "advised"), [("1 s", True), ("9 s", False)])
def test_check_says_when_a_scanner_is_too_slow_for_its_interval(interval, advised, tmp_path, monkeypatch):
    clock = SteppedClock(0)

    def slowly(quantity):
        clock.time += 3
        return 300.0

    monkeypatch.setattr("daq.service.checking.SystemClock", lambda: clock)
    with emulate("scpi-dmm", slowly, inputs=[101, 102, 103]) as emulator:
        scanner = {"driver": "scpi-dmm", "port": emulator.port, "interval": interval, **emulator.options}
        document = bench({"it": scanner}, temperature={"instrument": "it", "input": 101})
        findings = check_bench(parse_bench(document, tmp_path / "bench.toml"))
    assert ['interval = "9 s"' in finding.message for finding in findings if not finding.ok] == [
        True
    ] * advised


def test_a_pumps_volume_and_pressure_give_the_kink(tmp_path):
    class Pumped(SteppedBench):
        def _source(self, name):
            def sense(quantity):
                left = 40e-6 + 2e-9 * abs(self.clock.time - START - 60)  # in for a minute, then out
                past_bubble = left - 40.2e-6
                pressure = 5e6 - past_bubble * (5e12 if past_bubble < 0 else 1e11)
                return {"volume": left, "pressure": pressure, "temperature": 313.15}[quantity]

            return sense

    document = with_channels(VIEW_CELL, volume={"instrument": "gauge"})
    document["instruments"] = INSTRUMENTS | {"gauge": {"driver": "isco", "interval": "2 s"}}
    with Pumped(document, tmp_path) as cell:
        cell.run(230)
        expansion = expansions.expansion_at(cell.workbench, cell.clock.time)
        assert expansions.kink_of(cell.workbench, expansion).value == pytest.approx(5e6, abs=2e3)


@pytest.mark.parametrize(
    ("channels", "expected"),
    [
        ({"temperature": {"guard_above": "70 °C"}, "pressure": {"guard_above": "101 bar"}}, []),
        ({"temperature": {"guard_above": "70 °C", "guard_below": "15 °C"}}, []),
        ({"temperature": {"guard_above": "70 K"}}, [("FAILED", "control.guard-leaves-nothing")]),
        ({"temperature": {"guard_below": "25 °C"}}, [("warning", "control.guard-at-safe")]),
        ({"pressure": {"guard_above": "50.5 bar"}}, [("warning", "control.guard-now")]),
        ({"pressure": {"guard_above": "80 MPa"}}, [("warning", "control.guard-off-scale")]),
    ],
)
def test_check_names_a_guard_that_cannot_do_its_work(tmp_path, channels, expected):
    loop = LOOP | {"gauge": True, "ambient": "1 bar", "guard_above": "80 bar"}
    limits = {"instrument": "manual", "lowest": "10 °C", "highest": "80 °C", "safe": "20 °C"}
    document = VIEW_CELL | {
        "instruments": {"it": {"driver": "scpi-dmm", "quantity": "current"}},
        "channels": {"pressure": loop, "temperature": {"instrument": "manual", "tolerance": "0.1 K"}},
        "control": {"temperature": limits},
    }
    with Emulated(with_channels(document, **channels), lambda: 0.0, it=0.012) as rig:
        findings = check_bench(parse_bench(rig.document, tmp_path / "bench.toml"))
    assert [(one.verdict, one.message.code) for one in findings if one.verdict != "ok"] == expected


@pytest.mark.parametrize(
    ("amperes", "channel", "trips"),
    [
        (0.022, {"guard_above": "90 bar"}, True),
        (0.0037, {"guard_above": "90 bar", "range": ["100 bar", "0 bar"]}, True),
        (0.0037, {"guard_below": "10 bar"}, True),
        (0.0037, {"guard_above": "90 bar"}, False),
        (0.0, {"guard_below": "10 bar"}, False),  # a broken wire says nothing of the pressure
    ],
)
def test_a_signal_beyond_its_range_trips_the_guard_on_that_side(tmp_path, amperes, channel, trips):
    instruments = {"it": {"driver": "scpi-dmm", "quantity": "current"}, "bath": {"driver": "lauda"}}
    limits = {"instrument": "bath", "lowest": "10 °C", "highest": "80 °C", "safe": "off"}
    document = bench(instruments, pressure=LOOP | channel) | {"control": {"temperature": limits}}
    with SteppedBench(document, tmp_path, it=amperes, bath=300.0) as rig:
        bath = rig.emulators["bath"].device
        bath.running = True
        rig.run(3)
        assert ([alarm.kind for alarm in events.recent_alarms(rig.store)], bath.running) == (
            ["guard"] * trips,
            not trips,
        )
        assert bool(rig.service.sequencer._guards.any_tripped(rig.clock.time)) == trips  # so it stays safe
