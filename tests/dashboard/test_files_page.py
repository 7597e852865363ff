import json
import re
import sys
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import analysis
from analysis.notices import Notice
from daq.store.database import Store
from daq.store.records import Point, Substance
from dashboard.widgets import downloads
from dashboard.widgets.text import PageVoice, as_box
from tests.analysis.figures.isotherms import EXAMPLES

# Jung & Lee's 313.15 K isotherm in part, as someone might have kept it.
NOTEBOOK = "Run 3 <b>\nbath;dial;loading\n40;22,6;15,09\n40;31,0;26,05\n40;40,0;36,57\n40;48,0;44,62\n"


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    with Store(tmp_path / "tieline.db", create=True) as store:
        monkeypatch.setattr(sys, "argv", ["app.py", str(store.path), "bench"])
        yield store


def page():
    import streamlit as st

    from analysis.units import DisplayUnits
    from dashboard.views import files

    st.session_state["units"] = DisplayUnits("°C", "bar")
    files.show()


def opened(name, content):
    app = AppTest.from_function(page, default_timeout=120).run()
    assert "Upload a table" in app.info[0].value
    return app.file_uploader("files-data").upload(name, content).run()


def box(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def errors(app):
    assert not app.exception
    return " ".join(error.value.replace("\\", "") for error in app.error)


def drawn(app):
    return json.loads(app.get("echarts_chart")[0].proto.spec)


def test_a_file_that_says_nothing_is_made_to_read_then_fitted_and_imported(store):
    app = opened("옛 자료.csv", NOTEBOOK.encode("cp949"))
    assert "Give T in the box above its column" in errors(app)
    for variable, column, unit in (("T", "1", "°C"), ("P", "2", "bar"), ("x1", "3", "mol%")):
        box(app.selectbox, f"Column {column}").select(variable).run()
        box(app.selectbox, f"Unit of column {column}").select(unit).run()
    assert "the box Components" in errors(app.run())
    box(app.text_input, "Components").input("CO2 + DMF").run()
    (points,) = (
        series for series in drawn(app)["series"] if series["name"] == "40 °C" and "symbol" in series
    )
    assert points["data"][0]["value"] == pytest.approx([0.1509, 22.6])

    app.button("files-import").click().run()
    assert [point.P for point in Point.where(store)] == pytest.approx([2.26e6, 3.1e6, 4e6, 4.8e6])
    sys.argv[2] = "shared"
    assert "Import" not in [button.label for button in app.run().button]

    box(app.text_input, "Only rows").input("three").run()
    assert "does not name rows" in errors(app)


def test_a_pasted_table_is_fitted_with_the_benchs_own_constants_and_a_correction_is_offered(store):
    Substance.add(store, time=0, name="our oil", constants={"molar_mass": "200 g/mol", "own": True})
    text = "t/°C\tx1\trho/(g/cm3)\n25\t0\t0.9\n25\t0.3\t0.89\n25\t0.6\t0.87\n25\t0.8\t0.84\n25\t1\t0.785\n"
    app = AppTest.from_function(page, default_timeout=120).run()
    app.text_area("files-pasted").input(text).run()
    box(app.text_input, "Components").input("ethanol + our oil").run()
    assert not errors(app) and drawn(app)
    assert any("your own" in caption.value for caption in app.caption)
    app.button("files-import").click().run()
    app.text_area("files-pasted").input(text.replace("0.87", "0.869")).run()
    assert "row 4" in app.info[0].value
    app.button("files-update").click().run()
    assert [point.rho for point in Point.where(store)] == pytest.approx([900, 890, 869, 840, 785])


def test_no_message_of_the_reader_speaks_of_a_flag():
    words = (Path(analysis.__file__).parent / "notices/words/files.toml").read_text(encoding="utf-8")
    options = re.findall(r"\[\[([a-z-]+) ?(.*?)\]\]", words)
    assert len(options) > 50
    assert not re.search(
        r"--|COLUMN|UNIT\b(?!\")|`tieline",
        " ".join(as_box(*option) for option in options).replace("1e-N UNIT", ""),
    )


def test_two_choices_for_one_box_name_it_once():
    notice = Notice("files.gauge-unclear", place="P", variable="P", unit="MPa")
    assert PageVoice(option=as_box).say(notice).endswith("Give MPag or MPaa in the box above its column.")
    assert notice.endswith("Give --unit P=MPag or --unit P=MPaa.")


def test_a_calibration_is_fitted_compared_and_downloaded():
    app = opened("curve.csv", (EXAMPLES / "propanol_propylacetate_density.csv").read_bytes())
    box(app.selectbox, "Kind of data").select("calibration").run()
    assert "two columns" in app.info[0].value
    box(app.selectbox, "x: the known").select("2")
    box(app.selectbox, "y: the readings").select("3").run()
    box(app.selectbox, "Degree").select(2).run()
    app.button("files-compare").click().run()
    shown = " ".join(element.proto.body for element in app.get("html"))
    assert "0.887554" in shown
    assert "polynomial, degree 5" in shown
    box(app.selectbox, "Download").select("Figure (PNG)").run()
    assert app.session_state["remembered-files-file"][1][1].startswith(b"\x89PNG")
    assert not errors(app)


def test_every_table_can_be_downloaded():
    app = opened("d.csv", (EXAMPLES / "mtbe_mek_density.csv").read_bytes())
    box(app.text_input, "Components").input("MTBE, MEK").run()
    for offer, start in zip(
        downloads._OF_POINTS,
        (b"word/document.xml", b"PK", b"\\begin{longtable}", b"<DataReport"),
        strict=True,
    ):
        box(app.selectbox, "Download").select(offer).run()
        assert not errors(app)
        assert start in app.session_state["remembered-files-file"][1][1]


@pytest.mark.parametrize(
    ("name", "content", "message"), [("..", b"", "is empty"), ("a.pdf", b"%PDF-1.4", "not a table")]
)
def test_a_file_that_is_no_table_gets_a_message(name, content, message):
    assert message in errors(opened(name, content))


def test_import_takes_what_was_typed_just_before_the_click(store):
    app = opened("a.csv", b"x1,P/MPa\n0.15,2.26\n0.26,3.10\n")
    box(app.text_input, "Components").input("CO2 + DMF")
    box(app.text_input, "T for all rows").input("25 C").run()
    box(app.text_input, "T for all rows").input("40 C")
    app.button("files-import").click().run()
    assert [point.T for point in Point.where(store)] == pytest.approx([313.15] * 2)


def test_the_box_that_the_advice_names_for_another_transition_is_there():
    app = opened("cloud.csv", b"Cloud pressures of a polymer\nT/K,P/MPa,x1\n313,24,0.15\n323,31,0.15\n")
    assert "“transition for all rows”" in errors(app)
    box(app.selectbox, "transition for all rows").select("cloud").run()
    assert "bubble points" not in errors(app)
