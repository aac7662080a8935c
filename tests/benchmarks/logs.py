"""Time and memory to read and to convert a log of 70 channels at 1 Hz. Usage: python -m tests.benchmarks.logs [DAYS]"""

import datetime
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

CHANNELS = 70
READ = "import sys; from daq.tables.logs import open_log; [0 for _ in open_log(sys.argv[1]).blocks()]"


def write_log(path, days, *, european):
    readings = np.random.default_rng(0).normal(50, 10, (1000, CHANNELS))
    rows = [",".join(f"{value:.4f}" for value in row) for row in readings]
    start, pattern = datetime.datetime(2024, 5, 20), "%d/%m/%Y %H:%M:%S" if european else "%Y-%m-%dT%H:%M:%S"
    marks = str.maketrans(",.", ";,") if european else {}
    with path.open("w", encoding="utf-8") as file:
        file.write((",".join(["time", *(f"T{n} [degC]" for n in range(CHANNELS))]) + "\n").translate(marks))
        for n in range(days * 86_400):
            file.write(f"{start + datetime.timedelta(seconds=n):{pattern}},{rows[n % 1000]}\n".translate(marks))


def measure(title, *arguments):
    began, peak, processor = time.perf_counter(), 0, 0.0
    process = psutil.Popen([sys.executable, *map(str, arguments)], stderr=subprocess.DEVNULL)
    while process.poll() is None:
        peak, processor = max(peak, process.memory_info().rss), sum(process.cpu_times()[:2])
        time.sleep(0.02)
    assert process.returncode == 0
    print(f"{title}: {time.perf_counter() - began:.1f} s, {processor:.1f} s of processor time, {peak / 1e6:.0f} MB")


def main(days):
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        write_log(log, days, european=True)
        measure("Read, with decimal commas", "-c", READ, log)
        write_log(log, days, european=False)
        measure("Read", "-c", READ, log)
        for ending in ("csv", "parquet"):
            measure(f"Convert to {ending}", "-m", "daq", "convert", log, "--out", Path(folder, f"out.{ending}"))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
