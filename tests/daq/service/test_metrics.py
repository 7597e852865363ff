import re
import socket
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest
from prometheus_client.parser import text_string_to_metric_families

from daq.service.metrics import metrics_server
from daq.store import events, live
from tests.commands import free_port
from tests.daq.stepped import VIEW_CELL, with_channels

RULES = Path(__file__).parents[3] / "docs" / "prometheus" / "tieline-rules.yml"


@pytest.fixture
def watched(bench):
    rig = bench(with_channels(VIEW_CELL, pressure={"alarm_above": "6 MPa"}) | {"name": 'Cell "A"\\1'})

    def scrape():
        with build_opener(ProxyHandler({})).open(f"http://127.0.0.1:{port}/metrics") as reply:
            families = text_string_to_metric_families(reply.read().decode())
        return {(one.name, *one.labels.values()): one.value for family in families for one in family.samples}

    with metrics_server("127.0.0.1", port := free_port()) as offer:
        offer(rig.service)
        yield rig, scrape


def test_readings_verdicts_and_alarms_are_served(watched):
    rig, scrape = watched
    rig.run_until_ready()
    now = scrape()
    assert now["tieline_reading", "pressure", "Pa"] == pytest.approx(5e6, rel=1e-3)
    assert now["tieline_reading", "temperature", "K"] == pytest.approx(313.15, abs=0.02)
    assert now["tieline_verdict", "pressure", "steady"] == now["tieline_equilibrium",] == 1
    assert now["tieline_bench_info", 'Cell "A"\\1', "view-cell", "false"] == 1
    assert not any(value for key, value in now.items() if key[0] == "tieline_alarms")
    assert set(re.findall(r"tieline_\w+", RULES.read_text(encoding="utf-8"))) <= {key[0] for key in now}

    rig.truth["gauge"] = 7e6
    rig.run(4)
    rig.truth["gauge"] = 5e6
    rig.run(60)
    assert scrape()["tieline_alarms", "limit"] == 1  # it has passed, but nobody has seen it
    events.acknowledge_alarms(rig.store, rig.clock.time)
    assert scrape()["tieline_alarms", "limit"] == 0


def test_a_gap_is_absent_from_its_first_failed_poll(watched):
    rig, scrape = watched
    rig.run(20)
    rig.emulators["gauge"].inject("garbage")
    rig.run(2)
    now = scrape()
    assert ("tieline_reading", "pressure", "Pa") not in now
    assert ("tieline_reading", "temperature", "K") in now
    assert now["tieline_reading_age_seconds", "pressure"] >= 2


def test_a_service_that_stores_nothing_gives_no_readings_or_verdicts(watched, monkeypatch):
    rig, scrape = watched
    rig.run_until_ready()
    later = live._wall() + 100
    monkeypatch.setattr(live, "_wall", lambda: later)
    now = scrape()
    assert now["tieline_commit_age_seconds",] >= 100
    assert {key[0] for key in now} == {"tieline_bench_info", "tieline_alarms", "tieline_commit_age_seconds"}


def test_a_missing_address_or_a_busy_port_stops_the_start(tmp_path, tieline):
    demo = ("demo", "--no-dashboard", "--db", tmp_path / "demo.db", "--metrics")
    for mistake in ("9650", ":9650", "127.0.0.1", "127.0.0.1:99999"):
        assert "--metrics takes an address" in tieline(*demo, mistake, code=2).output
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert "cannot be served" in tieline(*demo, f"127.0.0.1:{busy.getsockname()[1]}", code=2).output
    assert not (tmp_path / "demo.db").exists()
