"""Setting, against ends that others wrote: simulators, and the frames that manuals print."""

import copy
import time

import pytest
from pymodbus.client import ModbusTcpClient

from instruments.control import Controller, Limits, NotConfirmed
from instruments.errors import NoValue
from instruments.instrument import Instrument
from tests.instruments.lewis import OPTIONS, lewis_julabo
from tests.instruments.test_other_ends import EUROTHERM, FRAMERS, WATLOW, modbus_server

WIDE = Limits(253.15, 473.15)


def test_lewis_s_julabo_is_set_started_and_stopped_and_what_it_ignores_is_noticed():
    with lewis_julabo(speed=600) as port:
        bath = Instrument("julabo", port, OPTIONS)
        control = Controller(bath, WIDE)
        assert bath.poll()[0].value == pytest.approx(297.15)
        state = control.set(313.65)
        assert (state.set_point, state.running, state.fault) == (pytest.approx(313.65), False, None)
        assert control.start().running
        deadline = time.monotonic() + 30
        while bath.poll()[0].value != pytest.approx(313.65):
            assert time.monotonic() < deadline
        for ignored in (423.15, 268.15):
            with pytest.raises(NotConfirmed, match=r"reads back as 40\.5 °C"):
                control.set(ignored)
        assert control.stop().running is False
        bath.close()


# 104.0 as an IEEE 754 single, high word first. It is 40 °C.
F_104 = [0x42D0, 0x0000]
REGISTER = {"register": 1, "set_register": 5, "quantity": "temperature", "unit": "°C"}


@pytest.mark.parametrize("framing", FRAMERS)
@pytest.mark.parametrize(
    ("options", "registers", "target", "register", "words"),
    [
        (EUROTHERM, {1: [178, 216]}, 267.65, 2, [0x10000 - 55]),
        (EUROTHERM, {1: [178, 1040], 0x8002: [0, 0, *F_104]}, 313.15, 2, [400]),
        ({"profile": "watlow"}, WATLOW | {2160: [0, 0], 1880: [10]}, 313.15, 2160, F_104[::-1]),
        (REGISTER | {"type": "int32", "scale": 0.001}, {5: [0, 0]}, 353.15, 5, [1, 80000 - 0x10000]),
        (REGISTER | {"type": "float32", "unit": "°F"}, {5: [0, 0]}, 313.15, 5, F_104),
    ],
)
def test_pymodbus_s_server_holds_what_was_set(framing, options, registers, target, register, words):
    with modbus_server(framing, {1: registers}) as port:
        controller = Instrument("modbus", port, options | {"framing": framing, "timeout": 10})
        assert Controller(controller, WIDE).set(target).set_point == pytest.approx(target)
        controller.close()
        assert held(port, framing, register, len(words)) == words


@pytest.mark.parametrize(
    ("options", "registers", "register", "said"),
    [
        (EUROTHERM | {"decimals": 2}, {1: [178], 2: [1040], 0x8004: F_104}, 2, "decimals = 1, not 2"),
        (EUROTHERM, {1: [104], 2: [0], 0x8002: [*F_104, 0, 0]}, 2, "decimals = 0, not 1"),
        ({"profile": "watlow"}, WATLOW | {2160: F_104, 1880: [10]}, 2160, "word_order"),
        (REGISTER | {"type": "int32", "scale": 0.1}, {5: [200, 0]}, 5, "word_order"),
    ],
)
def test_nothing_is_written_that_the_controller_would_take_for_another_value(
    options, registers, register, said
):
    with modbus_server("tcp", {1: registers}) as port:
        controller = Instrument("modbus", port, options | {"framing": "tcp", "timeout": 10})
        control = Controller(controller, WIDE)
        with pytest.raises(NoValue, match=said):
            control.set(313.25)
        controller.close()
        assert held(port, "tcp", register, len(registers[register])) == registers[register]
    assert not control.has_written


def test_a_large_number_in_a_float_is_confirmed():
    options = REGISTER | {"type": "float32", "quantity": "pressure", "unit": "Pa", "framing": "tcp"}
    with modbus_server("tcp", {1: {5: [0, 0]}}) as port:
        controller = Instrument("modbus", port, options | {"timeout": 10})
        assert Controller(controller, Limits(0, 1e5)).set(66661.184).set_point == pytest.approx(66661.184)
        controller.close()


def test_an_omega_is_written_in_one_register_and_read_back_in_another():
    with modbus_server("tcp", {1: {0x0220: [0, 0], 0x0240: [6], 0x02E2: [0, 0]}}) as port:
        options = {"profile": "omega", "unit": "°F", "framing": "tcp", "timeout": 10, "confirm_within": 0}
        omega = Instrument("modbus", port, options)
        Controller(omega, WIDE).stop()
        with pytest.raises(NotConfirmed):  # this server does not copy the one to the other
            Controller(omega, WIDE).set(313.15)
        omega.close()
        assert (held(port, "tcp", 0x02E2, 2), held(port, "tcp", 0x0240, 1)) == (F_104, [8])


def held(port, framing, register, count):
    with ModbusTcpClient("127.0.0.1", port=int(port.rpartition(":")[2]), framer=FRAMERS[framing]) as client:
        return client.read_holding_registers(register, count=count).registers


def in_hex(replies):
    return {
        bytes.fromhex(request): [*map(bytes.fromhex, reply.split(","))] for request, reply in replies.items()
    }


# Replies that no manual prints are built from its description.
NESLAB = {
    "CA 00 01 20 00 DE": "CA 00 01 20 03 11 FF 97 34",
    "CA 00 01 70 00 8E": "CA 00 01 70 03 11 00 C8 B2, CA 00 01 70 03 11 01 2C 4D",
    "CA 00 01 F0 02 01 2C DF": "CA 00 01 F0 03 11 01 2C CD",
    "CA 00 01 81 08 01 02 02 02 02 02 02 02 66": "CA 00 01 81 08 01 00 00 00 00 00 00 00 74",
    "CA 00 01 09 00 F5": "CA 00 01 09 05 00 00 00 08 00 E8",
}
HUBER = {
    b"{M01****\r\n": b"{S011010\r\n",
    b"{M00****\r\n": [b"{S00FFCC\r\n", b"{S0007D0\r\n"],
    b"{M0007D0\r\n": b"{S0007D0\r\n",
    b"{M0A****\r\n": b"{S0A4001\r\n",
    b"{M140001\r\n": b"{S140001\r\n",
    b"{M14****\r\n": b"{S140001\r\n",
}
LAUDA = {
    b"IN_PV_00\r\n": b"-005.25\r\n",
    b"IN_SP_00\r\n": [b"020.0\r\n", b"030.50\r\n"],
    b"OUT_SP_00_30.5\r\n": b"OK\r\n",
    b"START\r\n": b"OK\r\n",
    b"IN_MODE_02\r\n": b"0\r\n",
    b"STATUS\r\n": b"0\r\n",
}
POLYSCIENCE = {
    b"RT\r": b"+24.5\r",
    b"RU\r": b"C\r",
    b"RS\r": [b"+20.0\r", b"+30.5\r"],
    b"SS30.5\r": b"!\r",
    b"SO1\r": b"!\r",
    b"RW\r": b"1\r",
    b"RF\r": b"?\r",
}
FLUKE = {
    b"du=h\r": None,
    b"sa=0\r": None,
    b"t\r": b"t: 55.69 C\r\n",
    b"s\r": [b"set: 25.00 C\r\n", b"set: 150.00 C\r\n"],
    b"s=150.00\r": None,
    b"c\r": b"c: 620 C, in\r\n",
}
CVC = {
    b"IN_VER\r\n": b"CVC 3000 V2.10\r\n",
    b"IN_PV_1\r\n": b"0123.4 mbar\r\n",
    b"IN_ERR\r\n": b"000000000\r\n",
    b"IN_SP_1\r\n": [b"0100 mbar\r\n", b"0500 mbar\r\n"],
    b"IN_STAT\r\n": b"100021\r\n",
    **{
        f"{sent}\r\n".encode(): f"{sent.split()[1]}\r\n".encode()
        for sent in ("REMOTE 1", "OUT_SP_1 500", "CVC 3", "OUT_MODE 2", "START 1")
    },
}


@pytest.mark.parametrize(
    ("driver", "replies", "reading", "target"),
    [
        ("neslab", in_hex(NESLAB), 262.65, 303.15),
        ("huber", HUBER, 314.27, 293.15),
        ("lauda", LAUDA, 267.9, 303.65),
        ("polyscience", POLYSCIENCE, 297.65, 303.65),
        ("fluke-bath", FLUKE, 328.84, 423.15),
        ("vacuubrand-cvc3000", CVC, 12340, 50000),
    ],
)
def test_exactly_the_documented_frames_are_sent(driver, replies, reading, target, wired):
    instrument, wire = wired(driver, copy.deepcopy(replies))
    control = Controller(instrument, Limits(0, 1e5))
    assert instrument.poll()[0].value == pytest.approx(reading)
    state = control.set(target)
    assert (state.set_point, state.fault) == (pytest.approx(target), None)
    assert not control.can_stop or control.start().running
    assert set(wire.sent) == set(replies)


def test_the_same_bytes_set_a_neslab_in_hundredths_to_three_degrees(wired):
    replies = NESLAB | {"CA 00 01 70 00 8E": "CA 00 01 70 03 21 00 C8 A2, CA 00 01 70 03 21 01 2C 3D"}
    instrument, wire = wired("neslab", in_hex(replies))
    assert Controller(instrument, WIDE).set(276.15).resolution == pytest.approx(0.01)
    assert bytes.fromhex("CA 00 01 F0 02 01 2C DF") in wire.sent


@pytest.mark.parametrize(
    ("driver", "replies"),
    [
        ("lauda", LAUDA | {b"IN_MODE_02\r\n": b"ERR_3\r\n", b"STOP\r\n": b"OK\r\n"}),
        ("polyscience", POLYSCIENCE | {b"RW\r": b"?\r", b"SO0\r": b"!\r"}),
    ],
)
def test_a_bath_that_does_not_say_whether_it_runs_starts_but_is_not_called_stopped(driver, replies, wired):
    control = Controller(wired(driver, copy.deepcopy(replies))[0], WIDE)
    assert control.start().may_run
    with pytest.raises(NotConfirmed, match="does not say whether it runs"):
        control.stop()


def test_the_first_status_of_a_cvc_3000_may_fail(wired):
    instrument, _ = wired("vacuubrand-cvc3000", copy.deepcopy(CVC) | {b"IN_STAT\r\n": [None, b"100021\r\n"]})
    assert Controller(instrument, Limits(0, 1e5)).set(50000).running
