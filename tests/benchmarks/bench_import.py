"""A 100,000 x 20 workbook against pandas with openpyxl, and how time and memory grow with the rows."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xlsxwriter

# Each reading has a process of its own, so that its peak memory can be measured (Linux only).
MEASURE = """
import json, sys, time
{imports}
peak = lambda: next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 1024
before, start = peak(), time.perf_counter()
{work}
print(json.dumps([time.perf_counter() - start, peak() - before, shape]))
"""
OURS = MEASURE.format(
    imports="from ratesdesk.core import ImportOptions, Progress; from ratesdesk.files import file_source, read_dataset",
    work="shape = read_dataset(file_source(sys.argv[1]), ImportOptions(), Progress()).history.values.shape",
)
PANDAS = MEASURE.format(
    imports="import pandas, openpyxl",
    work="shape = pandas.read_excel(sys.argv[1], engine='openpyxl', index_col=0).shape",
)


def write(path, rows, percent_format=False):
    """Simulated daily rates: a date and 19 tenors."""
    rng = np.random.default_rng(1)
    rates = (3 + np.sin(np.arange(rows) / 900)[:, None] + 0.02 * rng.standard_normal((rows, 19))).round(4)
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        date_style = book.add_format({"num_format": "yyyy-mm-dd"})
        rate_style = book.add_format({"num_format": "0.00%"}) if percent_format else None
        sheet.write_row(0, 0, ["Date", *(f"{year}Y" for year in range(1, 20))])
        for row, values in enumerate((rates / 100 if percent_format else rates).tolist(), start=1):
            sheet.write_number(row, 0, 1000 + row, date_style)
            sheet.write_row(row, 1, values, rate_style)


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(code, path, rows, repeats):
    """The cost of the quickest of several readings."""
    runs = [json.loads(subprocess.check_output([sys.executable, "-c", code, path])) for _ in range(repeats)]
    seconds, megabytes, shape = min(runs)
    assert shape == [rows, 19], shape
    return Cost(seconds, megabytes)


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "rates.xlsx")
        write(path, 10_000)
        small = measure(OURS, path, 10_000, repeats=3)
        for label, percent_format in (("percent-formatted cells", True), ("plain numbers", False)):
            write(path, 100_000, percent_format)
            large = measure(OURS, path, 100_000, repeats=3)
            peer = measure(PANDAS, path, 100_000, repeats=2)
            speed_up = peer.seconds / large.seconds
            print(f"  100,000 x 20, {label}: {large.seconds:.2f} s, pandas {peer.seconds:.2f} s: {speed_up:.1f}x")
    print(
        f"  10,000 rows: {small.seconds:.2f} s, {small.megabytes:.0f} MB. "
        f"100,000 rows: {large.seconds:.2f} s, {large.megabytes:.0f} MB."
    )
    time_growth = large.seconds / small.seconds
    memory_growth = large.megabytes / small.megabytes
    print(f"  Ten times the rows: {time_growth:.1f}x the time, {memory_growth:.1f}x the memory")
