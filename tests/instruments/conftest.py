import time

import pytest

from instruments.instrument import Instrument
from tests.instruments.wire import TIMED, Wire


@pytest.fixture
def use_wire(monkeypatch):
    """Makes every port this wire, and its clock the only one."""

    def use(wire):
        for module in TIMED:
            monkeypatch.setattr(f"instruments.{module}.time", wire)
        monkeypatch.setattr("instruments.links.link.open_port", lambda address, settings: wire)
        return wire

    return use


@pytest.fixture
def wired(use_wire):
    """Makes an instrument on a scripted serial line, where waiting takes no real time."""

    def make(driver, replies, **options):
        wire = use_wire(Wire(replies))
        return Instrument(driver, "COM1", options, monotonic=wire.monotonic), wire

    return make


@pytest.fixture
def first_value():
    """Polls until a value comes: a busy test machine may cause honest gaps on a real socket."""

    def poll(instrument):
        deadline = time.monotonic() + 20
        while time.monotonic() < deadline:
            readings = instrument.poll(back_off=False)
            if readings and readings[0].value is not None:
                return readings[0].value
            time.sleep(0.005)
        raise AssertionError(f"no value: {readings}")

    return poll
