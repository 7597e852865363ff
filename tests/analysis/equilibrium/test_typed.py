import pytest

from analysis.equilibrium import TypedDetector, describe


def typed(readings, hold=0):
    detector = TypedDetector(0.1, 300, hold)
    return detector, [detector.update(time, value) for time, value in readings]


@pytest.mark.parametrize(
    ("readings", "state"),
    [
        ([(0, 25.0), (170, 25.0), (320, 25.1)], "steady"),
        ([(0, 20.0), (100, 24.0), (300, 25.0), (410, 25.1), (650, 25.0)], "steady"),
        ([(0, 25.0), (400, 25.0)], "collecting"),
        ([(0, 25.0), (100, 25.0), (200, 25.0)], "collecting"),
        ([(0, 25.0), (2, 25.0), (400, 25.0)], "collecting"),
        ([(0, 25.0), (170, 25.3), (320, 25.0)], "drifting"),
        ([(0, 25.0), (150, 25.04), (300, 25.08)], "drifting"),
        ([(0, 25.0), (80, 25.3), (160, 24.8), (240, 25.3), (320, 25.0)], "noisy"),
        ([(0, 25.0), (150, 25.0), (300, 52.0), (305, 25.0)], "steady"),
        ([(0, 25.0), (150, 25.0), (300, 25.0), (9000, 25.0)], "collecting"),
        ([(time, 25.0) for time in range(0, 330, 5)], "steady"),
    ],
)
def test_verdicts(readings, state):
    assert typed(readings)[1][-1].state == state


def test_typing_when_asked_gives_a_verdict_after_one_window():
    detector, now = TypedDetector(0.1, 300), 0.0
    for _ in range(3):
        now += detector.status(now).next_reading
        status = detector.update(now, 25.0)
    assert (status.state, now, status.mean) == ("steady", 300, 25.0)


def test_it_goes_stale_and_asks_for_a_reading_before_that():
    detector, _ = typed([(0, 25.0), (150, 25.0), (300, 25.0)])
    assert describe(detector.status(1000), str) == "Steady; type a reading now"
    assert describe(detector.status(1300), str) == "No data; type a reading now"


def test_only_a_reading_ends_the_hold():
    detector, _ = typed([(0, 25.0), (150, 25.0), (300, 25.0)], hold=200)
    assert detector.status(600).state == "holding"
    assert detector.update(600, 25.0).steady
