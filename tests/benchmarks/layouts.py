"""Known points in 3000 random layouts, among foreign rows. None may give other points."""

import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from tests.analysis.files.layouts import laid_out, outcome

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        counts = Counter()
        for seed in range(3000):
            laid = laid_out(Random(seed))
            counts[outcome(laid, Path(folder, "data")), "remark" in laid.features] += 1
    for (result, has_remark), count in sorted(counts.items()):
        print(f"{count} {result}" + (", with rows under a remark that names no system" if has_remark else ""))
