import math

import pytest

from daq.display.status import channel_verdict, rig_verdict
from tests.daq.stepped import START, VIEW_CELL


def words(rig):
    service = rig.service
    live = service.live(rig.clock.time)
    tiles = {name: channel_verdict(service.bench, live, name, service.units).word for name in live.channels}
    return rig_verdict(service.bench, live, service.units).detail, tiles


def test_a_new_set_point_withdraws_the_verdict_and_the_step_shows_the_lag(bench):
    rig = bench(VIEW_CELL)
    rig.run_until_ready()
    monitor, began = rig.service.rig, rig.clock.time
    rig.truth["thermometer"] = lambda time: 318.15 - 5 * math.exp((began - time) / 100)
    monitor.begin_step(began)
    assert (monitor.state.state, monitor.lag) == ("waiting", None)
    rig.run_until_ready()
    monitor.begin_step(rig.clock.time)
    assert monitor.lag == pytest.approx(100, rel=0.15)
    monitor.forget_lags()
    assert monitor.lag is None


@pytest.mark.parametrize("hold", ["0 s", "1 h"])
def test_the_banner_never_contradicts_a_tile(bench, hold):
    rig = bench(VIEW_CELL | {"equilibrium": {"hold": hold}})
    rig.run(200)
    banner, tiles = words(rig)
    assert set(tiles.values()) == {"steady"}
    assert banner in ("At equilibrium.", "Steady; the hold time is running.")
    rig.truth["gauge"] = lambda time: 5e6 + 1e3 * (time - START)
    rig.run(100)
    banner, tiles = words(rig)
    assert banner == f"temperature: steady · pressure: {tiles['pressure']} (not waited for)"
    assert tiles["pressure"] == "drifting"
    rig.service.channels["temperature"].fail(rig.clock.time, "timeout")
    assert words(rig)[0].startswith("temperature: no reading")
