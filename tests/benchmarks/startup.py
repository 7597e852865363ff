"""`tieline --help` against importing pandas and scipy.optimize."""

import statistics
import subprocess
import sys
import time

from tests.commands import TIELINE


def median_time(command):
    def once():
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - began

    return statistics.median(once() for _ in range(9))


if __name__ == "__main__":
    ours = median_time([TIELINE, "--help"])
    theirs = median_time([sys.executable, "-c", "import pandas, scipy.optimize"])
    print(f"{ours:.3f} s against {theirs:.3f} s: {ours / theirs:.2f} (target: under 0.33)")
