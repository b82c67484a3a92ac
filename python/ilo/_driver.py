"""The caller's side of one run."""

import inspect
import sys
import warnings
from collections.abc import Awaitable, Callable
from typing import Any

from ilo import _native
from ilo._errors import IloWarning, Stopped
from ilo._functions import Offer, failure

Output = Callable[[str], object]

# How long a run is left alone before signals are looked at, and what it printed is passed on.
TICK_SECONDS = 0.05


class Driver:
    def __init__(self, run: _native.Run, offer: Offer, output: Output | None) -> None:
        self.run, self.offer = run, offer
        self._output = output
        self._last_failure: BaseException | None = None

    def next(self, seconds: float) -> _native.Call | _native.Ended | None:
        """Passes on warnings, and whatever was printed before the event."""
        while isinstance(event := self.run.next(seconds), list):
            for report in event:
                warnings.warn(report.text, IloWarning, stacklevel=4)
        if printed := self.run.take_output():
            (self._output or sys.stdout.write)(printed)
        return event

    def wait(self) -> _native.Call | _native.Ended:
        while (event := self.next(TICK_SECONDS)) is None:
            pass
        return event

    def serve(
        self,
        call: _native.Call,
        begin: Callable[[_native.Call, Awaitable[Any]], None] | None = None,
    ) -> None:
        """Calls a function for the program. A result that has to be awaited is handed to `begin`."""
        try:
            result = self.offer.call(call)
            if begin is not None and inspect.isawaitable(result):
                begin(call, result)
            else:
                self.run.answer(call, _native.Answer.value(result))
        except Exception as error:
            self.fail(call, error)

    def fail(self, call: _native.Call, error: BaseException) -> None:
        self._last_failure = error
        self.run.answer(call, failure(error))

    def value(self, ended: _native.Ended) -> Any:
        try:
            return ended.value()
        except Stopped as stopped:
            if self._last_failure is not None and stopped.code == "ILO-R014":
                raise stopped from self._last_failure
            raise
