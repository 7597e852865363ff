import json
import socket
import subprocess
import sys
import time

import pytest

from daq.store.database import Store
from daq.store.live import read_live
from tests.commands import free_port, is_listening, press_ctrl_c, running, wait_for
from tests.daq.stepped import INSTRUMENTS, VIEW_CELL, Emulated, write_bench_file


@pytest.fixture
def rig(tmp_path):
    quick = {name: entry | {"interval": "0.1 s"} for name, entry in INSTRUMENTS.items()}
    with Emulated(VIEW_CELL | {"instruments": quick}, time.monotonic) as rig:
        write_bench_file(rig.document, tmp_path / "bench.toml")
        yield rig


def test_ctrl_c_stops_everything_and_loses_nothing_even_beside_the_users_own_analysis_py(rig, tmp_path):
    for name in ("analysis", "dashboard", "daq", "instruments"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    served = []
    rig.truth["gauge"] = lambda now: served.append(now) or 5e6
    port = free_port()
    with running(tmp_path, "run", "bench.toml", "--port", port) as process:
        wait_for(lambda: is_listening(port) and len(served) > 10, "the dashboard")
        assert not is_listening(port, "127.0.0.2") or sys.platform != "linux"
        assert press_ctrl_c(process) == 0
    output = (tmp_path / "output.txt").read_text(encoding="utf-8")
    assert "Everything is in" in output
    assert "Traceback" not in output
    assert not is_listening(port)
    with Store(tmp_path / "bench.db") as store:
        stored = store.scalar("SELECT count(*) FROM readings WHERE channel = 'pressure'")
        assert not read_live(store).running
    assert stored == len(served) - 1  # the first only tried the connection


def test_check_reads_every_instrument_and_names_the_one_that_fails(rig, tmp_path, tieline):
    assert "temperature: 313.1" in tieline("check", tmp_path / "bench.toml").output
    rig.emulators["gauge"].inject("garbage")
    output = tieline("check", tmp_path / "bench.toml", code=2).output
    assert "FAILED  gauge" in output
    assert "ok      temperature" in output
    assert not (tmp_path / "bench.db").exists()


def test_bad_arguments_get_a_message(rig, tmp_path, tieline):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert (
            "cannot listen"
            in tieline("run", tmp_path / "bench.toml", "--port", busy.getsockname()[1], code=2).output
        )
    assert "no Tieline database" in tieline("dashboard", tmp_path / "typo.db", code=2).output
    assert "--speed" in tieline("demo", "--speed", "fast", code=2).output
    assert "does not exist" in tieline("run", tmp_path / "nothing.toml", code=2).output


def test_help_loads_no_heavy_library():
    script = (
        "import json, sys; from daq.cli.main import tieline; tieline(['--help'], standalone_mode=False);"
        "print(json.dumps(list(sys.modules)))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pydantic", "streamlit", "serial"} & set(json.loads(output.splitlines()[-1]))
