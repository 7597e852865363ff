import random

from tests.daq.faulty import run_with_faults
from tests.daq.killing import kill_once
from tests.instruments.wired_emulators import use_wired_emulators


def test_every_fault_of_every_driver_is_a_gap_and_never_a_wrong_value(tmp_path, monkeypatch):
    use_wired_emulators(monkeypatch)
    wrong, injected, unnoticed, stored = run_with_faults(tmp_path, rounds=3, healthy_polls=4, together=True)
    assert (wrong, unnoticed) == ([], [])
    assert {"silence", "half-line", "garbage", "late-reply", "overload", "unit-change"} <= set(injected)
    assert {"unplug", "other-instrument", "closed-socket"} <= set(injected)
    assert len({channel for _, channel, _ in stored}) == 21


def test_a_kill_loses_no_confirmed_mark_and_the_run_goes_on(tmp_path):
    moments = random.Random(9)
    for _ in range(3):
        integrity, confirmed, lost, _ = kill_once(tmp_path, moments.uniform(0.2, 1.0))
        assert (integrity, lost) == ("ok", set())
        assert confirmed
