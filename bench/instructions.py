#!/usr/bin/env python3
"""Counts the machine instructions that two builds of ilo take for the same programs, with Valgrind.

Unlike a time, a count hardly varies, so it shows a change of a few percent on a busy machine.
A program is `FILE:SIZE`. With none, it takes those in `speed/`, at sizes that suit Valgrind.
"""

import argparse
import re
import subprocess
from pathlib import Path

FOLDER = Path(__file__).parent / "speed"
SIZES = {"collatz": 20_000, "grid": 300, "queens": 9, "tally": 300_000, "bounce": 10_000, "lengths": 50_000}


def count(ilo: str, arguments: list[str]) -> tuple[int, str]:
    tool = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]
    done = subprocess.run([*tool, ilo, "--no-hints", *arguments], capture_output=True, text=True, check=True)
    return int(re.findall(r"I\s+refs:\s+([\d,]+)", done.stderr)[0].replace(",", "")), done.stdout


def main() -> None:
    own = [f"{path}:{size}" for name, size in SIZES.items() for path in sorted(FOLDER.glob(f"{name}.*ilo"))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--base", required=True, help="the build to compare with")
    parser.add_argument("programs", nargs="*", default=own)
    options = parser.parse_args()

    print("| program | default | --run-vm |\n| --- | --- | --- |")
    for program in options.programs:
        path, size = program.rsplit(":", 1)
        cells = []
        for engine in ([], ["--run-vm"]):
            (new, output), (old, wanted) = (count(ilo, [*engine, path, size]) for ilo in (options.ilo, options.base))
            cells.append(f"{new / old:.3f} of {old / 1e6:.0f}M" + ("" if output == wanted else ", another answer"))
        print(f"| {Path(path).name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
