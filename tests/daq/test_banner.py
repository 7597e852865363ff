"""Whatever the state, the banner's word, its next step and the tiles agree."""

import random
from typing import get_args

import pytest

from analysis.equilibrium import Status
from analysis.equilibrium.status import State
from analysis.notices import Notice
from analysis.units import DisplayUnits
from daq.display.banner import banner_of
from daq.display.status import channel_verdict
from daq.procedures import measuring, runs, samples
from daq.rigs.view_cell.procedure import enter_loading
from daq.store import requests
from daq.store.live import RigState, read_live
from daq.store.series import Phase, Series, write_series
from tests.daq.stepped import STILL, VIEW_CELL, SteppedBench

UNITS, START_IT = DisplayUnits(), Notice("banner.press-start")
NOTES = [None, Notice("series.dial", values=["40 °C"])]


def any_state(rig, sample, pick):
    live = read_live(rig.store)
    state = pick(["waiting", "holding", "ready", "ready"])
    settling = [] if state != "waiting" else [pick(rig.workbench.bench.must_settle)]
    live.rig, live.running = RigState(state=state, waiting_for=settling), pick([True] * 9 + [False])
    for name, channel in live.channels.items():
        if channel.status and (name in settling or name not in rig.workbench.bench.must_settle):
            states = [one for one in get_args(State) if one != "steady" or name not in settling]
            channel.status = Status(pick(states), rate=1.0, noise=1.0)
    phase, safe = pick(get_args(Phase)), pick(["", "", "", "pending"])
    series = Series(number=1, steps=[{"temperature": 313.15}], trim=False, phase=phase, safe=safe)
    write_series(rig.store, series.model_copy(update={"note": pick(NOTES)}), revises=False)
    measuring.cancel_measurement(rig.workbench)
    if sample and pick([True, False, False]):
        requests.submit(rig.store, live.time, "measure", sample=sample.id)
    return live


@pytest.mark.parametrize("document", [VIEW_CELL, STILL])
def test_the_banner_never_contradicts_itself(document, tmp_path, monkeypatch):
    monkeypatch.setattr("daq.store.live.SILENT_AFTER", 1e9)
    pick, seen, sample = random.Random(1).choice, set(), None
    with SteppedBench(document, tmp_path, gauge=101325.0) as rig:
        if document is STILL:
            runs.start_run(rig.workbench, ["ethanol", "water"])
            sample = samples.add_known(rig.workbench, "standard", 0.5)
        else:
            enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
        rig.run(200)
        for _ in range(100):
            live = any_state(rig, sample, pick)
            verdict, step = banner_of(rig.workbench, live, UNITS, lambda: START_IT)
            word = verdict.word.split()[0]
            tiles = {channel_verdict(rig.workbench.bench, live, name, UNITS).level for name in live.channels}
            seen.add(word)
            assert (step is START_IT) == (verdict.word == "NOT LOGGING")
            assert not (word == "READY" and step.startswith(("Wait", "Keep", "While you wait", "Set ")))
            assert word == "READY" or not step.startswith(("Record", "Draw", "Lower the pressure"))
            assert not (verdict.detail.startswith(("At equilibrium", "Steady")) and tiles & {"wait", "bad"})
    assert seen == {"READY", "HOLDING", "WAITING", "NOT"}
