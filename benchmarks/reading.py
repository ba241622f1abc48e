"""Measure the time and the memory that `read_series` takes: ``python benchmarks/reading.py [ROWS]``."""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from prutf import read_series

MEGABYTE = 1_000_000
# Each file is read in a new process, whose peak owes nothing to the writing of the file. Linux reports it.
READ_AND_REPORT = """
import re, sys, time, prutf

def peak():
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])

before, start = peak(), time.process_time()
series = prutf.read_series(sys.argv[1])
print(before, peak(), time.process_time() - start, len(series), series.sum())
"""


def layouts(values: np.ndarray, folder: Path) -> Iterator[tuple[str, Path, np.ndarray]]:
    """Write the values in each layout in turn, and give its name, its path and what it should read as."""
    path = folder / "series.csv"
    minutes = pd.date_range("2020-01-01", periods=len(values), freq="min")
    np.savetxt(path, values, fmt="%.2f")
    yield "one column", path, values
    pd.Series(values, name="y").to_csv(path, index_label="t")
    yield "counter and value", path, values
    pd.Series(values, minutes, name="y").to_csv(path, index_label="time")
    yield "ISO times", path, values
    euros = [f"{value:,.2f} €".translate(str.maketrans(",.", ".,")) for value in values]
    german = pd.Series(euros, minutes.strftime("%d.%m.%Y %H:%M"), name="Preis")[::-1]
    german.to_csv(path, sep=";", index_label="Datum", encoding="utf-16")
    yield "UTF-16, day first, 1.234,50 €, newest first", path, values
    parts = pd.DataFrame(
        {part: getattr(minutes, part) for part in ["year", "month", "day", "hour", "minute"]}
    )
    flags = np.where(np.arange(len(values)) % 100, "", "*")
    parts.assign(y=np.char.add(values.astype(str), flags)).to_csv(path, sep=" ", header=False, index=False)
    yield "no header, the time in five columns, flags", path, values
    pd.Series(values, minutes.strftime("%Y%m%d%H%M"), name="y").to_csv(path, index_label="stamp")
    yield "times such as 202401311430", path, values
    path, tenth = folder / "series.xlsx", len(values) // 10
    pd.Series(values, minutes, name="y").iloc[:tenth].to_excel(path, index_label="time")
    yield "xlsx", path, values[:tenth]


def large_files(folder: Path) -> Iterator[tuple[str, Path, np.ndarray]]:
    """Write plain files of about 40 MB in turn, and give each one's name, path and values."""
    random = np.random.default_rng(0)
    path = folder / "large.csv"
    values = random.integers(100, 900, 10_000_000)
    pd.Series(values).to_csv(path, header=False, index=False)
    yield "one column of three figures", path, values
    values = random.normal(0, 100, 4_000_000).round(5)
    pd.Series(values, name="y").to_csv(path, index=False)
    yield "one column, nearly all distinct", path, values
    values = random.normal(50, 10, 3_000_000).round(2)
    pd.Series(values, name="y").to_csv(path, index_label="t")
    yield "counter and value", path, values
    values = values[:1_550_000]
    minutes = pd.date_range("2020-01-01", periods=len(values), freq="min")
    pd.Series(values, minutes, name="y").to_csv(path, index_label="time")
    yield "ISO times and value", path, values


def print_speed(rows: int, folder: Path) -> None:
    """Print the processor time of each layout, having checked what was read."""
    values = np.random.default_rng(0).normal(0, 2000, rows).round(2)
    print("| Layout | Rows | CPU seconds |\n|---|--:|--:|")
    for name, path, expected in layouts(values, folder):
        start = time.process_time()
        series = read_series(path)
        seconds = time.process_time() - start
        np.testing.assert_array_equal(series, expected)
        print(f"| {name} | {len(series):,} | {seconds:.1f} |", flush=True)


def print_memory(folder: Path) -> None:
    """Print the peak memory of a process that reads each large file, and how much of it the reading adds."""
    print("| Layout | Rows | File, MB | Peak, MB | Added by reading, MB | Added / file | CPU seconds |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, path, expected in large_files(folder):
        report = subprocess.check_output([sys.executable, "-c", READ_AND_REPORT, path], encoding="utf-8")
        before, peak, seconds, rows, total = map(float, report.split())
        np.testing.assert_allclose([rows, total], [len(expected), expected.sum()])
        size = path.stat().st_size
        added = peak - before
        megabytes = " | ".join(f"{count / MEGABYTE:.0f}" for count in (size, peak, added))
        print(f"| {name} | {rows:,.0f} | {megabytes} | {added / size:.1f} | {seconds:.0f} |", flush=True)


def main() -> None:
    """Print the tables of the page on file formats."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="?", type=int, default=1_000_000, help="the rows in the table of speed")
    parser.add_argument("--only", choices=["speed", "memory"], help="print one of the two tables")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        if arguments.only != "memory":
            print_speed(arguments.rows, Path(folder))
            print()
        if arguments.only != "speed":
            print_memory(Path(folder))


if __name__ == "__main__":
    main()
