import re
import tomllib

import pytest

from analysis.errors import InputError
from daq.bench.files import load_bench, template
from daq.bench.rigs import RIGS
from daq.service.presence import bench_file_of
from daq.setup.draft import Draft
from daq.store.database import Store


def opened(folder, text, encoding="utf-8"):
    (folder / "bench.toml").write_text(text, encoding=encoding, newline="\r\n")
    return Draft.open(folder / "bench.toml")


def comment_lines(text):
    return re.findall(r"(?m)^#.*", text)


@pytest.mark.parametrize("rig", RIGS)
def test_a_new_bench_is_all_dials_and_logs_to_the_dashboards_database(rig, tmp_path):
    (tmp_path / "bench.toml").write_text("someone else's")
    with Store(tmp_path / "tieline.db", create=True) as store:
        assert bench_file_of(store) is None
        Draft.new(rig, store.path).save()
        source = load_bench(bench_file_of(store))
    assert (source.path.name, source.database) == ("bench-2.toml", store.path)
    assert all(map(source.bench.is_manual, source.bench.channels))
    assert (tmp_path / "bench.toml").read_text() == "someone else's"


def test_pasted_spaces_that_run_accepts_can_be_edited(tmp_path):
    draft = opened(tmp_path, template("still").replace(" = ", "\u00a0=\u200b "))
    assert not (draft.changed or draft.is_outdated)
    draft.replace_text(draft.text.replace('name = "Still"', 'name\u00a0= "Old still"'))
    draft.set(("equilibrium", "hold"), "5 min")
    draft.save()
    bench = load_bench(draft.path).bench
    assert (bench.name, bench.equilibrium.hold) == ("Old still", 300)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_changes_keep_every_comment(encoding, tmp_path):
    draft = opened(tmp_path, template("view-cell"), encoding)
    draft.connect("temperature")
    draft.use_driver("pressure", "line", {"quantity": "pressure", "unit": "bar", "pattern": r"^(\S+) '$"})
    draft.set(("channels", "temperature", "alarm_above"), "90 °C")
    draft.set(("name",), 'Cell "A"\\1')
    draft.save()
    bench, text = load_bench(draft.path).bench, draft.path.read_text(encoding="utf-8")
    assert comment_lines(text) == comment_lines(template("view-cell"))
    assert (list(bench.instruments), bench.instruments["gauge"].port) == (["gauge"], "COM3")
    assert (bench.name, bench.is_manual("temperature")) == ('Cell "A"\\1', True)
    # The table that the template offers in comments can still be switched on.
    channels = tomllib.loads(re.sub(r'(?m)^# (\[channels.volume\]|instrument = "manual")', r"\1", text))[
        "channels"
    ]
    assert (channels["volume"], channels["temperature"]["alarm_above"]) == ({"instrument": "manual"}, "90 °C")


def test_inline_tables_and_dotted_keys_are_edited_too(tmp_path):
    draft = opened(
        tmp_path,
        'rig = "view-cell"\nchannels.pressure = { instrument = "manual", tolerance = "1 kPa" }\n'
        'channels.temperature.instrument = "manual"\nchannels.temperature.tolerance = "0.1 K"',
    )
    draft.set(("channels", "pressure", "uncertainty"), "2 kPa")
    draft.set(("channels", "temperature", "uncertainty"), "0.2 K")
    draft.connect("barometer")
    draft.save()
    channels = load_bench(draft.path).bench.channels
    assert [channels[name].uncertainty for name in ("pressure", "temperature", "barometer")] == [
        2000,
        0.2,
        None,
    ]


def test_an_instrument_stays_while_another_channel_reads_it(tmp_path):
    draft = opened(tmp_path, template("still"))
    draft.connect("vapor_temperature", "liquid_thermometer")
    draft.use_driver("temperature", "fluke-1502", {})
    draft.remove_channel("density")
    assert {
        name: entry["driver"] for name, entry in draft.get(("instruments",)).items() if name != "bath"
    } == {
        "gauge": "mks-pr4000",
        "liquid_thermometer": "scpi-dmm",
        "temperature_instrument": "fluke-1502",
    }
    assert "density" not in draft.channels


def test_a_mistake_or_someone_elses_edit_saves_nothing(tmp_path):
    draft = opened(tmp_path, template("view-cell"))
    before = draft.path.read_bytes()
    draft.set(("channels", "pressure", "tolerance"), 0.01)
    with pytest.raises(InputError, match=r"pressure.tolerance.*unit"):
        draft.save()
    assert draft.path.read_bytes() == before
    draft.set(("channels", "pressure", "tolerance"), "0.1 bar")
    draft.path.write_bytes(before + b"# mine")
    with pytest.raises(InputError, match="someone else"):
        draft.save()
    assert draft.path.read_bytes() == before + b"# mine"


def test_a_bath_is_set_only_with_all_its_limits_and_can_be_taken_out_again(tmp_path):
    draft = opened(tmp_path, template("static"))
    before = draft.document
    bath = draft.add_instrument("bath", {"driver": "huber", "port": "COM9"})
    draft.control_with("temperature", bath)
    for key, value in {"lowest": "10 C", "highest": "185 C", "safe": "off"}.items():
        with pytest.raises(InputError, match=key):
            draft.save()
        draft.set(("control", "temperature", key), value)
    with pytest.raises(InputError, match="pressure limit"):
        draft.save()
    draft.set(("channels", "pressure", "guard_above"), "1 MPa")
    assert draft.checked().bench.control.temperature.highest == pytest.approx(458.15)
    draft.set(("channels", "pressure", "guard_above"), None)
    draft.control_with("temperature", None)
    assert {key: table for key, table in draft.document.items() if table} == before
