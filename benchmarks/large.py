"""Time and peak memory of the command, from start-up to tables larger than memory.

python benchmarks/large.py [start] [million] [parts] [--rows MILLIONS ...]

The tables have 20 columns and six hidden groups. 20 million rows need 4 GB of disk, and 200 million 40 GB.
"""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from multiprocessing import get_context
from pathlib import Path

MILLION = 1_000_000
LDABCD = [sys.executable, "-m", "ldabcd"]


def _row(*cells: object, header: bool = False) -> None:
    print("| " + " | ".join(map(str, cells)) + " |" + ("\n" + "|---" * len(cells) + "|") * header, flush=True)


def _measure(title: str, *command: str | Path) -> None:
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(printed)
    seconds, processor = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
    clusters = len(re.findall(r"(?m)^Cluster \d+: ", printed)) or ""
    _row(title, f"{seconds:.1f}", f"{processor:.1f}", f"{peak:.2f}", clusters)


def _write(path: Path, millions: int) -> None:
    """A CSV file, or a folder with a Parquet file for each million rows: the same groups, jittered."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv, parquet

    from ldabcd.data.generators import hidden_groups

    points, random = hidden_groups(0, MILLION, 20, 6, 0.2).X, np.random.default_rng(1)
    names = [f"x{position}" for position in range(20)]
    with pa.OSFile(str(path if path.suffix else os.devnull), "w") as text:
        for part in range(millions):
            values = points + 0.002 * points.std() * random.standard_normal(points.shape, np.float32)
            if path.suffix:
                table = pa.table(list(values.round(6).T), names)
                csv.write_csv(table, text, csv.WriteOptions(include_header=not part))
            else:
                path.mkdir(exist_ok=True)
                table = pa.table(list(values.astype(np.float32).T), names)
                parquet.write_table(table, path / f"part-{part}.parquet", use_dictionary=False)


def _table(path: Path, millions: int) -> Path:
    # In a process of its own: a command's peak memory starts from that of the process that starts it.
    writer = get_context("spawn").Process(target=_write, args=(path, millions))
    writer.start()
    writer.join()
    return path


def _with_and_without_files(title: str, table: Path) -> None:
    _measure(title, *LDABCD, "run", table)
    _measure("The same with `--out`", *LDABCD, "run", table, "--out", table.parent / "results")
    shutil.rmtree(table.parent)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["start", "million", "parts"])
    parser.add_argument("--rows", nargs="+", type=int, default=[2, 20], help="the folders' millions of rows")
    arguments = parser.parse_args()
    subprocess.run([*LDABCD, "run", "wine"], capture_output=True, check=True)  # compiles the kernels
    _row("Command", "Seconds", "Processor seconds", "Peak GiB", "Clusters", header=True)
    if "start" in arguments.cases:
        _measure("Importing pandas and scikit-learn", sys.executable, "-c", "import pandas, sklearn.base")
        _measure("`ldabcd run wine`", *LDABCD, "run", "wine")
    tables = [("rows.csv", 1), ("rows.csv", 10)] if "million" in arguments.cases else []
    tables += [("rows", millions) for millions in arguments.rows] if "parts" in arguments.cases else []
    with tempfile.TemporaryDirectory() as folder:
        for name, millions in tables:
            (place := Path(folder, "table")).mkdir()
            kind = "CSV file" if name.endswith(".csv") else "Parquet folder"
            _with_and_without_files(f"{kind}, {millions * MILLION:,} rows", _table(place / name, millions))


if __name__ == "__main__":
    main()
