#!/usr/bin/env python3
"""Groups and sums a generated CSV file and a JSONL file, in ilo and in plain Python.

Prints CPU time and peak memory as a Markdown table, and exits 1 if ilo misses a target:
half of Python's time, no more than Python's memory when both hold the rows, and a cost
that grows in proportion to the file. A streamed `.csv.gz` must hold under 30 MB, and with
--baseline, ilo must take at most 5% more time than that other build.
"""

import argparse
import csv
import gzip
import itertools
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

CITIES = ["Oslo", "Zürich", "São Paulo", "Nairobi", "Kyoto", "Washington, DC", "Lima", "Perth"]
NOTES = ["", "gift", "leave at the door", 'fragile, "this side up"', "call first"]

ILO = {
    "hold": '@k,g group{_.city}rows args[0]{print "{k} {sum{_.total}g:.2f}"}',
    "stream": 'm={};@r rows args[0]{m[r.city]+=r.total};@k,v m{print "{k} {v:.2f}"}',
}

PYTHON_READERS = {"csv": "csv.DictReader(file)", "jsonl": "map(json.loads, file)"}
PYTHON_START = """import collections, csv, json, sys
def main():
    file = open(sys.argv[1], encoding="utf-8", newline="")
"""
PYTHON = {
    "hold": """    groups = collections.defaultdict(list)
    for row in READER:
        groups[row["city"]].append(row)
    for city in sorted(groups):
        print(f"{city} {sum(float(row['total']) for row in groups[city]):.2f}")
main()""",
    "stream": """    totals = collections.defaultdict(float)
    for row in READER:
        totals[row["city"]] += float(row["total"])
    for city in sorted(totals):
        print(f"{city} {totals[city]:.2f}")
main()""",
}


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    output: bytes


def generate(path: Path, size: int) -> None:
    draw = random.Random(1)
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        number = 0
        while number % 1000 or file.tell() < size:
            row = {
                "id": number,
                "date": f"2024-{draw.randint(1, 12):02}-{draw.randint(1, 28):02}",
                "customer": f"customer-{draw.randrange(100_000)}",
                "city": draw.choice(CITIES),
                "qty": draw.randint(1, 20),
                "total": draw.randrange(100_000) / 100,
                "note": draw.choice(NOTES),
            }
            if path.suffix == ".csv":
                table.writerows([row.keys(), row.values()] if number == 0 else [row.values()])
            else:
                print(json.dumps(row, ensure_ascii=False), file=file)
            number += 1


def run_once(command: list[str]) -> Cost:
    with tempfile.TemporaryFile() as output:
        child = subprocess.Popen(command, stdout=output)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"failed: {command}")
        output.seek(0)
        peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Cost(usage.ru_utime + usage.ru_stime, peak_bytes / 1e6, output.read())


def measure(command: list[str], runs: int) -> Cost:
    return min((run_once(command) for _ in range(runs)), key=lambda cost: cost.seconds)


def compare(ilo: str, style: str, full: Path, tenth: Path, runs: int) -> list[str]:
    """Prints one row of the table, and gives the targets that it misses."""
    kind = full.suffix[1:]
    program = PYTHON_START + PYTHON[style].replace("READER", PYTHON_READERS[kind])
    python = measure([sys.executable, "-c", program, str(full)], runs)
    ours, small = (measure([ilo, ILO[style], str(path)], runs) for path in (full, tenth))
    cells = [f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB" for cost in (ours, python, small)]
    ratio = ours.seconds / python.seconds
    print(f"| {kind} | {style} | {cells[0]} | {cells[1]} | {ratio:.2f} | {cells[2]} |", flush=True)
    targets = {
        "the answer": ours.output == python.output,
        "time": ratio <= 0.5,
        "memory": style == "stream" or ours.megabytes <= python.megabytes,
        "growth of time": ours.seconds <= 15 * small.seconds,
        "growth of memory": ours.megabytes <= (1.5 if style == "stream" else 12) * small.megabytes,
    }
    return [f"{kind}, {style}: {name}" for name, is_met in targets.items() if not is_met]


def compare_builds(ilo: str, baseline: str, style: str, path: Path, runs: int) -> list[str]:
    """The builds take turns, so that a busy moment slows both."""
    turns = [[run_once([it, ILO[style], str(path)]) for it in (ilo, baseline)] for _ in range(runs)]
    ours, theirs = (min(cost.seconds for cost in costs) for costs in zip(*turns))
    name = f"{path.suffix[1:]}, {style}"
    print(f"{name}: {ours:.2f} s, {ours / theirs:.2f} of the baseline's time", flush=True)
    return [] if ours <= 1.05 * theirs else [f"{name}: the baseline's time"]


def stream_compressed(ilo: str, plain: Path, runs: int) -> list[str]:
    packed = plain.with_suffix(".csv.gz")
    if not packed.exists():
        with plain.open("rb") as source, gzip.open(packed, "wb", compresslevel=6) as target:
            shutil.copyfileobj(source, target)
    cost = measure([ilo, ILO["stream"], str(packed)], runs)
    print(f"csv.gz, stream: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB")
    targets = {
        "the answer": cost.output == run_once([ilo, ILO["stream"], str(plain)]).output,
        "memory": cost.megabytes < 30,
    }
    return [f"csv.gz: {name}" for name, is_met in targets.items() if not is_met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--baseline", help="another build of ilo, to keep up with")
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--runs", type=int, default=3, help="the quickest one counts")
    parser.add_argument("--data", type=Path, default=Path("target/bench-data"), help="kept for reuse")
    options = parser.parse_args()
    options.data.mkdir(parents=True, exist_ok=True)

    print("| file | rows | ilo | Python | time ratio | ilo at a tenth |")
    print("| --- | --- | --- | --- | --- | --- |")
    missed: list[str] = []
    files: dict[str, Path] = {}
    for kind in PYTHON_READERS:
        sizes = [options.megabytes * 1_000_000, options.megabytes * 100_000]
        full, tenth = (options.data / f"orders-{size}.{kind}" for size in sizes)
        for path, size in zip((full, tenth), sizes):
            if not path.exists() or path.stat().st_size < size:
                generate(path, size)
        for style in ILO:
            missed += compare(options.ilo, style, full, tenth, options.runs)
        files[kind] = full
    print()
    missed += stream_compressed(options.ilo, files["csv"], options.runs)
    if options.baseline:
        for path, style in itertools.product(files.values(), ILO):
            missed += compare_builds(options.ilo, options.baseline, style, path, options.runs)
    if missed:
        sys.exit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
