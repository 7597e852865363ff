import pytest

from daq.service.clock import SystemClock


class Computer:
    def __init__(self, not_before=0.0):
        self.wall, self.monotonic = 1000.0, 5.0
        self.clock = SystemClock(not_before, lambda: self.wall, lambda: self.monotonic)

    def after(self, seconds, jump=0.0):
        self.wall += seconds + jump
        self.monotonic += seconds
        return self.clock.now()


def test_a_jump_forward_is_followed_and_reported():
    computer = Computer()
    assert computer.after(1, jump=3600) == 4601
    assert computer.clock.take_jumps() == [(1001, 3600)]


def test_a_jump_back_is_reported_once_and_time_keeps_running_forward():
    computer = Computer()
    times = [computer.after(1, jump=-3600), computer.after(1), computer.after(1)]
    assert times == pytest.approx([1001, 1002, 1003], abs=0.01)
    assert [jump.size for jump in computer.clock.take_jumps()] == [-3600]


def test_a_drifting_crystal_is_followed_without_a_jump():
    computer = Computer()
    for _ in range(10_000):
        now = computer.after(10, jump=-1e-3)  # 100 parts in a million
    assert now == pytest.approx(computer.wall, abs=0.01)
    assert computer.clock.take_jumps() == []


def test_a_start_with_the_clock_behind_the_database_does_not_go_back():
    computer = Computer(not_before=5000.0)
    assert computer.after(1) > 5000
    assert len(computer.clock.take_jumps()) == 1
