#!/usr/bin/env python3
"""How long a killed durable run takes to resume and finish, after a short and a long history.

Exits 1 if the longest history makes it more than twice as slow as the shortest.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HISTORIES = [1_000, 10_000, 100_000]
PROGRAM = 'total=0;@i 0..num args[0]{total+=len read "data"};store-wait "go";total'


def command(ilo: str, effects: int) -> list[str]:
    return [ilo, "--durable", "job.db", PROGRAM, str(effects)]


def leave_waiting(ilo: str, folder: Path, effects: int) -> float:
    """Kills the job once it waits, and then approves it. Gives the seconds that it ran."""
    (folder / "data").write_text("abc")
    start = time.perf_counter()
    with subprocess.Popen(command(ilo, effects), cwd=folder) as job:
        while job.poll() is None and not is_waiting(ilo, folder):
            time.sleep(0.05)
        job.kill()
    seconds = time.perf_counter() - start
    subprocess.run([ilo, 'store-set "go" true'], cwd=folder, check=True)
    return seconds


def is_waiting(ilo: str, folder: Path) -> bool:
    status = subprocess.run([ilo, "status", "--json", "job.db"], cwd=folder, capture_output=True)
    return status.returncode == 0 and json.loads(status.stdout)["waiting"] is not None


def resume(ilo: str, killed: Path, effects: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(killed, folder, dirs_exist_ok=True)
        start = time.perf_counter()
        printed = subprocess.check_output(command(ilo, effects), cwd=folder)
        seconds = time.perf_counter() - start
    if int(printed) != 3 * effects:
        sys.exit(f"wrong result after {effects} effects: {printed!r}")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--runs", type=int, default=15, help="the median counts")
    parser.add_argument("--effects", type=int, nargs="+", default=HISTORIES, help="in each history")
    options = parser.parse_args()
    ilo = str(Path(options.ilo).resolve())

    with tempfile.TemporaryDirectory() as root:
        folders = {effects: Path(tempfile.mkdtemp(dir=root)) for effects in options.effects}
        first_runs = [leave_waiting(ilo, folder, effects) for effects, folder in folders.items()]
        # In turns, so that all meet the same load on the machine.
        turns = [
            [resume(ilo, folder, effects) for effects, folder in folders.items()]
            for _ in range(options.runs)
        ]
        medians = [statistics.median(times) for times in zip(*turns)]
        print("| effects | first run | resuming | job.db | job.db-wal |\n|" + " --- |" * 5)
        for (effects, folder), first, median in zip(folders.items(), first_runs, medians):
            sizes = [(folder / name).stat().st_size >> 10 for name in ("job.db", "job.db-wal")]
            cells = [f"{effects:,}", f"{first:.2f} s", f"{median * 1000:.1f} ms"]
            print("|", " | ".join(cells + [f"{size} KiB" for size in sizes]), "|")
    ratio = medians[-1] / medians[0]
    print(f"\nThe longest history takes {ratio:.2f} times as long to resume as the shortest.")
    sys.exit(ratio > 2)


if __name__ == "__main__":
    main()
