import pytest

from daq.service.clock import DOUBTED_FOR, CaughtUp, Ignored, Jump, SystemClock


class Computer:
    def __init__(self, not_before=0.0, doubt=0.0):
        self.wall, self.monotonic = 1000.0, 5.0
        self.clock = SystemClock(not_before, lambda: self.wall, lambda: self.monotonic, doubt)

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


@pytest.mark.parametrize("size", [9 * 3600, -9 * 3600])
def test_a_clock_that_is_wrong_for_a_moment_changes_no_time_and_is_noted(size):
    computer = Computer(doubt=DOUBTED_FOR)
    times = [computer.after(1, jump=size), computer.after(60), computer.after(1, jump=-size)]
    assert times == [1001, 1061, 1062]
    assert [(type(jump), jump.size) for jump in computer.clock.take_jumps()] == [(Ignored, size)]


@pytest.mark.parametrize("wrong_for", [1, 3600])
@pytest.mark.parametrize("doubt", [0, DOUBTED_FOR])
def test_times_that_were_ahead_come_right_within_twice_the_lead_and_keep_their_order(wrong_for, doubt):
    computer, lead = Computer(doubt=doubt), 9 * 3600
    times = [computer.after(1, jump=lead), computer.after(wrong_for), computer.after(1, jump=-lead)]
    times += [computer.after(10) for _ in range((2 * lead + 400) // 10)]
    assert times == sorted(set(times))
    assert (times[-1], computer.clock.speed) == (pytest.approx(computer.wall, abs=0.01), 1)
    kinds = [type(jump) for jump in computer.clock.take_jumps()]
    assert kinds == ([Ignored] if wrong_for < doubt else [Jump, Jump, CaughtUp])


def test_a_database_left_in_the_future_comes_right_too():
    computer = Computer(not_before=1000.0 + 3600, doubt=DOUBTED_FOR)
    times = [computer.after(10) for _ in range(760)]
    assert times == sorted(set(times))
    assert times[-1] == pytest.approx(computer.wall, abs=0.01)
