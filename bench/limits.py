#!/usr/bin/env python3
"""What limits cost: the CPU time of programs with all three limits set, against none.

On a busy machine, count instructions instead (needs valgrind). Exits 1 if they cost any program 5% or more.
"""

import argparse
import re
import subprocess
import sys

from data import run_once

LIMITS = ["--max-runtime=600", "--max-memory=4G", "--max-output-bytes=4G"]
PROGRAMS = {
    "arithmetic": "n=0;@i 0..6e6{n=(n+i*3)%1000003};n",
    "calls": "fib={n>n<2{n}{fib(n-1)+fib(n-2)}};fib 31",
    "allocation": "tree={d>d==0{[]}{[tree(d-1),tree(d-1)]}};n=0;@i 0..10{n+=len tree 15};n",
    "text and maps": 'm={};@i 0..6e5{m["a longer key {i%5000}"]+=1};len m',
    "sorting": 'len sort map{"name {_*7919%500009}"}range 0 15e4',
    "printing": "@i 0..1e6{print i}",
}


def milliseconds(command: list[str]) -> float:
    return run_once(command).seconds * 1000


def million_instructions(command: list[str]) -> float:
    counter = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]
    report = subprocess.run(counter + command, capture_output=True, text=True, check=True).stderr
    return int(re.findall(r"I +refs: +([\d,]+)", report)[0].replace(",", "")) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--runs", type=int, default=41, help="the quickest one counts")
    parser.add_argument("--instructions", action="store_true", help="count them, in one run")
    options = parser.parse_args()
    measure, unit, runs = (
        (million_instructions, "M", 1) if options.instructions else (milliseconds, "ms", options.runs)
    )

    print("| program | no limits | limits | cost |\n| --- | --- | --- | --- |")
    worst = 0.0
    for name, program in PROGRAMS.items():
        # In turns, so that both meet the same load on the machine.
        turns = [
            [measure([options.ilo, *flags, program]) for flags in ([], LIMITS)]
            for _ in range(runs)
        ]
        free, limited = map(min, zip(*turns))
        cost = limited / free - 1
        worst = max(worst, cost)
        print(f"| {name} | {free:.0f} {unit} | {limited:.0f} {unit} | {cost:+.1%} |", flush=True)
    if worst >= 0.05:
        sys.exit("missed: limits cost 5% or more")


if __name__ == "__main__":
    main()
