"""Time and memory for a logger file ten times larger. The target is at most twelve times."""

import multiprocessing
import resource
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from analysis.export.formats import write_readings
from analysis.files import ReadOptions, read_trace

ROWS = 10_000


def write_log(path, count):
    start = datetime(2024, 10, 20)
    with path.open("w", encoding="utf-8") as file:
        file.write("date;P (bar);T1 (°C);T2 (°C)\n")
        for row in range(count):
            moment = start + timedelta(seconds=row)
            file.write(f"{moment:%d/%m/%Y %H:%M:%S};69,{row % 9973:04};40,{row % 97:02};40,{row % 89:02}\n")


def read_log(folder, count):
    assert len(read_trace(folder / f"{count}.log", "P").times) == count


def export_csv(folder, count, format="csv"):
    rows = ((1.7e9 + row, "cell", "pressure", 6.9e6 + row / 7, None) for row in range(count))
    write_readings(rows, folder / f"{count}.{format}", format)


def export_xlsx(folder, count):
    export_csv(folder, count, "xlsx")


def read_xlsx(folder, count):
    trace = read_trace(folder / f"{count}.xlsx", "value", ReadOptions(where=("channel=cell",)))
    assert len(trace.times) == count


def measure(job, folder, count):
    """Processor seconds, and the peak memory of a process that does nothing else."""
    before, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    job(folder, count)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # The small job runs ten times, so that both timings are as long and as noisy.
    repeats = 10 * ROWS // count
    for _ in range(repeats - 1):
        job(folder, count)
    return (time.process_time() - began) / repeats, before, peak


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as name,
        multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool,
    ):
        sizes = (ROWS, 10 * ROWS)
        for count in sizes:
            write_log(Path(name) / f"{count}.log", count)
        for job in (read_log, export_csv, export_xlsx, read_xlsx):
            (t1, idle1, peak1), (t2, idle2, peak2) = (
                pool.apply(measure, (job, Path(name), n)) for n in sizes
            )
            print(
                f"{job.__name__}: {sizes[1] / t2:,.0f} rows/s; time × {t2 / t1:.1f}; "
                f"memory × {peak2 / peak1:.2f}, above idle × {(peak2 - idle2) / max(peak1 - idle1, 1):.1f}"
            )
