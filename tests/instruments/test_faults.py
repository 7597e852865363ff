"""Every fault of every emulator: a gap with its cause, never a wrong value, and recovery without help."""

import time

import pytest

from instruments.emulators import emulate
from instruments.instrument import Instrument
from tests.instruments.cases import POLLED, RESOLUTION, TRUTH, case_name

CAUSES = {
    "silence": ("no reply", "no reading"),
    "half-line": ("incomplete", "garbled"),
    "garbage": ("garbled",),
    "late-reply": ("no reply", "no reading", "garbled"),
    "unplug": ("lost",),
    "closed-socket": ("lost",),
    "other-instrument": ("different instrument", "garbled"),
    "overload": ("overload",),
    "unit-change": ("unit changed",),
    "error": ("reports an error",),
    "sensor-fault": ("sensor",),
    "gauge-range": ("gauge pressure",),
    "busy": ("busy",),
    "unstable": ("not stable",),
}


def await_cause(instrument, truth, causes):
    """A busy machine may delay a reply, or this thread, so a few other outcomes may come first."""
    deadline = time.monotonic() + 20
    while time.monotonic() < deadline:
        for reading in instrument.poll(back_off=False)[:1]:
            if reading.value is not None:
                assert reading.value == pytest.approx(truth[reading.quantity], rel=RESOLUTION)
            elif any(cause in reading.error for cause in causes):
                return
        time.sleep(0.002)
    raise AssertionError(f"none of {causes} came, but {instrument.fault}")


@pytest.mark.parametrize(("driver", "options"), POLLED, ids=case_name)
def test_each_fault_is_a_gap_and_the_next_value_is_fresh(driver, options, first_value):
    truth = dict(TRUTH)
    with emulate(driver, truth.get, timeout=0.03, **options) as emulator:
        patient = Instrument(driver, emulator.port, emulator.options | {"timeout": 10})
        patient.connect()
        patient.close()
        instrument = Instrument(driver, emulator.port, emulator.options)
        instrument.driver.identity = patient.identity
        quantity = instrument.outputs[0][0]
        first_value(instrument)
        for fault in emulator.faults:
            emulator.inject(fault)
            only_the_echo = ("no reply",) if (options.get("mode"), fault) == ("echo", "half-line") else ()
            await_cause(instrument, truth, CAUSES[fault] + only_the_echo)
            truth[quantity] *= 1.01  # so that an old reply would show
            emulator.clear()
            assert first_value(instrument) == pytest.approx(truth[quantity], rel=RESOLUTION), fault
        instrument.close()


def test_a_printer_recovers_from_each_fault_too(first_value):
    with emulate("line", TRUTH.get, query=None, timeout=0.03, max_silence=0.06) as emulator:
        instrument = Instrument("line", emulator.port, emulator.options)
        first_value(instrument)
        for fault in emulator.faults:
            emulator.inject(fault)
            await_cause(instrument, TRUTH, CAUSES[fault])
            emulator.clear()
            assert first_value(instrument) == pytest.approx(TRUTH["pressure"]), fault
        instrument.close()
