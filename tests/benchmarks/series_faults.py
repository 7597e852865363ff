"""Series with a fault at a random moment: python -m tests.benchmarks.series_faults [COUNT [FIRST_SEED]]"""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pytest

from tests.daq.faulty_series import FAULTS, faulty_series
from tests.instruments.wired_emulators import use_wired_emulators

_IN_MEMORY = Path("/dev/shm")  # where there is one, commits cost no time


def main(count=1000, first=0):
    outcomes = []
    for seed in range(first, first + count):
        parent = _IN_MEMORY if _IN_MEMORY.is_dir() else None
        with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory(dir=parent) as folder:
            use_wired_emulators(patch)
            outcomes.append(outcome := faulty_series(Path(folder), seed))
        if outcome.wrongs:
            print(f"seed {seed}: {outcome}", flush=True)
    print("fault        series  halted  points  worst miss / K  highest P / limit")
    for fault in FAULTS:
        if own := [outcome for outcome in outcomes if outcome.fault == fault]:
            halted, points = sum(one.phase == "halted" for one in own), sum(one.points for one in own)
            miss, share = max(one.worst_miss for one in own), max(one.pressure_share for one in own)
            print(f"{fault:12} {len(own):6} {halted:7} {points:7} {miss:15.3f} {share:18.2f}")
    wrongs = Counter(wrong for outcome in outcomes for wrong in outcome.wrongs)
    print(f"{dict(wrongs) or 'Nothing went wrong'}; {time.process_time():.0f} s of CPU")
    return bool(wrongs)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
