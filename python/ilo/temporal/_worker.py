"""The activities, which make a program's outside calls."""

import asyncio
import contextvars
import inspect
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from temporalio import activity
from temporalio.client import Client
from temporalio.worker import Worker

from ilo import _native
from ilo._functions import Functions, Offer, failure
from ilo._sandbox import NO_GRANTS, SANDBOX, Grants, Limits, sandbox
from ilo.temporal._protocol import CALL, DESCRIBE, Terms, fits
from ilo.temporal._workflow import Workflow

# As many as Temporal lets a worker have under way by default.
_THREADS = 100
_BEATS_PER_TIMEOUT = 4


def worker(
    client: Client,
    task_queue: str,
    *,
    functions: Functions | None = None,
    grants: Grants = NO_GRANTS,
    limits: Limits = SANDBOX,
    **options: Any,
) -> Worker:
    """A worker for ilo's workflows and their calls. All on one queue should be made alike.

    The time limit holds for each effect, and for the computing between two calls. `options` are those
    of `temporalio.worker.Worker`.
    """
    activities = _Activities(Offer(functions), grants, limits)
    return Worker(
        client,
        task_queue=task_queue,
        workflows=[Workflow],
        activities=[activities.describe, activities.call],
        **options,
    )


class _Activities:
    def __init__(self, offer: Offer, grants: Grants, limits: Limits) -> None:
        self._offer, self._sandbox = offer, sandbox(grants, limits)
        self._threads = ThreadPoolExecutor(_THREADS)

    @activity.defn(name=DESCRIBE)
    async def describe(self) -> Terms:
        functions = [function.description for function in self._offer.functions.values()]
        grants, seconds, memory_bytes, output_bytes = self._sandbox
        granted = [entries != [] for entries in grants]
        return Terms(functions, granted, seconds, memory_bytes, output_bytes)

    @activity.defn(name=CALL)
    async def call(self, request: str) -> str:
        timeout = activity.info().heartbeat_timeout
        period = timeout.total_seconds() / _BEATS_PER_TIMEOUT if timeout else None
        work = asyncio.ensure_future(self._answer(_native.Call.from_json(request)))
        try:
            while not (await asyncio.wait([work], timeout=period))[0]:
                activity.heartbeat()
        finally:
            work.cancel()
        answer = work.result().to_json()
        if not fits(answer):
            cause = "the call was made, but its result is too large for Temporal"
            return _native.Answer.failure(cause).to_json()
        return answer

    async def _answer(self, call: _native.Call) -> _native.Answer:
        # With the context, a function can ask `activity.info()`.
        loop, in_context = asyncio.get_running_loop(), contextvars.copy_context().run
        if call.kind != "function":
            return await loop.run_in_executor(self._threads, call.perform, self._sandbox)
        try:
            result = await loop.run_in_executor(self._threads, in_context, self._offer.call, call)
            return _native.Answer.value(await result if inspect.isawaitable(result) else result)
        except Exception as error:
            return failure(error)
