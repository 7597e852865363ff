import re

import pytest

from analysis.errors import InputError
from daq.bench.files import load_bench, template
from daq.service.clock import SteppedClock
from daq.service.polling import pollers_for


def with_control(rig):
    """The template, with the comment signs taken from its tables for control."""
    text = template(rig).replace("# guard_above", "guard_above")
    return re.sub(
        r"(?s)# \[instruments\.(bath|manostat)\].*?\n\n", lambda m: re.sub("(?m)^# ", "", m[0]), text
    )


@pytest.mark.parametrize("rig", ["view-cell", "still", "static"])
def test_a_template_sets_nothing_until_its_comments_are_taken_away(tmp_path, tieline, rig):
    path = tmp_path / "bench.toml"
    for text, setters in ((template(rig), 0), (with_control(rig), 1)):
        path.write_text(text, encoding="utf-8")
        assert (
            sum(bool(poller.setter) for poller in pollers_for(load_bench(path), SteppedClock(0))) == setters
        )
    assert "It takes about" in tieline("series", path).output
    path.write_text(template("static"), encoding="utf-8")
    assert "Tieline calls you" in tieline("series", path).output  # to dial
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("guard_above", "# guard_above", "only with a pressure limit"),
        ('safe = "20 °C"', "", "'control.temperature.safe' is missing"),
        ('safe = "20 °C"', 'safe = "5 °C"', "between lowest and highest"),
        ('highest = "80 °C"', 'highest = "80"', "control.temperature.highest: .* unit"),
        ('highest = "80 °C"', 'highest = "80 K"', "above lowest"),
        ('highest = "80 °C"', 'highest = "off"', "control.temperature.highest"),
        ("highest =", "higest =", "Did you mean 'highest'"),
        ('instrument = "bath"', 'instrument = "bth"', "Did you mean 'bath'"),
        ('instrument = "bath"', 'instrument = "thermometer"', "cannot be set"),
        ('instrument = "gauge"', 'instrument = "manual"', "is typed, so it cannot guard"),
        ('"julabo"\nport = "COM5"\nunit = "°C"', '"vacuubrand-cvc3000"\nport = "COM5"', "not a temperature"),
    ],
)
def test_a_mistake_in_the_limits_is_named(tmp_path, old, new, said):
    text = with_control("view-cell")
    assert old in text
    (path := tmp_path / "bench.toml").write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=said):
        pollers_for(load_bench(path), SteppedClock(0))
