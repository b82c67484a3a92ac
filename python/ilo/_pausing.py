"""Runs that stop at each outside call, and can be saved there."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ilo import _native
from ilo._driver import Driver, Output
from ilo._functions import Functions, Offer
from ilo._sandbox import NO_GRANTS, SANDBOX, Grants, Limits, sandbox


@dataclass(frozen=True)
class Done:
    value: Any


class Paused:
    """A run that waits at an outside call. It can go on once, by one of three methods."""

    kind: str
    """`function`, `read`, `write`, `net`, `run`, `env`, `prompt`, `store` or `sleep`."""
    name: str
    """The function's name, or else the path, server, program, variable, key or seconds."""
    arguments: dict[str, Any]
    """A function's, each of its annotated type."""

    def __init__(self, driver: Driver, call: _native.Call, arguments: dict[str, Any]) -> None:
        self.kind, self.name, self.arguments = call.kind, call.target, arguments
        self._waiting: Driver | None = driver
        self._call = call

    def __repr__(self) -> str:
        return f"Paused(kind={self.kind!r}, name={self.name!r}, arguments={self.arguments!r})"

    def resume(self, value: Any = None) -> "Paused | Done":
        """Goes on with this as the function's result, or as if the sleep were over."""
        if self.kind == "function":
            return self._go_on(_native.Answer.value(value))
        if self.kind == "sleep":
            return self._go_on(_native.Answer.time(None))
        raise TypeError(f"a call of the kind `{self.kind}` takes `proceed()` or `fail()`")

    def fail(self, message: str) -> "Paused | Done":
        """Goes on as if the call had failed."""
        return self._go_on(_native.Answer.failure(message))

    def proceed(self) -> "Paused | Done":
        """Makes the call as `ilo.run` would, within the grants, and goes on."""
        if self.kind != "function":
            return self._go_on(None)
        driver = self._take()
        driver.serve(self._call)
        return _advance(driver)

    def to_bytes(self) -> bytes:
        """For `ilo.restore`. They hold the program and all that it has read, but no grants."""
        return self._driver().run.to_bytes()

    def _go_on(self, answer: _native.Answer | None) -> "Paused | Done":
        driver = self._take()
        driver.run.answer(self._call, answer)
        return _advance(driver)

    def _driver(self) -> Driver:
        if self._waiting is None:
            raise RuntimeError("the run has gone on from here; use what that call returned")
        return self._waiting

    def _take(self) -> Driver:
        driver, self._waiting = self._driver(), None
        return driver


def _advance(driver: Driver) -> Paused | Done:
    try:
        while isinstance(event := driver.wait(), _native.Call):
            if event.is_momentary:
                driver.run.answer(event, None)
            elif event.kind != "function":
                return Paused(driver, event, {})
            else:
                try:
                    function = driver.offer.functions[event.target]
                    return Paused(driver, event, function.arguments(event.arguments()))
                except Exception as misfit:
                    driver.fail(event, misfit)
        return Done(driver.value(event))
    except BaseException:
        driver.run.stop()
        raise


def start(
    source: str,
    *,
    inputs: Mapping[str, Any] | None = None,
    functions: Functions | None = None,
    entry: str | None = None,
    grants: Grants = NO_GRANTS,
    limits: Limits = SANDBOX,
    output: Output | None = None,
    strict: bool = True,
) -> Paused | Done:
    """As `run`, but only up to the first outside call. The time limit does not count pauses."""
    offer = Offer(functions)
    job = _native.Job(source, entry, dict(inputs or {}), offer.signatures, strict)
    return _advance(Driver(job.start(sandbox(grants, limits)), offer, output))


def restore(
    saved: bytes,
    *,
    functions: Functions | None = None,
    grants: Grants = NO_GRANTS,
    limits: Limits = SANDBOX,
    output: Output | None = None,
) -> Paused:
    """The run that `Paused.to_bytes` saved, at the same call. It needs the same functions.

    Raises:
        Invalid: The bytes are damaged or a later ilo's, or a function is missing.
    """
    offer = Offer(functions)
    run = _native.Run.restore(bytes(saved), offer.signatures, sandbox(grants, limits))
    step = _advance(Driver(run, offer, output))
    if isinstance(step, Done):
        raise TypeError("the run's functions no longer take what it calls them with")
    return step
