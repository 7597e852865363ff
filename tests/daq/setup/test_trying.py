import ctypes
import subprocess
import sys

import pytest

from analysis.errors import InputError
from daq.setup import choices
from daq.setup.draft import Draft
from daq.setup.picking import numbers_in, pattern_for
from daq.setup.shortcut import shortcut_text
from daq.setup.trial import hear_lines, try_channel
from instruments.drivers.line.pattern import LinePattern
from instruments.emulators import emulate


@pytest.mark.parametrize(
    ("sample", "picked", "decimal", "later", "value", "foreign"),
    [
        ("ST,+0012.345  g", 0, ".", "ST,-0000.120  g", -0.12, ["US,+0012.345  g", "ST,+0012.345 kg"]),
        ("+  29.182 g", 0, ".", "- 129.182 g", -129.182, ["29.182"]),
        ("  29.182 g", 0, ".", "-  29.182 g", -29.182, ["?  29.182 g"]),
        ("CH1 23.4 C", 1, ".", "CH1  9.5 C", 9.5, ["CH2 23.4 C", "CH12 3.4 C", "CH1 23.4 F"]),
        ("2026-12-24 09:05:01 1.5E+02 23.1", 0, ".", "2027-01-01 10:00:00 -2e-3 5", -0.002, ["1.5E+02 23.1"]),
        ("1.013 23.15", 1, ".", "0.99 -5", -5, ["1.01323", "23.15"]),
        ("T=23,45;P=1,013", 1, ",", "T=-1,5;P=12", 12, ["T=23.45;P=1.013"]),
        ("0,25.000", 1, ".", "0,26.5", 26.5, ["1,25.000"]),
        ("(a) [*] 7.5 °C", 0, ".", "(a) [*] 8 °C", 8, ["(a) [*] OL °C"]),
    ],
)
def test_a_picked_number_is_read_from_like_lines_only(sample, picked, decimal, later, value, foreign):
    numbers = numbers_in(sample, decimal)
    fixed = [number for number in numbers if number.is_whole]
    pattern = LinePattern(pattern_for(sample, numbers[picked], fixed, decimal), "mass", decimal)
    assert pattern.find(sample)
    assert float(pattern.number(pattern.find(later), "mass")) == value
    assert [line for line in foreign if pattern.find(line)] == []


def with_gauge(folder, driver, port, **options):
    draft = Draft.new("view-cell", folder / "tieline.db")
    draft.use_driver("pressure", driver, choices.first_options(driver, "pressure") | {"port": port} | options)
    draft.set(("channels", "temperature", "tolerance"), "a mistake elsewhere")
    return draft


def test_a_test_gives_the_value_beside_the_bytes_and_a_hint_for_silence(tmp_path):
    with emulate("heise-dxd", lambda quantity: 100 * 6894.757) as gauge:
        draft = with_gauge(tmp_path, "heise-dxd", gauge.port, timeout=0.3)
        trial = try_channel(draft, "pressure")
        assert trial.value == pytest.approx(689475.7, rel=1e-4)
        assert any(b"100.0" in data for way, data in trial.traffic if way == "received")
        gauge.inject("silence")
        trial = try_channel(draft, "pressure")
    assert trial.value is None
    assert "Nothing came back" in trial.hints[0]


def test_an_instrument_that_only_prints_is_heard_and_a_wrong_command_is_named():
    with emulate("line", lambda quantity: 1500.0, query=None) as gauge:
        assert hear_lines({"driver": "line", "port": gauge.port}) == ["value 1500 Pa;"]
    with emulate("line", lambda quantity: 1500.0) as gauge, pytest.raises(InputError, match="Nothing came"):
        hear_lines({"driver": "line", "port": gauge.port, "query": "REED", "timeout": 0.1})


def test_each_channel_is_offered_the_drivers_that_can_read_it():
    assert {"heise-dxd", "isco", "modbus"} <= set(choices.drivers_for("pressure")) - {"mt-sics"}
    assert "heise-dxd" not in choices.drivers_for("temperature")
    assert choices.is_analogue("scpi-dmm", "pressure")


def test_a_shortcut_keeps_an_odd_path_whole(tmp_path):
    # Wine's cmd reads a batch file in code page 437, whatever chcp says.
    is_wine = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")
    odd = f"{'' if is_wine else '실험 '}100% & 'x' $HOME"
    command = [sys.executable, "-c", "import sys; open('got', 'wb').write(sys.argv[1].encode())", odd]
    suffix, text = shortcut_text("Tieline", command, "win32" if sys.platform == "win32" else "darwin")
    (script := tmp_path / f"go{suffix}").write_bytes(text.encode())
    subprocess.run(
        ["cmd", "/c", script] if sys.platform == "win32" else ["sh", script], cwd=tmp_path, check=True
    )
    assert (tmp_path / "got").read_bytes().decode() == odd
    assert r'Exec="100%% \\$HOME"' in shortcut_text("Tieline", ["100% $HOME"], "linux")[1]
