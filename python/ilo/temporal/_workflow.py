"""The workflow. Given the same answers, a program makes the same calls, so Temporal can replay it."""

import base64
import dataclasses
import sys
import time
import zlib
from datetime import timedelta
from typing import Any

from temporalio import workflow
from temporalio.common import RetryPolicy
from temporalio.exceptions import ActivityError, is_cancelled_exception

from ilo import _native
from ilo._driver import TICK_SECONDS, Driver
from ilo._errors import Error, Report, Stopped
from ilo._functions import Offer
from ilo._sandbox import Grants, Limits, sandbox
from ilo.temporal._protocol import CALL, DESCRIBE, WORKFLOW, Job, Progress, Terms, failure_of, fits

# Temporal takes a workflow that is silent for two seconds to be stuck, and a run that computes is
# saved every second. Between the two, it goes on in a new history.
_SLICE_SECONDS = 1.3

# Heartbeats tell whether a call is still being made, so it may take any time.
_CALL_TIMEOUT = timedelta(days=3650)


# The sandbox cannot load a native module a second time, and ilo has one of its own.
@workflow.defn(name=WORKFLOW, sandboxed=False)
class Workflow:
    """Runs a `Job`, and gives its value."""

    @workflow.run
    async def run(self, job: Job) -> Any:
        try:
            execution = _Execution(job, job.progress.terms if job.progress else await _terms(job))
            try:
                return await execution.finish()
            finally:
                execution.stop()
        except Error as error:
            raise failure_of(error) from None


async def _terms(job: Job) -> Terms:
    timeout = timedelta(seconds=job.heartbeat_seconds)
    terms: Terms = await workflow.execute_activity(
        DESCRIBE, result_type=Terms, start_to_close_timeout=timeout
    )
    return terms


def _show(printed: str) -> None:
    if not workflow.unsafe.is_replaying():
        sys.stdout.write(printed)


def _stopped(code: str, message: str) -> Stopped:
    return Stopped([Report(code, message, None, None, None, f"error[{code}]: {message}")])


class _Execution:
    """The part of a run that is in one history."""

    def __init__(self, job: Job, terms: Terms) -> None:
        self._job, self._terms = job, terms
        self._computed_seconds = job.progress.computed_seconds if job.progress else 0.0
        signatures = [_native.Signature(*description) for description in terms.functions]
        # Activities make every call, and a replay must not meet a time limit that the run did not.
        inert = sandbox(
            Grants(*terms.granted), Limits(None, terms.memory_bytes, terms.output_bytes)
        )
        if job.progress:
            saved = zlib.decompress(base64.b64decode(job.progress.saved))
            run = _native.Run.restore(saved, signatures, inert)
        else:
            try:
                run = _native.Job(job.source, job.entry, job.inputs, signatures, job.strict).start(
                    inert
                )
            except (TypeError, ValueError) as error:
                raise _stopped("ILO-R004", str(error)) from None
        self._driver = Driver(run, Offer(None), _show)

    def stop(self) -> None:
        self._driver.run.stop()

    async def finish(self) -> Any:
        has_called = False
        while isinstance(event := self._compute(), _native.Call):
            info = workflow.info()
            is_long = info.get_current_history_length() > self._job.history_events
            if has_called and (is_long or info.is_continue_as_new_suggested()):
                self._continue_if_it_fits(0)
            self._driver.run.answer(event, await self._answer(event))
            has_called, self._computed_seconds = True, 0
        try:
            value = self._driver.value(event)
            if fits(value):
                return value
            cause = "it is too large"
        except (TypeError, ValueError) as error:
            cause = str(error)
        raise _stopped("ILO-R009", f"Temporal cannot hold the result: {cause}")

    def _compute(self) -> _native.Call | _native.Ended:
        began, limit = time.monotonic(), self._terms.seconds
        while True:
            event = self._driver.next(TICK_SECONDS)
            if isinstance(event, _native.Call) and event.kind == "clock":
                self._driver.run.answer(event, _native.Answer.time(workflow.time()))
            elif event is not None:
                return event
            if workflow.unsafe.is_replaying():
                continue
            spent = time.monotonic() - began
            if limit is not None and self._computed_seconds + spent > limit:
                raise _stopped("ILO-R016", f"the program passed its time limit of {limit} s")
            if spent > _SLICE_SECONDS:
                self._continue_if_it_fits(self._computed_seconds + spent)
                raise _stopped(
                    "ILO-R016", "the program computes for too long while it holds too much to save"
                )

    def _continue_if_it_fits(self, computed_seconds: float) -> None:
        saved = base64.b64encode(zlib.compress(self._driver.run.to_bytes(), 1)).decode()
        # The size depends on when checkpoints fell, so a replay must take the choice from the history.
        choice = f"continues-at-{workflow.info().get_current_history_length()}"
        if (workflow.unsafe.is_replaying() or fits(saved)) and workflow.patched(choice):
            progress = Progress(self._terms, saved, computed_seconds)
            # The saved run has the program and its inputs.
            rest = dataclasses.replace(self._job, source="", inputs={}, progress=progress)
            workflow.continue_as_new(rest)

    async def _answer(self, call: _native.Call) -> _native.Answer:
        if call.kind == "sleep":
            await workflow.sleep(float(call.target))
            return _native.Answer.time(None)
        request = call.to_json()
        if not fits(request):
            return _native.Answer.failure("the call is too large for Temporal, and was not made")
        may_repeat = call.is_repeatable or self._job.repeats_cut_off_calls
        try:
            answer = await workflow.execute_activity(
                CALL,
                request,
                result_type=str,
                summary=f"{call.kind} {call.target}"[:200],
                start_to_close_timeout=_CALL_TIMEOUT,
                heartbeat_timeout=timedelta(seconds=self._job.heartbeat_seconds),
                retry_policy=RetryPolicy(maximum_attempts=0 if may_repeat else 1),
            )
        except ActivityError as error:
            if is_cancelled_exception(error):
                raise
            return _native.Answer.failure("outcome unknown: its worker stopped in the middle")
        return _native.Answer.from_json(answer)
