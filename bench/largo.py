#!/usr/bin/env python3
"""Largo beside CPython, with and without --durable; its memory; and what idle watches cost.

Times are of the processor, start-up included. Exits 1 if a target is missed: no slower than CPython,
within 3 times that when durable, flat memory, and writes that idle watches slow by under a quarter.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Job:
    name: str
    size: int
    """What stands for SIZE in both programs."""
    largo: str
    python: str


@dataclass(frozen=True)
class Run:
    printed: str
    seconds: float
    mebibytes: float


WHILE_LOOP = """
i = 0
total = 0
while i < SIZE:
    if i % 3 == 0:
        total = total + i
    i = i + 1
print(total)
"""

NESTED_LOOPS = """
def main():
    total = 0
    for i in RANGE(SIZE):
        for j in RANGE(100):
            total = (total + i * j) % 1000003
    return total
print(main())
"""

CALLS = """
def fib(n):
    if n < 2:
        return n
    return fib(n - 1) + fib(n - 2)
total = 0
for i in RANGE(SIZE):
    total = total + fib(15)
print(total)
"""

CLOSURES = """
def adder(k):
    return LAMBDA
def main():
    total = 0
    for i in RANGE(SIZE):
        add = adder(i)
        total = add(add(total)) % 1000003
    return total
print(main())
"""

OBJECTS = """
def main():
    total = 0
    for i in RANGE(SIZE):
        p = Point(x=i, y=2)
        p.x = p.x + p.y
        total = total + p.x
    return total
print(main())
"""

FIELDS = """
def main():
    p = Point(x=0, y=1)
    for i in RANGE(SIZE):
        p.x = p.x + p.y
        p.y = p.x % 7 + 1
    return p.x
print(main())
"""

TREES = """
def grow(depth):
    if depth == 0:
        return Point(x=None, y=None)
    return Point(x=grow(depth - 1), y=grow(depth - 1))
def count(tree):
    if tree.x == None:
        return 1
    return count(tree.x) + count(tree.y)
total = 0
for i in RANGE(SIZE):
    total = total + count(grow(12))
print(total)
"""

LISTS = """
def main():
    xs = [i % 97 for i in RANGE(1000)]
    total = 0
    for turn in RANGE(SIZE):
        for i in RANGE(999):
            xs[i] = (xs[i] + xs[i + 1]) % 97
        for x in xs:
            total = total + x
    return total
print(main())
"""

CYCLES = """
type Link:
    var next
for i in 0..SIZE:
    link = Link()
    link.next = link
print(i)
"""

WATCHES = """
type Cell:
    var n = 0
def watch(cell):
    spawn:
        wait until cell.n < 0 or stop?
for i in 0..WATCHES:
    watch(Cell())
sleep(0)
busy = Cell()
for i in 0..SIZE:
    busy.n = i
print(busy.n)
"""

LARGO_POINT = "type Point:\n    var x, y\n"
PYTHON_POINT = "class Point:\n    def __init__(self, x, y):\n        self.x = x\n        self.y = y\n"


def job(name: str, size: int, text: str) -> Job:
    """The two languages are so alike that one text serves both."""
    largo = text.replace("RANGE(", "0..(").replace("LAMBDA", "<n: n + k>")
    python = text.replace("RANGE(", "range(").replace("LAMBDA", "lambda n: n + k")
    return Job(name, size, LARGO_POINT + largo, PYTHON_POINT + python)


JOBS = [
    job("a loop over module variables", 5_000_000, WHILE_LOOP),
    job("loops in a function", 100_000, NESTED_LOOPS),
    job("recursive calls", 3_000, CALLS),
    job("closures", 1_500_000, CLOSURES),
    job("making objects", 1_500_000, OBJECTS),
    job("reading and writing fields", 5_000_000, FIELDS),
    job("trees of objects", 150, TREES),
    job("lists", 5_000, LISTS),
]


def run(command: list[str], name: str, text: str, runs: int) -> Run:
    """The quickest of several runs, each in a new folder."""

    def once() -> Run:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, name).write_text(text)
            child = subprocess.Popen([*command, name], cwd=folder, stdout=subprocess.PIPE, text=True)
            printed = child.stdout.read() if child.stdout else ""
            _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"{command} failed on:\n{text}")
        return Run(printed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)

    return min((once() for _ in range(runs)), key=lambda ran: ran.seconds)


def sized(text: str, size: float) -> str:
    return text.replace("SIZE", str(max(1, round(size))))


def compare_speed(ilo: str, scale: float, runs: int) -> bool:
    print("| job | CPython | Largo | with `--durable` |\n|" + " --- |" * 4)
    is_met = True
    for each in JOBS:
        largo, python = (sized(text, each.size * scale) for text in (each.largo, each.python))
        theirs = run([sys.executable], "job.py", python, runs)
        plain = run([ilo], "job.largo", largo, runs)
        durable = run([ilo, "--durable", "job.db"], "job.largo", largo, runs)
        if not theirs.printed == plain.printed == durable.printed:
            sys.exit(f"{each.name}: the results differ")
        print(f"| {each.name} |", *(f"{it.seconds:.2f} s |" for it in (theirs, plain, durable)))
        is_met &= plain.seconds <= theirs.seconds and durable.seconds <= 3 * theirs.seconds
    return is_met


def compare_memory(ilo: str, scale: float) -> bool:
    counts = [round(count * scale) for count in (100_000, 10_000_000)]
    few, many = (run([ilo], "job.largo", sized(CYCLES, count), 1) for count in counts)
    print(f"\n{counts[0]:,} objects in cycles: {few.mebibytes:.1f} MiB at most;", end=" ")
    print(f"{counts[1]:,}: {many.mebibytes:.1f} MiB")
    return many.mebibytes <= 1.25 * few.mebibytes


def compare_watches(ilo: str, scale: float, runs: int) -> bool:
    writes = round(20_000_000 * scale)

    def seconds_of_writes(watches: int) -> float:
        text = WATCHES.replace("WATCHES", str(watches))
        busy, idle = (run([ilo], "job.largo", sized(text, size), runs) for size in (writes, 1))
        return busy.seconds - idle.seconds

    alone, watched = seconds_of_writes(0), seconds_of_writes(10_000)
    print(f"{writes:,} writes: {alone:.2f} s; beside 10,000 idle watches: {watched:.2f} s")
    return watched <= 1.25 * alone


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--runs", type=int, default=3, help="the quickest counts")
    parser.add_argument("--scale", type=float, default=1, help="of the size of every job")
    options = parser.parse_args()
    ilo = str(Path(options.ilo).resolve())
    verdicts = [
        compare_speed(ilo, options.scale, options.runs),
        compare_memory(ilo, options.scale),
        compare_watches(ilo, options.scale, options.runs),
    ]
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
