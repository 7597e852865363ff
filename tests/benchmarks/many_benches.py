"""A real Prometheus, with the manual's configuration and rules, watches twenty benches. One is killed."""

import json
import shutil
import subprocess
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from tests.commands import free_port, is_listening, running, wait_for
from tests.daq.stepped import VIEW_CELL, Emulated, write_bench_file

BENCHES = 20


def ask(query):
    with build_opener(ProxyHandler({})).open(
        f"http://{page}/api/v1/query?{urlencode({'query': query})}"
    ) as reply:
        return [one["metric"] for one in json.load(reply)["data"]["result"]]


def is_ready():
    try:
        return len(ask('tieline_reading{channel="pressure"}')) == BENCHES
    except OSError:
        return False


with tempfile.TemporaryDirectory() as name, ExitStack() as cleanup:
    root, services, targets = Path(name), [], []
    for number in range(BENCHES):
        (folder := root / str(number)).mkdir()
        write_bench_file(
            cleanup.enter_context(Emulated(VIEW_CELL, time.monotonic)).document, folder / "bench.toml"
        )
        where = f"127.0.0.1:{(port := free_port())}"
        services.append(
            cleanup.enter_context(running(folder, "run", "bench.toml", "--no-dashboard", "--metrics", where))
        )
        wait_for(lambda port=port: is_listening(port), "a bench")
        targets.append({"targets": [where], "labels": {"bench": f"bench {number}"}})

    shutil.copytree(Path(__file__).parents[2] / "docs" / "prometheus", root, dirs_exist_ok=True)
    settings = root / "prometheus.yml"
    before, found, _ = settings.read_text(encoding="utf-8").partition("static_configs:")
    settings.write_text(f"{before}{found} {json.dumps(targets)}\n", encoding="utf-8")
    page = f"127.0.0.1:{free_port()}"
    flags = [
        f"--config.file={settings}",
        f"--storage.tsdb.path={root / 'data'}",
        f"--web.listen-address={page}",
    ]
    prometheus = cleanup.enter_context(subprocess.Popen(["prometheus", *flags], stderr=subprocess.DEVNULL))
    cleanup.callback(prometheus.kill)

    wait_for(is_ready, "every bench's reading", seconds=120)
    time.sleep(20)
    quiet = ask("ALERTS")
    services[7].kill()
    killed = time.monotonic()
    firing = wait_for(lambda: ask('ALERTS{alertstate="firing"}'), "the alert", seconds=120)
    print(f"{BENCHES} benches scraped, with {len(quiet)} alerts.")
    print(f"{time.monotonic() - killed:.0f} s after bench 7 was killed:")
    print(*(f"{alert['alertname']}: {alert['bench']}" for alert in firing), sep="\n")
    print(f"{len(ask('tieline_reading'))} readings are left, of {2 * BENCHES}.")
