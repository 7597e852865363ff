"""Whole commands against importing pandas and scipy.optimize, in CPU time, taking turns."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

from tests.commands import TIELINE

DATA = [Path(__file__).parents[2] / "analysis" / "examples" / "co2_dmf_bubble.csv", "--components", "CO2,DMF"]
COMMANDS = {
    "imports": [sys.executable, "-c", "import pandas, scipy.optimize"],
    "--help": [TIELINE, "--help"],
    "fit bubble": [TIELINE, "fit", "bubble", *DATA],
    "compare bubble": [TIELINE, "compare", "bubble", *DATA],
}
TARGETS = [("--help", "imports", 0.33), ("fit bubble", "imports", 1.3), ("compare bubble", "fit bubble", 3.0)]


def seconds(command, environment):
    before = psutil.Process().cpu_times()
    subprocess.run(command, check=True, capture_output=True, env=environment)
    after = psutil.Process().cpu_times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main(rounds=7):
    with tempfile.TemporaryDirectory() as folder:
        # An installed package has its bytecode. The first round, which writes it, does not count.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
        environment.setdefault("PYTHONPYCACHEPREFIX", folder)
        times = [{n: seconds(c, environment) for n, c in COMMANDS.items()} for _ in range(rounds + 1)][1:]
    for ours, theirs, target in TARGETS:
        taken, ratio = (
            statistics.median(t[ours] / (t[theirs] if over else 1) for t in times) for over in (0, 1)
        )
        print(f"{ours:15}{taken:6.2f} s {ratio:5.2f} x {theirs} (target: at most {target})")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
