from datetime import datetime

import numpy as np
import pytest
import xlsxwriter

from analysis.errors import InputError
from analysis.files import ReadOptions, read_trace

# Each pair is 23:59:30 on the last day of January 2024, then 90 s later.
DATES = [
    ("2024-01-31T23:59:30", "2024-02-01T00:01:00"),
    ("2024-01-31 23:59:30.250Z", "2024-02-01 09:01:00.250+09:00"),
    ("2024/1/31 23:59:30", "2024/2/1 0:01"),
    ("31/01/2024-23:59:30", "01/02/2024-00:01:00"),
    ("31.01.2024 23:59:30,5", "01.02.2024 00:01:00,5"),
    ("1/31/2024 11:59:30 PM", "2/1/2024 12:01:00 AM"),
    ("31-Jan-24 23:59:30", "01-Feb-24 00:01:00"),
    ("Jan 31, 2024 23:59:30", "Feb 1, 2024 00:01:00"),
    ("Wed Jan 31 23:59:30 2024", "Thu Feb  1 00:01:00 2024"),
    ("2024. 1. 31. 오후 11:59:30", "2024. 2. 1. 오전 12:01:00"),
    ("20240131_235930", "20240201_000100"),
    ("23:59:30", "00:01:00"),
    ("23:59:30", "24:01:00"),
    ("31/01/2024;23:59:30", "01/02/2024;00:01:00"),
    ("23:59:30;31/01/2024", "00:01:00;01/02/2024"),
    ("1/31/2024;11:59:30;PM", "2/1/2024;12:01:00;AM"),
]


@pytest.mark.parametrize(("first", "second"), DATES)
def test_dates_as_loggers_write_them(first, second, saved):
    path = saved(f"when{';' * first.count(';')};P (bar)\n{first};1.5\n{second};1.6\n")
    trace = read_trace(path, "P")
    assert (trace.times.tolist(), trace.values.tolist(), trace.unit) == ([0, 90], [1.5, 1.6], "bar")


@pytest.mark.parametrize("header", ["date time P T", "timestamp P T"])
def test_dates_between_spaces(header, saved):
    trace = read_trace(saved(f"{header}\n2024-01-31 23:59:30 1.5 20\n2024-02-01 00:01:00 1.6 21\n"), "P")
    assert (trace.times.tolist(), trace.values.tolist()) == ([0, 90], [1.5, 1.6])


def test_names_that_cannot_be_matched_to_columns_are_not_guessed(saved):
    with pytest.raises(InputError, match="no column 'P'"):
        read_trace(saved("Elapsed time P T\n0 1.5 20\n1 1.6 21\n"), "P")


def test_excels_dates_run_through_midnight(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "log.xlsx", {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["when", "P"])
        for row, moment in enumerate(["2024-01-31 23:59:30", "2024-02-01", "2024-02-01 00:01:00"], 1):
            sheet.write_row(row, 0, [datetime.fromisoformat(moment), 1.5])
    assert read_trace(tmp_path / "log.xlsx", "P").times.tolist() == [0, 30, 90]


def test_day_or_month_first_is_asked_only_where_it_matters(saved):
    assert read_trace(saved("t,P\n01/02/2024 10:00,1\n01/02/2024 10:01,1\n"), "P").times[-1] == 60
    path = saved("t,P\n01/02/2024 10:00,1\n02/02/2024 10:00,1\n")
    with pytest.raises(InputError, match=r"'01/02/2024'.*--date-order dmy or --date-order mdy"):
        read_trace(path, "P")
    days = [
        read_trace(path, "P", ReadOptions(date_order=order)).times[-1] / 86400 for order in ("dmy", "mdy")
    ]
    assert days == [1, 31]


@pytest.mark.parametrize(
    ("header", "options", "seconds"),
    [
        ("t/min,P", {}, 120),
        ("time_h,P", {}, 7200),
        ("minutes,P", {}, 120),
        ("Time,P", {}, 2),
        ("Time,P", {"units": {"time": "ms"}}, 0.002),
        ("n,P", {"time_column": "n", "units": {"n": "min"}}, 120),
        ("n,P", {"interval": 5}, 5),
    ],
)
def test_elapsed_time_and_its_unit(header, options, seconds, saved):
    trace = read_trace(saved(f"{header}\n1,1.5\n3,1.6\n"), "2", ReadOptions(**options))
    assert trace.times.tolist() == [0, seconds]
    assert bool(trace.notes) == (header == "Time,P" and not options)


def test_failed_readings_are_gaps_and_are_named(saved):
    path = saved("time/s,P\n0,1.5\n1,\n2,NaN\n3,OVER\n4,-9999.0\n5,#DIV/0!\n6,0\n")
    trace = read_trace(path, "P", ReadOptions(missing=("-9999",)))
    np.testing.assert_array_equal(trace.values, [1.5, *[np.nan] * 5, 0])
    assert "rows 3-7" in trace.notes[0]


def test_a_row_left_out_keeps_its_interval(saved):
    path = saved("1.5\n1.6\nNaN\n0.0.0\n1.7\n")
    assert read_trace(path, "1", ReadOptions(interval=60, skip_rows="4")).times.tolist() == [0, 60, 120, 240]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time/s,P\n0,1\n1,1.2.3\n", r"row 3, column 'P'"),
        ("time/s,P\n0,1\n,1\n2,1\n", r"row 3.*time is missing"),
        ("time/s,P\n0,1\n5,1\n2,1\n", r"backwards at row 4"),
        ("date,P\n2024-02-28 10:00,1\n2024-02-30 10:00,1\n", r"row 3, column 'date'"),
        ("date,P\n2024-02-28 10:00,1\n2024-02-28 10:6,1\n", r"row 3, column 'date'"),
        ("time,P\n1700000000000,1\n", r"too large for seconds"),
        ("time,P\n45361.4236,1\n", r"Excel's dates"),
        ("RecNo,P\n1,1\n2,1\n", r"--time-column.*--interval"),
        ("time/s,P,P\n0,1,2\n", r"several columns.*2 or 3"),
        ("time/s,P,T\n0,,2\n", r"holds no numbers"),
    ],
)
def test_a_trace_that_cannot_be_trusted_gets_a_message(content, message, saved):
    with pytest.raises(InputError, match=message):
        read_trace(saved(content), "P")


def test_a_long_read_reports_progress(saved):
    path, seen = saved("time/s,P\n" + "".join(f"{i},1\n" for i in range(10_000))), []
    assert len(read_trace(path, "P", progress=lambda done, total: seen.append(done / total)).times) == 10_000
    assert seen == pytest.approx([0.5, 1], abs=0.02)


@pytest.mark.parametrize(("name", "labels"), [("channel", ("T1", "T2")), ("Sensor ID", "12"), ("unit", "CF")])
def test_rows_of_several_signals_are_not_one_trace(name, labels, saved):
    rows = [f"{time},{label},{25.5 + k}" for time in range(3) for k, label in enumerate(labels)]
    path = saved("\n".join([f"t/s,{name},value", *rows]))
    with pytest.raises(InputError, match="may not belong together"):
        read_trace(path, "value")
    chosen = read_trace(path, "value", ReadOptions(where=(f"{name}={labels[1]}",)))
    assert (chosen.times.tolist(), chosen.values.tolist()) == ([0, 1, 2], [26.5] * 3)


def test_a_column_of_readings_named_sensor_divides_nothing(saved):
    assert read_trace(saved("t/s,sensor,bath\n0,25.1,25.0\n1,25.2,25.0\n"), "bath").values.tolist() == [
        25,
        25,
    ]


def test_times_that_may_be_a_stopwatchs_are_said_to_be_taken_as_hours(saved):
    trace = read_trace(saved("Time,T/K\n00:00,300.1\n00:02,300.2\n00:04,300.3\n"), "T")
    assert trace.times.tolist() == [0, 120, 240] and "hours and minutes" in trace.notes[0]
