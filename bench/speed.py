#!/usr/bin/env python3
"""Times the programs in `speed/` in ilo, Lua 5.4, LuaJIT and Node, as whole processes.

Prints Markdown tables of CPU time. All versions of a program must print the same.
A peer that is not installed is left out.
"""

import argparse
import shutil
import sys
from pathlib import Path
from statistics import geometric_mean

from data import Cost, run_once

FOLDER = Path(__file__).parent / "speed"
SIZES = {
    "bounce": 100_000,
    "closures": 5_000,
    "collatz": 200_000,
    "edits": 3_000,
    "formulas": 60,
    "grid": 1_000,
    "islands": 1_000_000,
    "ledger": 1_000_000,
    "lengths": 500_000,
    "merges": 300_000,
    "queens": 11,
    "rays": 1_000,
    "simpson": 6_000,
    "spectral": 1_000,
    "tally": 2_000_000,
}
# The engine was never tuned on these.
UNTUNED_SIZES = {
    "bowling": 100_000,
    "kmeans": 15_000,
    "markov": 200_000,
    "parts": 7_000,
    "poker": 40_000,
    "vigenere": 1_000_000,
}
PEERS = {"lua5.4": "lua", "luajit": "lua", "node": "js"}

Row = dict[str, Cost]


def commands(ilo: str, name: str) -> dict[str, list[str]]:
    found = {}
    for label, file in {"ilo": f"{name}.ilo", "script": f"{name}.script.ilo"}.items():
        if (FOLDER / file).exists():
            found[label] = [ilo, "--no-hints", str(FOLDER / file)]
            found[f"{label} --run-vm"] = [*found[label], "--run-vm"]
    return found | {peer: [peer, str(FOLDER / f"{name}.{kind}")] for peer, kind in PEERS.items() if shutil.which(peer)}


def measure(ilo: str, name: str, runs: int) -> Row:
    versions = commands(ilo, name)
    # In turns, so that all meet the same load on the machine.
    turns = [{label: run_once([*command, str((SIZES | UNTUNED_SIZES)[name])]) for label, command in versions.items()} for _ in range(runs)]
    row = {label: min((turn[label] for turn in turns), key=lambda cost: cost.seconds) for label in versions}
    if len({cost.output for cost in row.values()}) > 1:
        sys.exit(f"{name}: the answers differ: { {label: cost.output for label, cost in row.items()} }")
    return row


def table(rows: dict[str, Row], columns: list[str]) -> None:
    print("\n| program | " + " | ".join(columns) + " |\n|" + " --- |" * (len(columns) + 1))
    for name, row in rows.items():
        if all(column in row for column in columns):
            print(f"| {name} | " + " | ".join(f"{row[column].seconds * 1000:.0f} ms" for column in columns) + " |")


def ratio(rows: dict[str, Row], ours: str, other: str) -> None:
    ratios = [row[ours].seconds / row[other].seconds for row in rows.values() if ours in row and other in row]
    if ratios:
        print(f"{ours} / {other}: mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--runs", type=int, default=5, help="the quickest one counts")
    parser.add_argument("--untuned", action="store_true", help="time the programs that the engine was not tuned on")
    parser.add_argument("names", nargs="*")
    options = parser.parse_args()

    names = options.names or list(UNTUNED_SIZES if options.untuned else SIZES)
    rows = {name: measure(options.ilo, name, options.runs) for name in names}
    table(rows, ["ilo", "ilo --run-vm", *filter(shutil.which, PEERS)])
    table(rows, ["ilo", "script", "ilo --run-vm", "script --run-vm"])
    print()
    for ours, other in [("ilo --run-vm", "lua5.4"), ("ilo", "luajit"), ("ilo", "node"), ("script", "ilo"), ("script --run-vm", "ilo --run-vm")]:
        ratio(rows, ours, other)


if __name__ == "__main__":
    main()
