"""Kills the service 100 times at random moments, on one database."""

import random
import tempfile
from pathlib import Path

from tests.daq.killing import kill_once

if __name__ == "__main__":
    moments = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        outcomes = [kill_once(Path(folder), moments.uniform(0, 1.5)) for _ in range(100)]
    integrity, confirmed, lost, seconds = zip(*outcomes, strict=True)
    print(f"integrity_check ok: {integrity.count('ok')} of {len(outcomes)}")
    print(f"confirmed marks and points lost: {sum(map(len, lost))} of {sum(map(len, confirmed))}")
    print(f"oldest lost reading, before the kill: {max(seconds):.2f} s (target: at most 1 s)")
