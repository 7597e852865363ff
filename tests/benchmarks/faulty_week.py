"""A simulated week of every polled driver, with every fault of each injected several times."""

import tempfile
from pathlib import Path

import pytest

from tests.daq.faulty import run_with_faults
from tests.instruments.wired_emulators import use_wired_emulators

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        use_wired_emulators(patch)
        wrong, injected, unnoticed, stored = run_with_faults(Path(folder), rounds=4, healthy_polls=15)
    times = [time for time, _, _ in stored]
    print(f"{(max(times) - min(times)) / 86400:.1f} days, {len(stored)} readings, faults: {dict(injected)}")
    print(f"wrong values stored: {len(wrong)} {wrong[:5]}")
    print(f"faults that left no gap, or no recovery: {len(unnoticed)} {unnoticed[:5]}")
