"""Staying in step on a serial line, where nothing can be flushed by reconnecting."""

import itertools
import random

import pytest

from instruments.emulators import emulate
from instruments.errors import InstrumentError
from tests.instruments.cases import DIALOGUES, RESOLUTION, TRUTH, case_name
from tests.instruments.wire import answering

PRESSURE, LABEL = b"#01PS\r", b"#01UL\r"
GOOD, FIRST, SECOND = b"PS=+001.000\x06\r\n", b"DXD Transducer 1\x06\r\n", b"DXD Transducer 2\x06\r\n"
ONE_PSI = pytest.approx(6894.757293)


@pytest.fixture
def changing(wired):
    """An instrument whose truth moves at every poll. `poll` fails on a value that is not this poll's."""
    scale, emulators = [1.0], {}

    def make(driver, options, identifies):
        scale[0] = 1.0
        if driver not in emulators:
            with emulate(driver, lambda quantity: TRUTH[quantity] * scale[0], **options) as emulators[driver]:
                pass
        emulator = emulators[driver]
        emulator.device.power_up()
        instrument, wire = wired(driver, answering(emulator.device), **emulator.options, timeout=1)
        if not identifies:
            instrument.driver.identify = lambda: None

        def poll():
            scale[0] += 0.002
            reading = instrument.poll(back_off=False)[0]
            if reading.value is not None:
                assert abs(reading.value / (TRUTH[reading.quantity] * scale[0]) - 1) < RESOLUTION
            return reading.value is not None

        return poll, wire

    return make


@pytest.mark.parametrize("identifies", [True, False])
@pytest.mark.parametrize(("driver", "options"), DIALOGUES, ids=case_name)
def test_a_late_reply_never_answers_a_later_query(changing, driver, options, identifies):
    for lateness, slow_polls, interval in itertools.product((1.1, 2.0, 3.5, 5.0), (1, 3, 8), (0, 1)):
        poll, wire = changing(driver, options, identifies)
        assert poll()
        wire.latency = lateness
        for _ in range(slow_polls):
            wire.sleep(interval)
            poll()
        wire.latency = 0.01
        assert any(poll() for _ in range(60))
        assert poll()


def test_a_reply_that_is_minutes_late_is_passed_over(changing):
    poll, wire = changing("heise-dxd", {}, identifies=False)
    assert poll()
    wire.latency = 120
    assert not poll()
    wire.latency = 0.01
    assert [poll() for _ in range(150)][-1]


def test_a_swap_between_two_polls_is_noticed_and_never_becomes_normal(wired):
    replies = {PRESSURE: GOOD, LABEL: FIRST}
    instrument, wire = wired("heise-dxd", replies)
    assert instrument.poll()[0].value == ONE_PSI
    replies[LABEL] = SECOND
    for _ in range(5):
        wire.sleep(60)
        assert "'DXD Transducer 2', not 'DXD Transducer 1'" in instrument.poll()[0].error
        instrument.close()
    replies[LABEL] = None
    assert instrument.poll()[0].value is None
    replies[LABEL] = FIRST
    wire.sleep(60)
    assert instrument.poll()[0].value == ONE_PSI


def test_line_noise_does_not_become_the_identity(wired):
    instrument, _ = wired("heise-dxd", {PRESSURE: GOOD, LABEL: [b"DXD Tr#nsducer 1\x06\r\n", FIRST]})
    assert [instrument.poll()[0].value for _ in range(2)] == [None, ONE_PSI]
    assert instrument.identity == "DXD Transducer 1"


def test_two_replies_to_one_query_are_a_gap(wired):
    instrument, _ = wired("heise-dxd", {PRESSURE: b"PS=+002.000\x06\r\n" + GOOD})
    assert "two replies" in instrument.poll()[0].error


def test_a_unit_changed_during_the_exchange_is_a_gap(wired):
    units = [b":UNIT:PRES MBAR\n", b":UNIT:PRES PSI\n", b":UNIT:PRES PSI\n", b":UNIT:PRES HPA\n"]
    replies = {b":SENS:PRES?\n": b":SENS:PRES 1000\n", b":SENS:PRES:RANG?\n": b':SENS:PRES:RANG "4.50bara"\n'}
    instrument, _ = wired("druck-pace", replies | {b":UNIT:PRES?\n": units})
    assert [instrument.poll()[0].value for _ in range(3)] == [None, None, 1e5]


def test_retries_back_off_on_the_injected_clock(wired):
    replies = {PRESSURE: GOOD, LABEL: FIRST}
    instrument, wire = wired("heise-dxd", replies, timeout=0.02)
    instrument.connect()
    replies.clear()
    start, before = wire.now, len(wire.sent)
    while wire.now < start + 100:
        assert "no reply" in instrument.poll()[0].error
        wire.sleep(0.1)
    tries = [at - start for at in wire.sent_at[before:]]
    assert tries == pytest.approx([0, 0, 1, 3, 7, 15, 31, 61, 91], abs=1)
    replies |= {PRESSURE: GOOD, LABEL: FIRST}
    wire.sleep(30)
    assert instrument.poll()[0].value == ONE_PSI


@pytest.mark.parametrize(("driver", "options"), DIALOGUES, ids=case_name)
def test_endless_noise_gives_no_value_in_bounded_time(wired, driver, options):
    with emulate(driver, TRUTH.get, **options) as emulator:
        instrument, wire = wired(driver, {}, **emulator.options, timeout=1)
    noise = random.Random(1)
    for _ in range(1500):
        wire.print(noise.randbytes(12) + b"\xff" + noise.choice([b"\r\n", b""]), after=0.05)
    for _ in range(4):
        start = wire.now
        assert instrument.poll(back_off=False)[0].value is None
        assert wire.now - start < 20


def test_connect_names_the_port_and_what_to_check(wired):
    with pytest.raises(InstrumentError, match=r"COM1: .*no reply.*null-modem"):
        wired("scpi-dmm", {})[0].connect()


def test_an_identity_missed_at_first_is_asked_for_once_more(wired):
    slow, _ = wired("heise-dxd", {PRESSURE: GOOD, LABEL: [None, FIRST]})
    assert [slow.poll()[0].value for _ in range(2)] == [ONE_PSI] * 2
    assert slow.identity == "DXD Transducer 1"
    mute, wire = wired("heise-dxd", {PRESSURE: GOOD})
    assert [mute.poll()[0].value for _ in range(5)] == [ONE_PSI] * 5
    assert wire.sent.count(LABEL) == 2
