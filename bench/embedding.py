#!/usr/bin/env python3
"""Times a small program and a call of a host function, in ilo's Python package and in Monty."""

import statistics
import time
from collections.abc import Callable

from pydantic_monty import Monty

import ilo

SERIES = 15
RUNS = 100
# Monty allows a session 1,000 calls.
CALLS = 900

Work = Callable[[], object]


def microseconds(work: Work, count: int) -> float:
    start = time.perf_counter()
    for _ in range(count):
        work()
    return (time.perf_counter() - start) / count * 1e6


def twice(x: int) -> int:
    return 2 * x


def main() -> None:
    inputs, functions = {"xs": [1, 2, 3, 4]}, {"twice": twice}
    ilo_loop = f"t=0;@i 0..{CALLS}{{t+=twice i}};t"
    monty_loop = f"t=0\nfor i in range({CALLS}):\n t+=twice(i)\nt"
    rows: dict[str, list[float]] = {}
    with Monty() as pool:

        def ilo_small() -> object:
            return ilo.run("sum map{_*2}xs", inputs=inputs)

        def monty_small() -> object:
            with pool.checkout() as session:
                return session.feed_run("sum(x*2 for x in xs)", inputs=inputs)

        def ilo_calls() -> object:
            return ilo.run(ilo_loop, functions=functions)

        def monty_calls() -> object:
            with pool.checkout() as session:
                return session.feed_run(monty_loop, external_lookup=functions)

        def note(name: str, figure: float) -> None:
            rows.setdefault(name, []).append(figure)

        assert ilo_small() == monty_small() and ilo_calls() == monty_calls()
        for _ in range(SERIES):
            note("a small program, ilo", microseconds(ilo_small, RUNS))
            note("a small program, Monty in a new session", microseconds(monty_small, RUNS))
            with pool.checkout() as kept:

                def again() -> object:
                    return kept.feed_run("sum(x*2 for x in xs)", inputs=inputs)

                note("a small program, Monty in a kept session", microseconds(again, RUNS))
            note("a call, ilo", microseconds(ilo_calls, 1) / CALLS)
            note("a call, Monty", microseconds(monty_calls, 1) / CALLS)
    for name, figures in rows.items():
        print(f"{name:42} {statistics.median(figures):8.1f} µs")


if __name__ == "__main__":
    main()
