"""Series through several transitions, a polymer, and the mistakes of a new user, all with dials."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from daq.display.figures import trace_figure
from daq.procedures import runs, samples
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure
from daq.store.database import Store
from daq.store.records import Mark, Point, RunChange
from tests.daq.stepped import STILL, VIEW_CELL, SteppedBench, all_manual
from tests.dashboard.browser.driving import served

P, T = "Pressure, absolute / MPa", "Temperature / K"
WEEK = 7 * 86400


@contextmanager
def at_the_bench(folder, visit, document, prepare=None):
    with SteppedBench(all_manual(document), folder) as rig:
        if prepare:
            prepare(Workbench(rig.store))
    with served(folder, "dashboard", "bench.db") as (_, port), Store(folder / "bench.db") as store:
        yield visit(port), store


def weighed(name, before, after):
    return {f"{name} before / g": before, f"{name} after / g": after}


def unfold(me, title):
    me.settle()
    me.page.get_by_text(title, exact=True).locator("visible=true").first.click()


def name(me, label, text, then):
    me.field(label).fill(text)
    me.field(label).press("Tab")
    me.sees(then)
    me.settle()


def mark(me, pressure, temperature, then, kind=None):
    """With F2, from inside the field."""
    if kind:
        me.page.get_by_role("radio", name=kind, exact=True).click()
        me.button(f"Mark {kind} point").wait_for()
    me.settle()
    field = me.field(P).element_handle()
    me.fill({T: temperature, P: pressure})
    me.page.keyboard.press("F2")
    me.sees(then)
    me.page.wait_for_function("field => !field.isConnected", arg=field)
    me.settle()


def answer(me, label, then):
    me.button(label).click()
    me.sees(then)
    me.settle()


def amber(me, text):
    expect(me.page.get_by_test_id("stAlertContentWarning").filter(has_text=text)).to_be_visible()


def test_a_co2_series_by_additions_runs_through_bubble_critical_and_dew_points(tmp_path, visit):
    with at_the_bench(tmp_path, visit, VIEW_CELL | {"view_cell": {"repeats": 1}}) as (me, store):
        name(me, "Component 1", "CO2", then="carbon dioxide, CAS 124-38-9, 44.0095 g/mol")
        name(me, "Component 2", "ethanol", then="CAS 64-17-5")
        weighings = weighed("Component 1", "210.00", "205.60") | weighed("Component 2", "0", "1.1517")
        me.submit("Save loading", weighings, then="Loading 1: x1 = 0.79997 ± 0.00015")
        me.page.get_by_text("I vouch for equilibrium").click()
        mark(me, 9.1, 323.15, then="(equilibrium vouched for by the operator)")
        mark(me, 10.4, 333.15, then="Point 2 is recorded")
        me.sees("its temperatures are fitted together")
        me.sees(re.compile(r"n = 2: k12 = "))
        for number, kind, cylinder, pressure in [(2, "critical", 202.85, 10.7), (3, "dew", 170.05, 9.6)]:
            unfold(me, "Add to this loading")
            before = "205.60" if number == 2 else "202.85"
            me.submit("Save addition", weighed("CO2", before, cylinder), then=f"Loading {number}: x1 = ")
            mark(me, pressure, 333.15, then=f"a {kind} point", kind=kind)
        me.sees_point(3), me.sees_point(4)
        table = me.journal_table().lower()
        rows = store.rows("SELECT kind, x1, y1 FROM points")
    # 7.15 g and then 39.95 g of CO2, with 0.025 mol of ethanol.
    assert rows[2:] == [
        ("critical", pytest.approx(0.86664, abs=1e-5), None),
        ("dew", None, pytest.approx(0.97320, abs=1e-5)),
    ]
    assert [text for text in ("bubble", "critical", "dew", "0.8666", "0.97319") if text not in table] == [], (
        table
    )


def test_a_polymers_cloud_points_go_from_an_unknown_name_to_their_table(tmp_path, visit):
    with at_the_bench(tmp_path, visit, VIEW_CELL | {"view_cell": {"repeats": 1}}) as (me, store):
        name(me, "Component 1", "polyethylene glycol", then="reads as a polymer")
        name(me, "Component 2", "CO2", then="CAS 124-38-9")
        name(me, "Component 3", "ethanol", then="CAS 64-17-5")
        me.fill(weighed("Component 1", 0, "0.5000"))
        unfold(me, "Add polyethylene glycol as your own substance")
        me.submit("Save substance", {"Supplier": "Merck & Co", "Purity": "0.99"}, then="(your own), no CAS")
        rest = weighed("Component 2", "207.50", "200.00") | weighed("Component 3", 0, "2.0000")
        me.submit("Save loading", rest, then="Loading 1: w1 = 0.0500")
        mark(me, 18.2, 313.15, then="a cloud point", kind="cloud")
        mark(me, 21.5, 323.15, then="Point 2 is recorded")
        me.sees_point(2)
        table = me.journal_table()
        me.sees_point(1)
        shares = store.rows("SELECT component, mass_fraction FROM compositions WHERE point = 1")
    assert dict(shares) == pytest.approx({"polyethylene glycol": 0.05, "CO2": 0.75, "ethanol": 0.2})
    assert [text for text in ("polyethylene glycol", "loud", "0.0500", "18.2") if text not in table] == [], (
        table
    )


def test_a_new_users_mistakes_at_the_cell_are_asked_about_and_mended(tmp_path, visit):
    def left_open_last_week(desk):
        procedure.enter_loading(desk, ["CO", "DMF"], [(0, 0.004401), (0, 0.0073094)])
        procedure.mark_bubble(desk, 3.05e6, 313.15, at=desk.now() - WEEK)

    with at_the_bench(tmp_path, visit, VIEW_CELL, left_open_last_week) as (me, store):
        me.sees("will not be averaged with a new mark")
        for quantity in ("Pressure", "Temperature"):
            expect(me.page.get_by_label(re.compile(rf"^{quantity}\b.* / "))).to_have_count(1)
        mark(me, 451, 40, then="Is the pressure really 451 MPa?")
        answer(me, "I meant 451 psi", then="Is the temperature really 40 K?")
        assert len(Mark.where(store)) == 1
        answer(me, "I meant 40 °C", then="Repeat 1 of 2: bubble, 3.110 MPa at 313.15 K")
        answer(me, "Undo", then="Undone: 3.110 MPa")

        mark(me, 4.44, 323.15, then="Repeat 1 of 2")
        mark(me, 44.5, 323.15, then="I meant 4.45 MPa")
        answer(me, "Keep it", then="Point 2 is recorded")
        amber(me, "repeats disagree")
        me.button("Correct").click()
        me.fill({"Right pressure, absolute / MPa": 4.45})
        answer(me, "Save the correction", then="Point 2 is recorded: 4.445")
        trace = trace_figure(
            store,
            "pressure",
            "pressure",
            *store.rows("SELECT time - 600, time + 600 FROM marks")[-1],
            key="",
            simulated=False,
        )
        assert max(max(series.y) for series in trace.series) == 4.45e6

        mark(me, 5.57, 323.15, then="Is this a new loading?")
        unfold(me, "New loading")
        weighings = weighed("Component 1", 0, "6.6015") | weighed("Component 2", 0, "7.3094")
        me.submit("Save loading", weighings, then="Loading 2: x1 = 0.702")
        mark(me, 5.58, 323.15, then="Point 3 is recorded: 5.575")

        me.open("History")
        unfold(me, "Rename a component")
        name(me, "Its right name", "CO2", then="carbon dioxide, CAS 124-38-9")
        me.page.get_by_text("Also in our other runs").click()
        me.page.get_by_role("button", name="Rename", exact=True).click()
        me.sees("Run 2 is now CO2 + DMF")
        me.choose("Run", "1: CO2 + DMF")
        me.sees("Correct the weighings")
        unfold(me, "Move marks to another loading")
        me.button("Move the marks").scroll_into_view_if_needed()  # scrolling would close an open list
        me.choose("Marks", "1: bubble, 3.050 MPa at 313.15 K, point 1")
        me.page.keyboard.press("Tab")
        expect(me.page.get_by_role("combobox", name="To loading")).to_have_value(re.compile("^2: CO2"))
        answer(me, "Move the marks", then="Moved to loading 2.")
        found = [(point.run, point.P, point.x1) for point in Point.where(store)]
        changes = [change.text for change in RunChange.where(store, run=1)]
    assert found == [
        pytest.approx(row, rel=1e-4) for row in [(2, 3.05e6, 0.6), (1, 4.445e6, 0.5), (2, 5.575e6, 0.6)]
    ]
    assert changes[-2:] == ["CO renamed CO2", "mark 1 moved from loading 1 to loading 2"]


def test_760_on_a_still_and_a_density_mixtures_weighing_are_mended(tmp_path, visit):
    def with_a_mixture(desk):
        runs.start_run(desk, ["water", "methanol"])
        mixture = samples.add_weighed(desk, "mixture", [(0, 0.0018015), (0, 0.032042)])
        samples.type_reading(desk, mixture.id, 880.0, 293.15)

    with at_the_bench(tmp_path, visit, STILL, with_a_mixture) as (me, store):
        me.submit("Draw samples", {"Pressure, absolute / kPa": 760, T: 350}, then="usually shows")
        answer(me, "I meant 760 Torr", then="Draw 1: 101.325 kPa")
        amber(me, "taken outside equilibrium")
        me.open("History")
        unfold(me, "Correct a mixture's weighings")
        me.submit("Correct", {"methanol after / g": 3.2042}, then="Corrected: mixture 1, x1 = 0.49999")
        assert pytest.approx(0.5, abs=1e-5) == Point.get(store, 1).x1
        assert "32.0420" in RunChange.last(store).text
