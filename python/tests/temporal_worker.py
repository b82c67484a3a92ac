"""A worker in a process of its own, so that it can be killed: ADDRESS QUEUE FOLDER."""

import asyncio
import os
import sys
import time
from datetime import timedelta
from pathlib import Path

from temporalio.client import Client

import ilo
import ilo.temporal

address, queue, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])


def note(n: int) -> int:
    with open(folder / "notes", "a") as notes:
        notes.write(f"{n} {os.getpid()}\n")
    return n * n


def stall() -> str:
    """The first call waits to be killed."""
    if not (folder / "stalled").exists():
        (folder / "stalling").write_text(str(os.getpid()))
        (folder / "stalling").rename(folder / "stalled")
        time.sleep(600)
    return "made again"


async def main():
    await ilo.temporal.worker(
        await Client.connect(address),
        queue,
        functions={"note": note, "stall": stall},
        grants=ilo.Grants(read=folder, write=folder),
        sticky_queue_schedule_to_start_timeout=timedelta(seconds=1),
    ).run()


asyncio.run(main())
