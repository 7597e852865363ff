import socket
import sys
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from daq.bench.files import template
from daq.bench.rigs import RIGS
from daq.store import readings
from daq.store.database import Store
from instruments.emulators import emulate

APP = Path(__file__).parents[2] / "dashboard" / "app.py"


def setup_page():
    from dashboard.views.setup import show

    show()


def opened(folder, monkeypatch, audience="bench"):
    Store(folder / "bench.db", create=True).close()
    monkeypatch.setattr(sys, "argv", ["app.py", str(folder / "bench.db"), audience])
    return AppTest.from_function(setup_page, default_timeout=60).run()


def labelled(widgets, label):
    return [widget for widget in widgets if widget.label == label]


@pytest.mark.parametrize("rig", RIGS)
def test_showing_a_bench_file_changes_nothing_in_it(rig, tmp_path, monkeypatch):
    (tmp_path / "bench.toml").write_text(template(rig), encoding="utf-8")
    app = opened(tmp_path, monkeypatch).run()
    assert not (app.exception or app.error)
    assert app.session_state["draft"].text == template(rig)


def test_a_bath_is_chosen_and_tested_without_being_set(tmp_path, monkeypatch):
    (tmp_path / "bench.toml").write_text(template("static"), encoding="utf-8")
    app = opened(tmp_path, monkeypatch)
    with emulate("huber", lambda quantity: 300.0) as bath:
        labelled(app.selectbox, "Who sets it in a series?")[0].set_value("huber").run()
        app.session_state["draft"].set(("instruments", "bath", "port"), bath.port)
        app.session_state["setup-edition"] += 1
        app.run()
        labelled(app.button, "Test")[-1].click().run()
    assert app.metric[0].value == "300 K"
    assert all("****" in line for line in app.code[0].value.splitlines() if "sent" in line)


def test_another_computer_can_neither_see_nor_use_it_even_with_the_password(tmp_path, monkeypatch):
    app = opened(tmp_path, monkeypatch, "shared")
    app.session_state["signed-in"] = True
    app.radio[0].set_value("density").run()
    labelled(app.button, "Save and start logging")[0].click().run()
    assert "Only the bench computer" in app.error[0].value
    assert not list(tmp_path.glob("*.toml"))
    whole = AppTest.from_file(str(APP), default_timeout=60)
    whole.session_state["signed-in"] = True
    assert not labelled(whole.run().button, "Set up my bench")


def test_a_new_bench_outlives_a_reload_and_its_mistakes_are_named_as_on_the_page(tmp_path, monkeypatch):
    def refusal():
        return (
            labelled(app.button, "Save and start logging")[0].click().run().error[0].value.replace("\\", "")
        )

    app = opened(tmp_path, monkeypatch)
    app.radio[0].set_value("view-cell").run()
    app.radio[1].set_value(True).run()
    assert "Type it in “The room's pressure”" in refusal()
    labelled(app.text_input, "The room's pressure")[0].set_value("101.3 kPa")
    labelled(app.text_input, "Uncertainty")[1].set_value("0.2").run()

    app = opened(tmp_path, monkeypatch)
    assert refusal().startswith("“Temperature, Uncertainty”: 0.2 has no unit")
    labelled(app.button, "Forget my changes")[0].click().run()
    assert opened(tmp_path, monkeypatch).radio[0].value is None


def test_edits_outlive_a_reload_and_an_address_is_tried_before_it_is_saved(tmp_path, monkeypatch):
    def refusal(address):
        labelled(app.text_input, "Metrics for Prometheus")[0].set_value(address).run()
        return labelled(app.button, "Save and start logging")[0].click().run().error[0].value

    (tmp_path / "bench.toml").write_text(template("density", manual=True), encoding="utf-8")
    labelled(opened(tmp_path, monkeypatch).text_input, "Name of the bench")[0].set_value("Tube 2").run()
    app = opened(tmp_path, monkeypatch)
    assert labelled(app.text_input, "Name of the bench")[0].value == "Tube 2"
    assert any("not saved" in text.value for text in app.markdown)
    assert refusal(":9650").startswith("“Metrics for Prometheus”")
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert "cannot listen" in refusal(f"127.0.0.1:{busy.getsockname()[1]}")
    labelled(app.button, "Forget my changes")[0].click().run()
    assert not opened(tmp_path, monkeypatch).session_state["draft"].changed
    assert (tmp_path / "bench.toml").read_text(encoding="utf-8") == template("density", manual=True)


def test_a_silent_instrument_gets_a_button_and_no_advice_for_a_terminal(tmp_path, monkeypatch):
    text = template("view-cell").replace('"COM3"', '"no-such-port"')
    (tmp_path / "bench.toml").write_text(text, encoding="utf-8")
    app = opened(tmp_path, monkeypatch)
    labelled(app.text_input, "Name of the bench")[0].set_value("Cell 2").run()
    refusal = labelled(app.button, "Save and start logging")[0].click().run().error[0].value.replace("\\", "")
    assert "no-such-port" in refusal
    assert "keep-trying" not in refusal
    assert labelled(app.button, "Start without waiting for the instruments")


def test_a_channel_can_show_another_quantity_only_until_it_has_a_reading(tmp_path, monkeypatch):
    (tmp_path / "bench.toml").write_text(text := template("still", manual=True), encoding="utf-8")
    with Store(tmp_path / "bench.db", create=True) as store:
        for quantity in ("period", "density"):
            readings.register_channel(store, "density", quantity)
        readings.append(store, [("density", 1.7e9, 840.0)])
    app = opened(tmp_path, monkeypatch)
    labelled(app.selectbox, "It shows")[0].set_value("refractive_index").run()
    refusal = labelled(app.button, "Save and start logging")[0].click().run().error[0].value
    assert "already has readings of density" in refusal
    assert (tmp_path / "bench.toml").read_text(encoding="utf-8") == text
