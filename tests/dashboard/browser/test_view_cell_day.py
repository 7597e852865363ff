"""A day on the view cell: with a dial gauge, with instruments, watched from elsewhere, and the demo."""

import os
import re
import time

import pytest
from playwright.sync_api import expect

from daq.store.database import Store
from daq.store.records import Mark, Point, Run
from tests.commands import TIELINE, free_port, is_listening, press_ctrl_c, wait_for
from tests.daq.stepped import INSTRUMENTS, VIEW_CELL, Emulated, with_channels, write_bench_file
from tests.dashboard.browser.driving import logging, served, stalled

# Five intervals of silence end a verdict, so quicker polls would let a busy machine's stall do that.
QUICK = {name: entry | {"interval": "0.5 s"} for name, entry in INSTRUMENTS.items()}
HURRIED = with_channels(VIEW_CELL, pressure={"window": "4 s"}, temperature={"window": "4 s"})


def loading(co2_grams, **more):
    names = {"Component 1": "CO2", "Component 2": "DMF"}
    first = {"Component 1 before / g": 200 + co2_grams, "Component 1 after / g": 200}
    return names | first | {"Component 2 before / g": 27.3094, "Component 2 after / g": 20} | more


def stored(folder, kind):
    with Store(folder / "bench.db", read_only=True) as store:
        return kind.where(store)


def test_a_day_with_a_dial_gauge(tmp_path, visit):
    dial = with_channels(HURRIED, pressure={"instrument": "manual"}) | {
        "instruments": {"thermometer": QUICK["thermometer"]}
    }
    with Emulated(dial, time.monotonic) as rig:
        write_bench_file(rig.document | {"name": "<b>셀</b> *1*"}, tmp_path / "bench.toml")
        with served(tmp_path, "run", "bench.toml") as (process, port):
            me = visit(port)
            me.sees("Next: Enter the loading's weighings.")
            me.sees("<b>셀</b> *1*")

            me.fill(loading(4.401, **{"Component 2": "DMFF"}))
            me.sees("Add DMFF as your own substance")
            me.button("Save loading").click()
            expect(me.page.get_by_role("alert").filter(has_text="Unknown component 'DMFF'")).to_be_visible()
            expect(me.field("Component 1 before / g")).to_have_value("204.401")
            me.submit("Save loading", {"Component 2": "DMF"}, then="Loading 1: x1 = 0.5000")
            me.sees("Next: Lower the pressure slowly")
            assert me.fits_on_screen("Mark first bubble")

            me.submit("Mark first bubble", {"Pressure, absolute / MPa": 4.90}, then="Repeat 1 of 2")
            me.submit(
                "Mark first bubble",
                {"Pressure, absolute / MPa": "49.1 bar"},
                then="Point 1 is recorded: 4.905",
            )
            me.sees(re.compile(r"n = 1: k12 = "))
            me.page.get_by_text("New loading", exact=True).click()
            me.submit("Save loading", loading(13.203), then="Loading 2: x1 = 0.7500")
            me.submit("Mark first bubble", {"Pressure, absolute / MPa": 6.93}, then="Repeat 1 of 2")
            me.submit("Mark first bubble", {"Pressure, absolute / MPa": 6.99}, then="repeats disagree")
            me.sees(re.compile(r"n = 2: k12 = .*l12 = "))

            me.click_point(2)
            me.sees("at equilibrium: 6.990")
            me.page.get_by_role("button", name="Correct a typo").nth(1).click()
            me.fill({"Right pressure, absolute / MPa": 6.98})
            me.page.keyboard.press("Enter")
            me.sees("at equilibrium: 6.980")
            me.settle()
            me.page.get_by_text("Raw values, before any calibration.").click()
            me.submit(
                "Exclude",
                {"Reason for excluding it": "sticky **piston**"},
                then="Excluded: sticky **piston**",
            )
            me.button("Restore the point").click()
            me.sees("Reason for excluding it")
            me.settle()
            me.page.get_by_role("dialog").get_by_role("button", name="Close").click()

            me.button("Settings").click()
            me.choose("Pressure unit", "bar")
            me.page.keyboard.press("Escape")
            me.sees("Pressure, absolute / bar")
            for page, text in [
                ("Fits", "Constants used"),
                ("History", "Note on the run"),
                ("Log", "Raw readings up to"),
                ("Calibrations", "both absolute, in bar"),
            ]:
                me.open(page)
                me.sees(text)
            me.page.get_by_label("Tieline's reading and the reference").fill("10 10.3")
            me.page.keyboard.press("Control+Enter")
            me.settle()
            me.button("Settings").click()
            me.choose("Pressure unit", "MPa")
            me.page.keyboard.press("Escape")
            expect(me.page.get_by_label("both absolute, in MPa")).to_have_value("")
            me.open("History")
            me.page.get_by_text("Correct the weighings").click()
            me.submit(
                "Correct", {"DMF after / g": loading(0)["Component 2 after / g"] + 1}, then="Corrected."
            )
            assert all(url.startswith((f"http://127.0.0.1:{port}", "blob:", "data:")) for url in me.requested)

            me.open("Bench")
            me.sees("Next: Point 2 is flagged")
            me.page.wait_for_function("performance.getEntriesByType('mark').length < 10")  # no pile-up
            assert press_ctrl_c(process) == 0
            me.sees("NOT LIVE")
    assert [(point.P, point.excluded) for point in stored(tmp_path, Point)] == [
        (pytest.approx(4.905e6), False),
        (pytest.approx(6.955e6), False),
    ]


def test_one_click_marks_once_and_refreshes_keep_the_zoom_and_the_form(tmp_path, visit):
    balance = {"balance": {"driver": "mt-sics", "interval": "0.1 s"}}
    document = with_channels(HURRIED, mass={"instrument": "balance"}) | {"instruments": QUICK | balance}
    with Emulated(document, time.monotonic, balance=0.204401) as rig:
        write_bench_file(rig.document, tmp_path / "bench.toml")
        with logging(tmp_path) as service, served(tmp_path, "dashboard", "bench.db") as (process, port):
            me, other_tab = visit(port), visit(port)
            me.button("Read balance").click()
            expect(me.field("Component 1 before / g")).to_have_value(re.compile(r"204\.401"))
            me.submit(
                "Save loading",
                {k: v for k, v in loading(4.401).items() if k != "Component 1 before / g"},
                then="x1 = 0.5000",
            )
            me.sees("Next: Lower the pressure slowly")
            other_tab.button("Mark first bubble").wait_for()

            me.page.get_by_text("New loading", exact=True).click()
            me.field("Note").press_sequentially("half typed")
            zoom = me.zoom_first_chart()
            me.settle(), other_tab.settle()
            with stalled(process):  # so that the clicks arrive together, however slow the browser is
                me.button("Mark first bubble").dblclick()
                other_tab.button("Mark first bubble").click()
            me.sees("Repeat 1 of 2")
            (first,) = stored(tmp_path, Mark)
            other_tab.page.close()

            rig.truth["gauge"] = 5.01e6
            wait_for(lambda: time.time() > first.time + 5.5, "the next repeat")
            me.page.keyboard.press("F2")
            me.sees("Point 1 is recorded: 5.005")
            me.sees(re.compile(r"n = 1: k12 = "))
            assert me.first_charts_zoom() == zoom
            expect(me.field("Note")).to_have_value("half typed")

            service.kill()
            me.sees("NOT LOGGING")
            expect(me.page.locator(".tile .value").first).to_have_text("—")
    assert len(stored(tmp_path, Mark)) == 2


def test_a_viewer_changes_nothing_without_the_password(tmp_path, visit, tieline):
    tieline("init", tmp_path / "bench.toml", "--manual")
    shared = free_port()
    with served(
        tmp_path, "run", "bench.toml", "--share", f"127.0.0.1:{shared}", TIELINE_PASSWORD="비밀 word"
    ):
        wait_for(lambda: is_listening(shared), "the shared dashboard")
        viewer = visit(shared)
        viewer.sees("This view is read-only")
        expect(viewer.page.get_by_role("button", name="Save loading")).to_have_count(0)
        viewer.button("Settings").click()
        viewer.fill({"Password, to make changes": "guess"})
        viewer.button("Sign in").click()
        viewer.sees("That is not the password")
        viewer.fill({"Password, to make changes": "비밀 word"})
        viewer.button("Sign in").click()
        viewer.sees("Enter the loading")
        viewer.page.keyboard.press("Escape")
        viewer.submit("Save loading", loading(4.401), then="Loading 1")
        visit(shared).sees("This view is read-only")
    assert len(stored(tmp_path, Run)) == 1


def test_the_demo_shows_points_arriving_and_can_be_taken_over(tmp_path, visit):
    command = os.environ.get("TIELINE_INSTALLED", TIELINE)
    with served(tmp_path, "demo", "--db", "demo.db", command=command) as (process, port):
        me = visit(port)
        me.sees("SIMULATED")
        me.sees(re.compile(r"n = [2-9]: k12 = .*l12 = "))
        me.button("Take over").click()
        me.sees("Paused; the rig is yours")
        me.sees("In the window")
        assert me.fits_on_screen("Mark first bubble")
        assert press_ctrl_c(process) == 0
