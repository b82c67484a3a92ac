#!/usr/bin/env python3
"""A small JSON handler under `wrk`: ilo httpd against Node's `http`, and ilo's memory over many requests.

Both servers close each connection and log each request. Exits 1 if ilo serves fewer requests than
Node, or if its memory grows by more than 5 MiB after the first tenth of the requests. For Linux.
"""

import argparse
import json
import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

FLAT_MIB = 5

ILO_HANDLER = """handler req:_>_
  headers=mset mmap "content-type" "application/json"
  {headers:headers,body:(jdmp {method:req.method,path:req.path,ok:true})}
"""

NODE_SERVER = """const server = require("http").createServer((req, res) => {
  const body = JSON.stringify({ method: req.method, ok: true, path: req.url });
  const { remoteAddress, remotePort } = req.socket;
  process.stderr.write(`${remoteAddress}:${remotePort} ${req.method} ${req.url} -> 200\\n`);
  const length = Buffer.byteLength(body);
  res.writeHead(200, { "Content-Type": "application/json", "Content-Length": length, Connection: "close" });
  res.end(body);
});
server.listen(0, "127.0.0.1", 4096, () => console.error(`listening on http://127.0.0.1:${server.address().port}`));
"""


@dataclass
class Server:
    pid: int
    url: str
    log: Path

    def resident_mib(self) -> float:
        return number(r"VmRSS:\s+(\d+)", Path(f"/proc/{self.pid}/status").read_text()) / 1024

    def load(self, seconds: int, connections: int) -> tuple[int, float]:
        """How many requests it served, and how many a second."""
        report = subprocess.check_output(["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", self.url], text=True)
        if "Non-2xx" in report or "Socket errors" in report:
            sys.exit(f"requests failed:\n{report}")
        self.log.write_text("")
        return int(number(r"(\d+) requests in", report)), number(r"Requests/sec:\s+([\d.]+)", report)


def number(pattern: str, text: str) -> float:
    found = re.search(pattern, text)
    return float(found[1]) if found else sys.exit(f"no {pattern!r} in:\n{text}")


@contextmanager
def serving(command: list[str]) -> Iterator[Server]:
    with tempfile.NamedTemporaryFile("a") as log, subprocess.Popen(command, stderr=log) as process:
        try:
            while not (found := re.search(r"(http://\S+)\n", Path(log.name).read_text())):
                if process.poll() is not None:
                    sys.exit(f"{command[0]} did not start: {Path(log.name).read_text()}")
                time.sleep(0.05)
            server = Server(process.pid, f"{found[1]}/items", Path(log.name))
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server.url) as reply:
                if json.load(reply) != {"method": "GET", "ok": True, "path": "/items"}:
                    sys.exit(f"{command[0]} gave a wrong answer")
            yield server
        finally:
            process.terminate()


def memory_over(server: Server, requests: int, connections: int) -> tuple[int, float, float]:
    """How many requests it served, and its memory after a tenth of them and after all."""
    served, early = 0, None
    while served < requests or early is None:
        served += server.load(1, connections)[0]
        if early is None and served >= requests / 10:
            early = server.resident_mib()
    return served, early, server.resident_mib()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--connections", type=int, default=64)
    parser.add_argument("--rounds", type=int, default=3, help="of 2 seconds each; the median counts")
    parser.add_argument("--requests", type=int, default=1_000_000, help="over which memory is watched")
    parser.add_argument("--quick", action="store_true", help="the same as --requests 100000")
    options = parser.parse_args()
    ilo_command = [options.ilo, "httpd", ILO_HANDLER, "--port", "0"]

    with serving(ilo_command) as ilo, serving(["node", "-e", NODE_SERVER]) as node:
        # In turns, so that both meet the same load on the machine. The first round warms them up.
        turns = [[it.load(2, options.connections)[1] for it in (ilo, node)] for _ in range(1 + options.rounds)]
        ours, theirs = (statistics.median(rates) for rates in zip(*turns[1:]))
        print("| server | requests a second | memory |\n|" + " --- |" * 3)
        print(f"| `ilo httpd` | {ours:,.0f} | {ilo.resident_mib():.1f} MiB |")
        print(f"| Node's `http` | {theirs:,.0f} | {node.resident_mib():.1f} MiB |", flush=True)
    with serving(ilo_command) as ilo:
        served, early, late = memory_over(ilo, 100_000 if options.quick else options.requests, options.connections)
    print(f"\nOver {served:,} requests, ilo held {early:.1f} MiB after the first tenth and {late:.1f} MiB at the end.")
    sys.exit(ours < theirs or late - early > FLAT_MIB)


if __name__ == "__main__":
    main()
