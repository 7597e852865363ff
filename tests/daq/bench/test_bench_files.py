import tomllib

import pytest

from daq.bench.files import load_bench
from daq.bench.rigs import RIGS
from daq.service.clock import SteppedClock
from daq.service.polling import pollers_for
from daq.store.records import Setup


@pytest.fixture
def written(tmp_path, tieline):
    path = tmp_path / "bench.toml"
    tieline("init", path)
    return path


@pytest.mark.parametrize("rig", RIGS)
@pytest.mark.parametrize("manual", [[], ["--manual"]])
def test_every_template_is_a_valid_bench(tmp_path, tieline, rig, manual):
    tieline("init", tmp_path / "b.toml", "--rig", rig, *manual)
    source = load_bench(tmp_path / "b.toml")
    assert source.bench.rig == rig
    assert bool(pollers_for(source, SteppedClock(0))) != bool(manual)


def test_init_never_overwrites(written, tieline):
    written.write_text("mine")
    assert "already exists" in tieline("init", written, code=2).output
    assert written.read_text() == "mine"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_notepads_encodings_read_and_values_are_in_si(written, encoding):
    text = written.read_text(encoding="utf-8").replace('# alarm_above = "90 °C"', 'alarm_above = "90 °C"')
    written.write_text(text.replace('tolerance = "0.05 K"', 'tolerance = "0.05 °C"'), encoding=encoding)
    channel = load_bench(written).bench.channels["temperature"]
    assert (channel.tolerance, channel.alarm_above) == (0.05, 363.15)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (
            'tolerance = "0.01 MPa"',
            'tolerence = "0.01 MPa"',
            ["channels.pressure.tolerence", "Did you mean 'tolerance'"],
        ),
        ('tolerance = "0.01 MPa"', "tolerance = 0.01", ["channels.pressure.tolerance", "no unit"]),
        ('tolerance = "0.01 MPa"', 'tolerance = "0.01 K"', ["not a unit of pressure"]),
        ('tolerance = "0.01 MPa"', "tolerance = 0.01 MPa", ["line", "quotes"]),
        ('tolerance = "0.05 K"', "", ["channels.temperature needs a tolerance"]),
        ('window = "300 s"', 'window = "1 s"', ["channels.pressure.window", "poll faster"]),
        ("[equilibrium]", "[equilibrum]", ["Did you mean 'equilibrium'"]),
        ('driver = "heise-dxd"', 'driver = "heise"', ["instruments.gauge", "heise-dxd"]),
        ('driver = "heise-dxd"', 'drivr = "heise-dxd"', ["instruments.gauge.driver", "drivr"]),
        ('interval = "0.5 s"', 'intervall = "0.5 s"', ["instruments.gauge", "intervall", "'interval'"]),
        ('port = "COM3"', 'prot = "COM3"', ["instruments.gauge", "prot", "'port'"]),
        ('driver = "heise-dxd"', 'driver = "modbus"', ["instruments.gauge", "register"]),
        ('instrument = "gauge"', 'instrument = "guage"', ["Did you mean 'gauge'"]),
        ('instrument = "gauge"', 'instrument = "manual"', ["instruments.gauge feeds no channel"]),
        ("# gauge = true", "gauge = true", ["ambient", "barometer"]),
        ("# gauge = true", 'gauge = true\nambient = "1013 kPa"', ["pressure.ambient", "A room cannot"]),
        ("# gauge = true", 'gauge = true\nambient = "101.3 Pa"', ["pressure.ambient", "A room cannot"]),
        ('rig = "view-cell"', 'rig = "viewcell"', ["Did you mean 'view-cell'"]),
        (
            'port = "COM3"',
            'port = "/dev/no-such-port"',
            ["instruments.gauge", "/dev/no-such-port", "--keep-trying"],
        ),
    ],
)
def test_a_mistake_gets_a_short_message_with_the_mend(written, tieline, old, new, said):
    text = written.read_text(encoding="utf-8")
    assert old in text
    written.write_text(text.replace(old, new, 1), encoding="utf-8")
    output = tieline("run", written, "--no-dashboard", code=2).output
    assert all(words in output for words in [*said, "bench.toml"]), output
    assert len(output.splitlines()) <= 3


def test_a_stored_setup_with_an_impossible_room_pressure_still_opens(written):
    document = tomllib.loads(written.read_text(encoding="utf-8"))
    document["channels"]["pressure"] |= {"gauge": True, "ambient": "1013 kPa"}
    assert Setup.model_construct(document=document).bench.channels["pressure"].ambient == 1.013e6
