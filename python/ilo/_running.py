"""Running a program to its end.

It runs on a thread of its own. The caller's thread waits for it without the GIL, calls the
functions that it asks for, and so is free to meet Ctrl-C.
"""

import inspect
from collections.abc import Awaitable, Mapping
from typing import Any

from ilo import _native
from ilo._driver import TICK_SECONDS, Driver, Output
from ilo._functions import Functions, Offer
from ilo._sandbox import NO_GRANTS, SANDBOX, Grants, Limits, sandbox


def run(
    source: str,
    *,
    inputs: Mapping[str, Any] | None = None,
    functions: Functions | None = None,
    entry: str | None = None,
    grants: Grants = NO_GRANTS,
    limits: Limits = SANDBOX,
    output: Output | None = None,
    strict: bool = True,
) -> Any:
    """Verifies a program, runs it, and gives its value.

    Args:
        source: A script, or declarations.
        inputs: The script's variables, or the arguments of the declared function that is called.
        functions: What the program may call. Their annotations are their types.
        entry: The declared function to call, if not `main` or the first.
        grants: The files, hosts, programs and variables that it may touch.
        limits: The time, memory and output that it may spend.
        output: Takes what it prints, in place of `sys.stdout`.
        strict: Refuses what would probably fail after a function had acted, such as a misspelt
            field of its result. Otherwise that is a warning.

    Raises:
        Invalid: The program was refused.
        Stopped: It met an error. If a function raised that, the exception is the cause.
        Failed: It gave an Err.
    """
    offer = Offer(functions)
    for name, body in offer.bodies.items():
        if inspect.iscoroutinefunction(body):
            raise TypeError(f"`{name}` is async, so the program needs `await ilo.run_async(...)`")
    job = _native.Job(source, entry, dict(inputs or {}), offer.signatures, strict)
    driver = Driver(job.run(sandbox(grants, limits), None), offer, output)
    try:
        while isinstance(event := driver.wait(), _native.Call):
            driver.serve(event)
        return driver.value(event)
    finally:
        driver.run.stop()


async def run_async(
    source: str,
    *,
    inputs: Mapping[str, Any] | None = None,
    functions: Functions | None = None,
    entry: str | None = None,
    grants: Grants = NO_GRANTS,
    limits: Limits = SANDBOX,
    output: Output | None = None,
    strict: bool = True,
) -> Any:
    """As `run`, and functions may be async. Calls from the program's tasks overlap.

    Cancelling it stops the program, and cancels the calls under way.
    """
    # Only those who use it wait for it to load.
    import asyncio

    loop, woken = asyncio.get_running_loop(), asyncio.Event()
    calls: set[asyncio.Task[None]] = set()

    async def finish(call: _native.Call, result: Awaitable[Any]) -> None:
        try:
            driver.run.answer(call, _native.Answer.value(await result))
        except Exception as error:
            driver.fail(call, error)
        except asyncio.CancelledError as error:
            driver.fail(call, error)
            raise

    def begin(call: _native.Call, result: Awaitable[Any]) -> None:
        task = loop.create_task(finish(call, result))
        calls.add(task)
        task.add_done_callback(calls.discard)

    def wake() -> None:
        loop.call_soon_threadsafe(woken.set)

    offer = Offer(functions)
    job = _native.Job(source, entry, dict(inputs or {}), offer.signatures, strict)
    driver = Driver(job.run(sandbox(grants, limits), wake), offer, output)
    try:
        while True:
            tick = loop.call_later(TICK_SECONDS, woken.set)
            await woken.wait()
            woken.clear()
            tick.cancel()
            event = driver.next(0)
            if isinstance(event, _native.Ended):
                return driver.value(event)
            if event is not None:
                driver.serve(event, begin)
                # There may be more, once other tasks have had their turn.
                loop.call_soon(woken.set)
    finally:
        driver.run.stop()
        for task in calls:
            task.cancel()
