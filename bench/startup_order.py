#!/usr/bin/env python3
"""Rewrites `startup.ld`, from the functions that a release build runs for a few one-liners.

A function that has been renamed since is merely left where it falls, so run this when start-up has
grown slower. It needs valgrind.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

ONE_LINERS = [
    ["6*7"],
    ["f x:n>n;*x 2", "5"],
    ['xs=map{_*2}[1,2];@x xs{x>2{print "{x}"}};len xs'],
]

HEAD = """/* Puts the code that every run needs side by side, so that it takes few page faults.
   `bench/startup_order.py` writes this file. */
SECTIONS { .text.first : {
"""
FOOT = "} } INSERT BEFORE .text;\n"


def functions_run(ilo: str, words: list[str]) -> set[str]:
    with tempfile.NamedTemporaryFile("r") as profile:
        options = ["--tool=callgrind", "--demangle=no", f"--callgrind-out-file={profile.name}"]
        subprocess.run(["valgrind", *options, ilo, *words], check=True, capture_output=True)
        return set(re.findall(r"^c?fn=\(\d+\) ([\w$.]+)", profile.read(), re.MULTILINE))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    ilo = parser.parse_args().ilo
    listing = subprocess.check_output(["nm", "--defined-only", "--just-symbols", ilo], text=True)
    run = set().union(*(functions_run(ilo, words) for words in ONE_LINERS))
    # The hash at the end of a Rust name changes from one build to the next.
    names = {re.sub(r"17h[0-9a-f]{16}E.*", "17h*", name) for name in run & set(listing.split())}
    lines = [f"*(.text.{name} .text.unlikely.{name})\n" for name in sorted(names)]
    (Path(__file__).parents[1] / "startup.ld").write_text(HEAD + "".join(lines) + FOOT)


if __name__ == "__main__":
    main()
