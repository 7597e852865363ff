"""Coverage of a Peng-Robinson fit's 95 % intervals: `python -m tests.benchmarks.bubble_coverage`."""

from analysis.fitting.objectives import OBJECTIVES
from tests.analysis.models.eos.coverage import coverage

if __name__ == "__main__":
    print("500 synthetic repeats of 12 points; the target is 92 to 98 %")
    for objective in OBJECTIVES:
        shares = coverage(objective, repeats=500)
        print(f"{objective:12}", *(f"{name} {share:.1%}" for name, share in shares.items()), flush=True)
