"""From an empty folder to a point and its table, with no file edited by hand."""

import re
import tomllib
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from daq.setup.processes import stop_logging
from daq.store.database import Store
from daq.store.live import is_logging
from daq.store.records import Point
from instruments.emulators import emulate
from tests.commands import free_port, press_ctrl_c
from tests.dashboard.browser.driving import served


@contextmanager
def no_service_left(database):
    try:
        yield
    finally:
        with Store(database) as store:
            stop_logging(store)


def test_a_student_sets_up_a_view_cell_and_records_a_point(tmp_path, visit):
    (desktop := tmp_path / "home" / "Desktop").mkdir(parents=True)
    home = {"HOME": str(desktop.parent), "XDG_DESKTOP_DIR": str(desktop)}
    with (
        emulate("line", lambda quantity: 4.9e6, unit="bar") as gauge,
        served(tmp_path, "dashboard", **home) as (dashboard, port),
        no_service_left(tmp_path / "tieline.db"),
    ):
        me = visit(port)
        me.button("Set up my bench").click()
        me.page.get_by_text("View cell", exact=True).click()
        me.choose("Read from", "An instrument that is not in this list")
        me.type_choice("Port", f"socket://127.0.0.1:{free_port()}")
        me.fill({"Command that asks for a reading": "READ"})
        me.button("Get a reply").click()
        expect(me.page.get_by_role("alert")).to_contain_text("socket://127.0.0.1")

        me.type_choice("Port", gauge.port)
        me.button("Get a reply").click()
        me.sees("value 49 bar;")
        me.button("Save and start logging").click()
        me.sees("pick the number that is the reading")
        me.page.get_by_test_id("stRadio").get_by_text("49", exact=True).click()
        me.choose("Unit of its numbers", "bar")
        me.button("Test").click()
        me.sees("49 bar = 4.9")
        me.button("Save and start logging").click()
        me.sees("Say what the pressure shows when it is open to the room.")
        assert not (tmp_path / "bench.toml").exists()

        me.page.get_by_text("About 1 atm (absolute pressure)").click()
        me.fill({"Name of the bench": "셀 1"})
        me.button("Save and start logging").click()
        me.sees("Next: Enter the loading's weighings.")
        weighings = {"Component 1 before / g": 204.401, "Component 1 after / g": 200}
        weighings |= {"Component 2 before / g": 27.3094, "Component 2 after / g": 20}
        me.submit(
            "Save loading", {"Component 1": "CO2", "Component 2": "DMF"} | weighings, then="x1 = 0.5000"
        )
        me.submit("Mark first bubble", {"Temperature / K": 313.15}, then="Repeat 1 of 2")
        me.button("Record point now").click()
        me.sees("Point 1 is recorded")
        table = me.journal_table()
        assert re.search(r"(?m)^313\.15 & 0\.5000\d* & 4\.900 ", table), table

        me.open("Setup")
        me.button("Leave a shortcut on the desktop").click()
        me.sees("is on the desktop")
        me.page.get_by_label("Uncertainty", exact=True).first.fill("0.02 MPa")
        me.page.keyboard.press("Tab")
        me.button("Save and restart logging").click()
        me.sees("Mark first bubble")
        me.open("Setup")
        me.button("Stop logging…").click()
        me.button("Stop logging now").click()
        me.sees("NOT LOGGING")
        me.open("Bench")
        me.button("Start logging").click()
        expect(me.page.get_by_text("NOT LOGGING")).to_have_count(0)

        assert press_ctrl_c(dashboard) == 0
        with Store(tmp_path / "tieline.db", read_only=True) as store:
            assert is_logging(store)
            (point,) = Point.where(store)
    assert pytest.approx((313.15, 4.9e6)) == (point.T, point.P)
    assert "Logging goes on" in (tmp_path / "output.txt").read_text(encoding="utf-8")
    text = (tmp_path / "bench.toml").read_text(encoding="utf-8")
    assert "# the instrument's standard uncertainty" in text
    assert tomllib.loads(text)["channels"]["pressure"]["uncertainty"] == "0.02 MPa"
    assert [path.stem for path in desktop.iterdir()] == ["Tieline 셀 1"]
