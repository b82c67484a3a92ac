"""Runs ilo programs as Temporal workflows. It needs the extra: `pip install "ilo[temporal]"`."""

from typing import Any

from temporalio.client import Client, WorkflowFailureError
from temporalio.exceptions import ApplicationError

from ilo.temporal._protocol import Job, error_of
from ilo.temporal._worker import worker
from ilo.temporal._workflow import Workflow

__all__ = ["Job", "Workflow", "run", "worker"]


async def run(client: Client, job: Job, *, id: str, task_queue: str, **options: Any) -> Any:
    """Runs a job on the workers of a queue, and gives its value or raises as `ilo.run` does.

    `options` are those of `Client.execute_workflow`.
    """
    try:
        return await client.execute_workflow(
            Workflow.run, job, id=id, task_queue=task_queue, **options
        )
    except WorkflowFailureError as failed:
        if isinstance(failed.cause, ApplicationError) and (error := error_of(failed.cause)):
            raise error from failed
        raise
