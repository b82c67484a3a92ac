#!/usr/bin/env python3
"""Times the queries of `queries.toml` on generated files, in ilo and in DuckDB's command line.

Both may use every core, and must print the same. Prints the best wall time and the peak memory as a
Markdown table, and exits 1 if an answer differs, or if a query that is marked `flat` holds half as
much again as it does on files of a tenth of the size. It needs GNU time.
"""

import argparse
import json
import random
import statistics
import subprocess
import sys
import time
import tomllib
from dataclasses import dataclass
from pathlib import Path

CITIES = [f"City {letter}{number}" for letter in "ABCDE" for number in range(8)]
NOTES = ["", "gift", '"late, called twice"', "leave at the door"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    output: bytes

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def generate(data: Path, rows: int) -> Path:
    """A folder with a table of so many rows, and JSON Lines and a log of half as many."""
    folder, draw = data / f"queries-{rows}", random.Random(1)
    if (folder / "done").exists():
        return folder
    folder.mkdir(parents=True, exist_ok=True)
    with (
        (folder / "orders.csv").open("w") as table,
        (folder / "events.jsonl").open("w") as events,
        (folder / "access.log").open("w") as log,
    ):
        print("id,day,city,product,quantity,cents,note", file=table)
        for row in range(rows):
            city = draw.choice(CITIES)
            day = f"2024-{draw.randint(1, 12):02}-{draw.randint(1, 28):02}"
            amounts = f"{draw.randint(1, 9)},{draw.randrange(10**7)}"
            product = f"item-{draw.randrange(5000)}"
            print(f"{row},{day},{city},{product},{amounts},{draw.choice(NOTES)}", file=table)
            if row % 2:
                user = {"city": city, "name": f"u{draw.randrange(50_000)}"}
                kind, ms = draw.choice(["view", "click", "buy"]), draw.randrange(900)
                event = {"id": row, "kind": kind, "ms": ms, "user": user, "tags": ["a", "b"]}
                print(json.dumps(event | {"day": day}), file=events)
                client = f"10.0.{draw.randrange(9)}.{draw.randrange(256)}"
                reply = f"{draw.choice([200] * 8 + [404, 500])} {row % 9999}"
                print(f'{client} - - [{day}] "GET /p/{row % 977} HTTP/1.1" {reply}', file=log)
    (folder / "done").touch()
    return folder


def run_once(command: list[str], folder: Path) -> Cost:
    start = time.perf_counter()
    timed = ["time", "-f", "%M", *command]
    done = subprocess.run(timed, cwd=folder, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{command} failed: {done.stderr.decode()}")
    return Cost(seconds, int(done.stderr.split()[-1]) / 1000, done.stdout)


def measure(commands: list[list[str]], folder: Path, runs: int) -> list[Cost]:
    """The commands take turns, so that a busy moment slows all."""
    turns = [[run_once(command, folder) for command in commands] for _ in range(runs)]
    return [min(costs, key=lambda cost: cost.seconds) for costs in zip(*turns, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", type=Path, default="target/release/ilo")
    parser.add_argument("--duckdb", default="duckdb")
    parser.add_argument("--rows", type=int, default=1_500_000)
    parser.add_argument("--runs", type=int, default=3, help="the quickest one counts")
    parser.add_argument("--data", type=Path, default="target/bench-data", help="kept for reuse")
    options = parser.parse_args()
    full, tenth = (generate(options.data, rows) for rows in (options.rows, options.rows // 10))
    queries = tomllib.loads(Path(__file__).with_suffix(".toml").read_text())

    print("| query | ilo | DuckDB | time ratio | ilo at a tenth |")
    print("| --- | --- | --- | --- | --- |")
    times, memories, missed = [], [], []
    for name, query in queries.items():
        ilo = [str(options.ilo.resolve()), query["ilo"]]
        duckdb = [options.duckdb, "-list", "-noheader", "-c", query["sql"]]
        ours, theirs = measure([ilo, duckdb], full, options.runs)
        small = run_once(ilo, tenth)
        times.append(ours.seconds / theirs.seconds)
        memories.append(ours.megabytes / theirs.megabytes)
        print(f"| {name} | {ours} | {theirs} | {times[-1]:.2f} | {small} |", flush=True)
        if ours.output != theirs.output:
            missed.append(f"{name}: the answer")
        if query.get("flat") and ours.megabytes > 1.5 * small.megabytes:
            missed.append(f"{name}: flat memory")
    mean, memory = map(statistics.geometric_mean, (times, memories))
    print(f"\n{mean:.2f} of DuckDB's time, {max(times):.2f} at worst; {memory:.2f} of its memory")
    if missed:
        sys.exit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
