import pytest

from analysis.errors import InputError
from analysis.files import ReadOptions, read_columns, read_expansion


def standards(name, first, second):
    rows = [f"{x1},{1.36 + 0.14 * x1:.3f},{own}" for own in (first, second) for x1 in (0, 0.5, 1)]
    return "\n".join([f"x1,RI,{name}", *rows])


@pytest.mark.parametrize("column", [("T/K", 293.15, 303.15), ("system", "A", "B"), ("Sensor no", 1, 2)])
def test_two_curves_in_one_table_are_not_one_calibration(column, saved):
    path = saved(standards(*column))
    with pytest.raises(InputError, match="may not belong together") as stop:
        read_columns(path, ["x1", "RI"])
    advice = "{name}={first}".format(**stop.value.notice.values)
    assert read_columns(path, ["x1", "RI"], ReadOptions(where=(advice,)))[0].values.tolist() == [0, 0.5, 1]
    assert len(read_columns(path, ["x1", "RI"], ReadOptions(ignore=("3",)))[0].values) == 6


@pytest.mark.parametrize("column", [("T/K", 293.15, 293.65), ("run", 1, 2)])
def test_repeats_are_one_calibration_and_the_spare_column_is_named(column, saved):
    x, _ = read_columns(saved(standards(*column)), ["x1", "RI"])
    assert len(x.values) == 6 and list(x.notes) == [f"Not used: column '{column[0]}'."]


def test_standards_of_two_fluids_are_one_calibration(saved):
    text = "fluid,rho,period\nair,1.18,2.60\nair,1.19,2.61\nwater,997.0,3.50\nwater,997.1,3.51\n"
    assert len(read_columns(saved(text), ["rho", "period"])[0].values) == 4


def test_expansions_at_two_temperatures_have_no_one_kink(saved):
    rows = [f"{T + V / 100},{V},{20 - V}" for T in (313, 323) for V in (10, 11, 12)]
    path = saved("\n".join(["T/K,V/mL,P/MPa", *rows]))
    with pytest.raises(InputError, match=r"T/K=313\.1\.\.313\.12"):
        read_expansion(path)
    assert read_expansion(path, ReadOptions(where=("T/K=313.1..313.12",)))[0].tolist() == [10, 11, 12]
