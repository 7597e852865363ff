"""What holds for every driver, through real sockets and pseudo-terminals."""

import contextlib
import itertools
import os
import select
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
import serial

from instruments.drivers import BUILT_IN, load_driver
from instruments.emulators import DEVICES, emulate
from instruments.errors import InstrumentError
from instruments.instrument import Instrument
from tests.instruments.cases import DENSITOMETERS, POLLED, QUICK, RESOLUTION, SLOW, TRUTH, case_name, tcp_port

HAS_TERMINALS = sys.platform == "linux"
FORMS = ["socket://127.0.0.1:{}", "TCPIP0::127.0.0.1::{}::SOCKET", "{}", "ASRL{}::INSTR"]


def started(driver, options):
    minutes = itertools.count(step=60)
    return emulate(driver, TRUTH.get, lambda: next(minutes), **options)


@contextlib.contextmanager
def on_terminal(device):
    """The name of a pseudo-terminal with the device at its far end."""
    far, near = os.openpty()
    stop, received = threading.Event(), bytearray()

    def serve():
        while not stop.is_set():
            if select.select([far], [], [], 0.01)[0]:
                received.extend(os.read(far, 4096))
            while (request := device.take_request(received)) is not None:
                os.write(far, device.reply_to(request))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(near)
    finally:
        stop.set()
        thread.join()
        os.close(far)
        os.close(near)


@contextlib.contextmanager
def on_com_port(emulator):
    """The name of a serial port that pyserial carries over a socket, for systems without pseudo-terminals."""
    url, real = f"socket://127.0.0.1:{tcp_port(emulator)}", serial.serial_for_url
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(serial, "serial_for_url", lambda name, **settings: real(url, **settings))
        patch.setattr("serial.urlhandler.protocol_socket.time", SimpleNamespace(sleep=lambda seconds: None))
        yield "COM77"


def on_serial_port(emulator):
    return on_terminal(emulator.device) if HAS_TERMINALS else on_com_port(emulator)


def test_every_driver_with_a_port_has_an_emulator():
    assert list(DEVICES) == [name for name in BUILT_IN if load_driver(name).needs_port]


@pytest.mark.parametrize(
    ("driver", "options", "form"),
    [(*case, form) for case in QUICK for form in (FORMS[:1] if case[1] else FORMS)],
    ids=case_name,
)
def test_reads_in_si_on_any_kind_of_address_and_again_after_closing(driver, options, form):
    with started(driver, options) as emulator, contextlib.ExitStack() as stack:
        if "127" in form:
            port = form.format(tcp_port(emulator))
        else:
            port = form.format(stack.enter_context(on_serial_port(emulator)))
        instrument = Instrument(driver, port, emulator.options | {"timeout": 10})
        for _ in range(2):
            instrument.connect()
            readings = instrument.poll()
            instrument.close()
            assert [(reading.quantity, reading.input) for reading in readings] == instrument.outputs
            assert [reading.error for reading in readings] == [None] * len(readings)
            assert readings[0].value == pytest.approx(TRUTH[readings[0].quantity], rel=RESOLUTION)
        assert bool(instrument.identity) == emulator.device.has_identity
        assert instrument.on_request == (driver in DENSITOMETERS)


@pytest.mark.parametrize(("driver", "options"), SLOW, ids=case_name)
def test_the_default_timeout_outlasts_the_documented_delay(driver, options):
    with started(driver, options) as emulator:
        instrument, start = Instrument(driver, emulator.port, emulator.options), time.monotonic()
        assert instrument.poll()[0].value == pytest.approx(TRUTH["pressure"], rel=RESOLUTION)
        assert time.monotonic() - start > 1
        instrument.close()


@pytest.mark.parametrize("driver", DEVICES)
def test_an_absent_instrument_is_an_error_to_connect_and_a_gap_to_poll(driver, tmp_path):
    with started(driver, {}) as emulator:
        pass
    for port, cause in ((emulator.port, "nothing answers"), (str(tmp_path / "ttyUSB0"), "no such port")):
        instrument = Instrument(driver, port, emulator.options)
        with pytest.raises(InstrumentError, match=cause):
            instrument.connect()
        assert all(reading.value is None and cause in reading.error for reading in instrument.poll())


@pytest.mark.parametrize(
    "failure",
    [
        Exception("could not connect: -1073807339"),  # PyVISA-py on Windows: VI_ERROR_TMO
        OSError(10061, "Es konnte keine Verbindung hergestellt werden"),
        OSError(10057, "Socket ist nicht verbunden"),
    ],
)
def test_an_absent_visa_instrument_is_reported_in_words(failure, monkeypatch):
    def fail(*arguments, **settings):
        raise failure

    monkeypatch.setattr("pyvisa.ResourceManager.open_resource", fail)
    assert (
        "nothing answers there" in Instrument("scpi-dmm", "TCPIP0::127.0.0.1::1::SOCKET", {}).poll()[0].error
    )


@pytest.mark.skipif(not HAS_TERMINALS, reason="only a real or pseudo terminal can be locked")
def test_a_port_in_use_is_named_as_such():
    with started("heise-dxd", {}) as emulator, on_terminal(emulator.device) as port:
        first, second = (Instrument("heise-dxd", port, {"unit": "psi", "timeout": 10}) for _ in range(2))
        first.connect()
        assert "another program has the port" in second.poll()[0].error
        first.close()


def test_a_port_in_use_is_named_as_such_in_the_words_of_pyserial_on_windows(monkeypatch):
    def deny(name, **settings):
        raise serial.SerialException(
            f"could not open port {name!r}: {PermissionError(13, 'Access is denied.')!r}"
        )

    monkeypatch.setattr(serial, "serial_for_url", deny)
    assert "another program has the port" in Instrument("mt-sics", "COM77", {}).poll()[0].error


def test_a_serial_port_that_vanishes_is_a_gap():
    with started("heise-dxd", {}) as emulator, on_serial_port(emulator) as port:
        instrument = Instrument("heise-dxd", port, {"unit": "psi", "timeout": 10})
        instrument.connect()
    assert "lost" in instrument.poll()[0].error


def test_sixteen_instruments_in_their_own_threads_each_read_their_own_value():
    def read(number):
        driver, options = POLLED[number * len(POLLED) // 16]
        truth = {quantity: value * (1 + number / 100) for quantity, value in TRUTH.items()}
        with emulate(driver, truth.get, timeout=10, **options) as emulator:
            instrument = Instrument(driver, emulator.port, emulator.options)
            readings = [instrument.poll()[0] for _ in range(20)]
            instrument.close()
        return [reading.value / truth[reading.quantity] for reading in readings]

    with ThreadPoolExecutor(16) as pool:
        assert list(itertools.chain(*pool.map(read, range(16)))) == pytest.approx([1] * 320, rel=RESOLUTION)


@pytest.mark.parametrize("driver", ["heise-dxd", "scpi-dmm"])
def test_a_healthy_exchange_never_sleeps(driver, monkeypatch):
    with started(driver, {"timeout": 10}) as emulator:
        instrument = Instrument(driver, emulator.port, emulator.options)
        naps = []
        with monkeypatch.context() as patch:
            patch.setattr(time, "sleep", naps.append)
            assert all(instrument.poll()[0].value for _ in range(10))
            instrument.close()
    assert naps == []
