import numpy as np
import pytest

SETTINGS = ("--column", "P", "--tolerance", 0.01, "--window", 120)


def write(path, times, values):
    path.write_text(
        "time (s),P (MPa)\n" + "".join(f"{t},{v:.3f}\n" for t, v in zip(times, values, strict=True)),
        encoding="utf-8",
    )
    return path


@pytest.fixture
def steps(tmp_path):
    times = np.arange(0, 3000, 2.0)
    values = 7 - 2 * np.exp(-np.maximum(times - 1000, 0) / 100)
    return write(
        tmp_path / "steps.csv", times + 500, values + np.random.default_rng(0).normal(0, 0.001, 1500)
    )


def test_several_files(tieline_json, steps, tmp_path):
    ramp = write(tmp_path / "ramp.csv", range(600), np.linspace(5, 6, 600))
    first, second = tieline_json("detect", steps, ramp, *SETTINGS)["traces"]
    assert (first["file"], second["plateaus"]) == (str(steps), [])
    before, after = first["plateaus"]
    assert 120 <= before["declared"] <= 240
    assert (before["end"], after["end"]) == (1000, 2998)
    assert after["declared"] > 1000 + 100 * np.log(2 / 0.01)
    assert (before["mean"], after["mean"]) == pytest.approx((5, 7), abs=0.001)
    assert 0.001 / np.sqrt(12) < before["uncertainty"] < 0.001


def test_later_rows_do_not_change_when_it_was_declared(tieline_json, steps):
    whole, start = (
        tieline_json("detect", steps, *SETTINGS, *rows)["traces"][0] for rows in ((), ("--rows", "2-1000"))
    )
    assert [one["declared"] for one in start["plateaus"]] == [one["declared"] for one in whole["plateaus"]]


def test_text_hold_and_plot(tieline, steps, tmp_path):
    text = tieline("detect", steps, *SETTINGS, "--hold", 1000, "--plot", tmp_path / "verdicts.svg").stdout
    assert "1 plateau\n" in text
    assert "MPa\n  At the last row: Steady." in text
    assert "<svg" in (tmp_path / "verdicts.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("times", "values", "note"),
    [
        ([0, 1], [5, 5], "shorter than the window"),
        (range(0, 6000, 200), [5] * 30, "window of 2000 s or more"),
        (range(0, 300, 10), np.arange(30) / 10, "coarser than the tolerance"),
    ],
)
def test_unsuitable_settings_are_pointed_out(tieline, tmp_path, times, values, note):
    text = tieline("detect", write(tmp_path / "log.csv", times, values), *SETTINGS).stdout
    assert "no plateau" in text
    assert note in text


@pytest.mark.parametrize(
    ("flags", "message"), [(("--tolerance", 0), "above zero"), (("--plot", "verdicts.gif"), ".png")]
)
def test_bad_flags(tieline, steps, flags, message):
    assert message in tieline("detect", steps, *SETTINGS, *flags, code=2).stderr


@pytest.fixture
def real(tieline_json, reference):
    def plateaus(name, column, tolerance, window, *flags):
        flags = ("--column", column, "--tolerance", tolerance, "--window", window, *flags)
        return tieline_json("detect", reference / "traces" / name, *flags)["traces"][0]["plateaus"]

    return plateaus


def test_an_air_bath_is_steady_once_in_each_hold(real):
    holds = [(0, 10044, 23), (36851, 46879, 35), (73736, 93827, 23), (120687, 130754, 18)]
    plateaus = real("air_bath_ramps_and_holds.csv", "box_temp", 0.05, 600)
    for plateau, (start, end, set_point) in zip(plateaus, holds, strict=True):
        assert start < plateau["declared"] < end < plateau["end"] < end + 600
        assert plateau["mean"] == pytest.approx(set_point, abs=0.05)


def test_a_heater_that_never_settles(real):
    assert real("tclab_never_settles.csv", 3, 0.5, 30) == []


def test_a_dropout_does_not_split_or_shift_a_plateau(real):
    (plateau,) = real("co2_uptake_syringe_pump.csv", 1, 2, 900, "--interval", 60)
    assert plateau["mean"] == pytest.approx(506, abs=0.05)


@pytest.mark.parametrize("tolerance", [2, 3, 5])
def test_a_flat_pressure_stays_steady(tieline_json, reference, tolerance):
    log = reference.parent / "cases" / "files" / "flat_called_drifting.csv"
    found = tieline_json("detect", log, "--column", "P", "--tolerance", tolerance, "--window", 240)
    last = found["traces"][0]["plateaus"][-1]
    assert (last["declared"] < 2400, last["end"]) == (True, 4500)


def test_a_fast_log_shows_times_to_a_row(tieline, tmp_path):
    file = write(tmp_path / "fast.csv", np.arange(400) / 1000, [5] * 400)
    text = tieline("detect", file, "--column", "P", "--tolerance", 0.01, "--window", 0.05).stdout
    assert " 0.399" in text
