"""What holds for every instrument that can be set, in every mode of its emulator."""

import math
import random
from pkgutil import resolve_name
from types import SimpleNamespace

import pytest

from instruments.control import Controller, Limits, NotConfirmed
from instruments.drivers import load_driver
from instruments.emulators import DEVICES
from instruments.emulators.regulator import Regulator
from instruments.errors import InstrumentError, OutOfLimits, SettingsError
from instruments.instrument import Instrument
from instruments.options import settle_options
from tests.instruments.cases import EVERY, TRUTH, case_name
from tests.instruments.wire import Wire, answering

LIMITS = {"temperature": Limits(258.15, 333.15), "pressure": Limits(5e3, 101e3)}
TARGET = {"temperature": 323.15, "pressure": 40e3}
NOT_SETTABLE = ("manual", "autonics", "register")  # modes


def kind_of(driver):
    return resolve_name(f"instruments.emulators.{DEVICES[driver]}")


REGULATORS = [case for case in EVERY if issubclass(kind_of(case[0]), Regulator)]
SETTABLE = [case for case in REGULATORS if case[1].get("mode") not in NOT_SETTABLE]
every_one = pytest.mark.parametrize(("driver", "options"), SETTABLE, ids=case_name)


@pytest.fixture
def bench(use_wire):
    """An emulator's device on a line where waiting takes no real time."""

    def make(driver, options, limits=None, *, control=True):
        kind, mode = kind_of(driver), options.get("mode", "")
        given = kind.defaults_for(dict(kind.modes.get(mode, {})))
        wire = use_wire(Wire({}))
        device = kind(
            TRUTH.get, wire.monotonic, settle_options(load_driver(driver).all_options(), given), mode
        )
        wire.replies = answering(device)
        instrument = Instrument(driver, "COM1", given, monotonic=wire.monotonic)
        controller = Controller(instrument, limits or LIMITS[device.quantity]) if control else None
        return SimpleNamespace(
            instrument=instrument,
            control=controller,
            device=device,
            wire=wire,
            target=TARGET[device.quantity],
        )

    return make


def inject(device, fault):
    device.fault = fault
    device.fault_begins()


@pytest.mark.parametrize(("driver", "options"), REGULATORS, ids=case_name)
def test_reading_never_writes(driver, options, bench):
    it = bench(driver, options, control=False)
    it.instrument.connect()
    assert it.instrument.poll()[0].value
    it.instrument.close()
    assert it.device.writes == 0


@every_one
def test_a_set_point_arrives_rounded_and_within_the_limits_and_starts_nothing(driver, options, bench):
    choice, quantity = random.Random(1), bench(driver, options).device.quantity
    wide = LIMITS[quantity]
    limits = Limits(wide.lowest * 1.00013, wide.highest * 0.99987)  # between two steps
    it = bench(driver, options, limits)
    running = it.device.running
    for target in (
        limits.lowest,
        limits.highest,
        *(choice.uniform(limits.lowest, limits.highest) for _ in range(9)),
    ):
        state = it.control.set(target)
        assert state.set_point == pytest.approx(it.device.set_point, rel=1e-7)
        assert abs(state.set_point - target) < state.resolution
        assert it.control.state().holds(state.set_point)
    assert all(value in limits for value in it.device.written) and len(it.device.written) == 11
    assert it.device.running == running


@every_one
def test_outside_the_limits_nothing_is_sent(driver, options, bench):
    it = bench(driver, options)
    for target in (it.control.limits.lowest - 1e-3, it.control.limits.highest + 1e-3, math.nan, math.inf):
        with pytest.raises(OutOfLimits):
            it.control.set(target)
        with pytest.raises(OutOfLimits):
            it.control.arm_watchdog(10, target)
    assert it.wire.sent == []


@every_one
def test_clipping_is_seen_and_not_written_again(driver, options, bench):
    it = bench(driver, options)
    inject(it.device, "clipping")
    with pytest.raises(NotConfirmed, match="reads back as") as caught:
        it.control.set(it.target)
    assert caught.value.state.set_point == pytest.approx(
        it.device.set_point, abs=caught.value.state.resolution
    )
    assert len(it.device.written) == 1


@every_one
def test_a_write_whose_reply_is_lost_is_an_error_and_is_not_sent_again(driver, options, bench):
    it = bench(driver, options)
    answer = it.wire.replies
    it.wire.replies = lambda data: (reply := answer(data)) and (None if it.device.written else reply)
    with pytest.raises(InstrumentError):
        it.control.set(it.target)
    assert len(it.device.written) == 1
    it.wire.replies = answer
    assert it.control.state().holds(it.target)


@every_one
def test_it_starts_and_stops_and_a_restart_and_an_alarm_show(driver, options, bench):
    it = bench(driver, options)
    control, device = it.control, it.device
    held = control.set(it.target).set_point
    assert control.can_stop == device.has_switch
    if control.can_stop:
        assert (control.start().running, device.running) == (True, True)
        assert (control.stop().running, device.running) == (False, False)
        control.start()
    else:
        with pytest.raises(SettingsError, match="cannot be started or stopped"):
            control.stop()
    inject(device, "restart")
    state = control.state()
    assert (state.holds(held), bool(state.running), state.fault) == (False, False, None)
    if "alarm" in device.control_faults:
        inject(device, "alarm")
        assert control.state().fault
        if control.can_stop:
            with pytest.raises(InstrumentError):
                control.start()


@every_one
def test_the_safe_state_is_reached(driver, options, bench):
    it = bench(driver, options)
    if it.control.can_stop:
        it.control.start()
        it.control.stop()
    state = it.control.set(it.target)
    assert state.holds(it.target) and it.device.set_point == pytest.approx(it.target, rel=1e-3)
    assert it.device.running != it.control.can_stop


@every_one
def test_a_watchdog_is_fed_by_reading_the_state_and_acts_when_that_ends(driver, options, bench):
    it = bench(driver, options)
    if not it.control.arm_watchdog(30, it.target):
        assert it.device.watchdog == 0
        return
    it.control.start()
    for _ in range(5):
        it.wire.sleep(20)
        assert it.control.state().running
    it.control.disarm_watchdog()
    it.wire.sleep(1000)
    assert it.control.arm_watchdog(30) and it.device.running
    it.wire.sleep(40)
    assert not it.device.running
    assert it.control.state().fault


def test_a_stop_that_is_passed_over_is_not_confirmed(bench):
    it = bench("julabo", {})
    it.control.start()
    answer = it.wire.replies
    it.wire.replies = lambda data: None if data.startswith(b"OUT_MODE") else answer(data)
    with pytest.raises(NotConfirmed, match="did not stop"):
        it.control.stop()


def test_it_is_not_started_towards_a_set_point_outside_the_limits(bench):
    it = bench("julabo", {})
    it.device.set_point = 400.0
    with pytest.raises(NotConfirmed, match="outside the limits"):
        it.control.start()
    assert it.device.writes == 0


def test_limits_between_two_steps_allow_nothing(bench):
    it = bench("julabo", {"mode": "one-decimal"}, Limits(313.16, 313.18))
    with pytest.raises(OutOfLimits, match="no step"):
        it.control.set(313.17)
    assert it.device.writes == 0


def test_a_julabo_in_manual_mode_is_named_as_such(bench):
    with pytest.raises(NotConfirmed, match="Select remote control"):
        bench("julabo", {"mode": "manual"}).control.set(313.15)


def test_a_thermometer_cannot_be_set():
    with pytest.raises(SettingsError, match="cannot be set"):
        Controller(Instrument("fluke-1502", "COM1", {}), Limits(280, 300))


def test_a_bath_may_take_a_moment_to_show_that_it_runs(bench):
    it = bench("neslab", {})
    answer, began = it.wire.replies, it.wire.now
    it.device.take_switch = lambda on: None

    def slow(data):
        it.device.running = it.wire.now > began + 1
        return answer(data)

    it.wire.replies = slow
    assert it.control.start().running


@pytest.mark.parametrize("mode", ["", "watlow", "omega"])
def test_a_controller_s_memory_is_not_worn_by_what_it_already_holds(mode, bench):
    it = bench("modbus", {"mode": mode})
    for _ in range(3):
        if it.control.can_stop:
            it.control.stop()
        it.control.set(it.target)
    assert it.device.writes == 1


def test_writes_to_an_omega_are_half_a_second_apart(bench):
    it = bench("modbus", {"mode": "omega"})
    it.control.set(300.0)
    it.control.set(310.0)
    first, second = (at for at, sent in zip(it.wire.sent_at, it.wire.sent, strict=True) if sent[1] == 16)
    assert second - first >= 0.5


@pytest.mark.parametrize(
    ("driver", "mode", "target"),
    [("neslab", "hundredths", 603.15), ("modbus", "", 603.15), ("huber", "", 800.0)],
)
def test_a_number_too_large_for_the_wire_is_not_wrapped_around(driver, mode, target, bench):
    it = bench(driver, {"mode": mode}, Limits(250, 900))
    with pytest.raises(InstrumentError, match="Nothing was written"):
        it.control.set(target)
    assert it.device.writes == 0


def test_a_cvc_3000_gets_its_panel_back(bench):
    it = bench("vacuubrand-cvc3000", {})
    it.control.set(it.target)
    assert it.device.remote
    it.instrument.close()
    assert not it.device.remote
