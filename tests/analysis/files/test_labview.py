"""LabVIEW files of several segments, laid out as LabVIEW's Write To Measurement File does."""

import pytest

from analysis.errors import InputError
from analysis.files import ReadOptions, read_trace

TOP = "LabVIEW Measurement\t\nSeparator\tTab\nDate\t2024/04/19\nTime\t23:00:00\n***End_of_Header***\t\n"


def segment(time, *, x0=0, xs=("", ""), unit="Deg C", names="bath\tcell", day=19, samples=None):
    tags = {"Samples": samples or len(xs), "Date": f"2024/04/{day}", "Time": time, "Y_Unit_Label": unit}
    tags |= {"X_Dimension": "Time", "X0": f"{x0:.16E}", "Delta_X": "2.000000"}
    head = "".join(f"{tag}\t{value}\t{value}\t\n" for tag, value in tags.items())
    rows = "".join(f"{x}\t25.{n}\t26.0\n" for n, x in enumerate(xs))
    return f"\t\nChannels\t2\t\t\n{head}***End_of_Header***\t\t\t\nX_Value\t{names}\tComment\n{rows}"


FIRST, LATER = "23:55:00.2500000000001", {"time": "00:05:00.2500000000001", "day": 20}


@pytest.mark.parametrize(
    "segments",
    [
        segment(FIRST) + segment(**LATER),
        segment(FIRST) + TOP + segment(**LATER),
        segment(FIRST) + segment(**LATER, x0=600),
        segment(FIRST) + segment(FIRST, x0=600),
        segment(FIRST, xs=(0, 2)) + segment(**LATER, xs=(0, 2)),
        segment(FIRST, xs=(0, 2)) + segment(**LATER, xs=(600, 602)),
        segment(FIRST, xs=(0, 2)) + segment(**LATER, x0=600, xs=(600, 602)),
    ],
    ids=["clock", "appended", "both", "x0", "x starts again", "x runs on", "x and x0 run on"],
)
def test_each_segment_stands_at_its_own_time(saved, segments):
    trace = read_trace(saved(TOP + segments), "bath")
    assert trace.times == pytest.approx([0, 2, 600, 602])
    assert (trace.values.tolist(), trace.unit, trace.notes) == ([25.0, 25.1] * 2, "°C", ())


def test_a_head_before_every_reading(saved):
    text = TOP + "".join(segment(f"09:{minute:02}:00", xs=[""]) for minute in range(60))
    assert read_trace(saved(text), "cell").times.tolist() == list(range(0, 3600, 60))


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (segment(**LATER, unit="Deg F"), "'Deg F'"),
        (segment(**LATER, names="cell\tbath"), "before it was 'bath'"),
        (segment(**LATER, x0=4), "does not agree"),
    ],
)
def test_segments_that_are_not_one_log_are_read_one_at_a_time(saved, second, cause):
    file = saved(TOP + segment(FIRST) + second)
    with pytest.raises(InputError, match=f"{cause}.*--rows 1-19 or --rows 20-"):
        read_trace(file, "bath")
    for rows in ("1-19", "20-"):
        assert read_trace(file, "bath", ReadOptions(rows=rows)).times.tolist() == [0, 2]


def test_the_later_part_has_its_own_unit_and_channels(saved):
    file = saved(TOP + segment(FIRST) + segment(**LATER, unit="Volts", names="cell\tbath"))
    trace = read_trace(file, "bath", ReadOptions(rows="20-"))
    assert (trace.values.tolist(), trace.unit) == ([26.0, 26.0], "Volts")


def test_one_head_for_many_writes_does_not_give_their_times(saved):
    singly = saved(TOP + segment(FIRST, xs=[""] * 4, samples=1))
    with pytest.raises(InputError, match="--interval"):
        read_trace(singly, "bath")
    assert read_trace(singly, "bath", ReadOptions(interval=30)).times.tolist() == [0, 30, 60, 90]
    in_pairs = read_trace(saved(TOP + segment(FIRST, xs=[""] * 4, samples=2)), "bath")
    assert "no pauses" in in_pairs.notes[0]


def test_a_row_that_is_left_out_still_took_its_time(saved):
    file = saved(TOP + segment(FIRST, xs=[""] * 4))
    assert read_trace(file, "bath", ReadOptions(skip_rows="18")).times.tolist() == [0, 4, 6]
