"""Running a program to its end.

It runs on a thread of its own. The caller's thread waits for it without the GIL, calls the
functions that it asks for, and so is free to meet Ctrl-C.
"""

import inspect
import sys
import warnings
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from ilo import _native
from ilo._errors import IloWarning, Stopped
from ilo._functions import Functions, describe
from ilo._sandbox import NO_GRANTS, SANDBOX, Grants, Limits

Output = Callable[[str], object]

# How long a run is left alone before signals are looked at, and what it printed is passed on.
TICK_SECONDS = 0.05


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
    driver = Driver(functions, output)
    for name, body in driver.functions.items():
        if inspect.iscoroutinefunction(body):
            raise TypeError(f"`{name}` is async, so the program needs `await ilo.run_async(...)`")
    native = driver.start(source, entry, inputs, strict, grants, limits)
    try:
        while not isinstance(event := driver.next(TICK_SECONDS), _native.Ended):
            if event is not None:
                driver.serve(event)
        return driver.value(event)
    finally:
        native.stop()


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
            native.answer(call, await result)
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

    driver = Driver(functions, output)
    native = driver.start(source, entry, inputs, strict, grants, limits, wake)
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
        native.stop()
        for task in calls:
            task.cancel()


class Driver:
    """The caller's side of one run."""

    def __init__(self, functions: Functions | None, output: Output | None) -> None:
        self.functions = dict(functions or {})
        self.described = {name: describe(name, body) for name, body in self.functions.items()}
        self._output = output
        self._last_failure: BaseException | None = None

    def start(
        self,
        source: str,
        entry: str | None,
        inputs: Mapping[str, Any] | None,
        strict: bool,
        grants: Grants,
        limits: Limits,
        wake: Callable[[], None] | None = None,
    ) -> _native.Run:
        signatures = [function.signature for function in self.described.values()]
        given = dict(inputs or {})
        self.native = _native.Run(
            source, entry, given, signatures, strict, grants._native(), limits._native(), wake
        )
        return self.native

    def next(self, seconds: float) -> _native.Call | _native.Ended | None:
        """Passes on warnings, and whatever was printed before the event."""
        while isinstance(event := self.native.next(seconds), list):
            for report in event:
                warnings.warn(report.text, IloWarning, stacklevel=3)
        if printed := self.native.take_output():
            (self._output or sys.stdout.write)(printed)
        return event

    def serve(
        self,
        call: _native.Call,
        begin: Callable[[_native.Call, Awaitable[Any]], None] | None = None,
    ) -> None:
        """Answers a call, or hands it to `begin` if its result has to be awaited."""
        try:
            args, kwargs = self.described[call.name].bind(call.arguments())
            result = self.functions[call.name](*args, **kwargs)
            if begin is not None and inspect.isawaitable(result):
                begin(call, result)
            else:
                self.native.answer(call, result)
        except Exception as error:
            self.fail(call, error)

    def fail(self, call: _native.Call, error: BaseException) -> None:
        self._last_failure = error
        self.native.fail(call, f"{type(error).__name__}: {error}")

    def value(self, ended: _native.Ended) -> Any:
        try:
            return ended.value()
        except Stopped as stopped:
            if self._last_failure is not None and stopped.code == "ILO-R014":
                raise stopped from self._last_failure
            raise
