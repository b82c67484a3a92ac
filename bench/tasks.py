#!/usr/bin/env python3
"""Measures what a waiting task holds, and what a message between two tasks costs beside `asyncio.Queue`.

Prints Markdown tables, and exits 1 if ilo misses a target: 100,000 waiting tasks in under 100 MB, and
a message in at most a quarter of Python's CPU time.
"""

import argparse
import sys

from data import measure

MEGABYTES = 100
SHARE = 0.25

# In each, every task has started and is waiting before the first one ends. Each prints how many there were.
WAITING = {
    "on a channel": "c=chan 0;ts=map{i>async{recv c}}range 0 COUNT;sleep 1;@t ts{send c 1};sum await ts",
    "asleep": "sum await map{i>async{sleep 500;1}}range 0 COUNT",
}

STREAM = "c=chan ROOM;async{@i 0..COUNT{send c 1}};s=0;@i 0..COUNT{s+=recv c};s"
PYTHON_STREAM = """
async def main():
    c, s = asyncio.Queue(ROOM), 0
    async def produce():
        for _ in range(COUNT):
            await c.put(1)
    task = asyncio.create_task(produce())
    for _ in range(COUNT):
        s += await c.get()
    print(s)
"""
ECHO = "a=chan 1;b=chan 1;async{@i 0..COUNT/2{send b recv a+1}};s=0;@i 0..COUNT/2{send a s+1;s=recv b};s"
PYTHON_ECHO = """
async def main():
    a, b, s = asyncio.Queue(1), asyncio.Queue(1), 0
    async def echo():
        for _ in range(COUNT // 2):
            await b.put(await a.get() + 1)
    task = asyncio.create_task(echo())
    for _ in range(COUNT // 2):
        await a.put(s + 1)
        s = await b.get()
    print(s)
"""
MESSAGES = {
    "back and forth": (ECHO, PYTHON_ECHO),
    **{
        f"one way, room for {room}": (STREAM.replace("ROOM", room), PYTHON_STREAM.replace("ROOM", room))
        for room in ("1", "1000")
    },
}


def nanoseconds_each(command: list[str], count: int, runs: int) -> float:
    """CPU time for each message, less that of a run with none."""
    full, empty = (measure([word.replace("COUNT", str(n)) for word in command], runs) for n in (count, 0))
    if int(full.output) != count:
        sys.exit(f"{command[0]} passed {int(full.output)} messages, not {count}")
    return (full.seconds - empty.seconds) / count * 1e9


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--tasks", type=int, default=100_000)
    parser.add_argument("--messages", type=int, default=300_000, help="for Python; ilo passes ten times as many")
    parser.add_argument("--runs", type=int, default=2)
    options = parser.parse_args()
    misses = []

    print(f"| {options.tasks:,} tasks | peak memory |\n| --- | --- |")
    for name, program in WAITING.items():
        cost = measure([options.ilo, program.replace("COUNT", str(options.tasks))], 1)
        print(f"| {name} | {cost.megabytes:.0f} MB |", flush=True)
        if int(cost.output) != options.tasks or cost.megabytes >= MEGABYTES:
            misses.append(name)

    print("\n| a message | ilo | asyncio.Queue | ratio |\n| --- | --- | --- | --- |")
    for name, (program, python) in MESSAGES.items():
        ours = nanoseconds_each([options.ilo, program], 10 * (options.messages // 2 * 2), options.runs)
        command = [sys.executable, "-c", f"import asyncio{python}asyncio.run(main())"]
        theirs = nanoseconds_each(command, options.messages // 2 * 2, options.runs)
        print(f"| {name} | {ours:.0f} ns | {theirs:.0f} ns | {ours / theirs:.3f} |", flush=True)
        if ours > SHARE * theirs:
            misses.append(name)

    for name in misses:
        print(f"missed: {name}", file=sys.stderr)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
