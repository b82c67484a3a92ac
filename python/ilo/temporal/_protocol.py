"""What clients, workflows and activities send each other. Histories keep all of it."""

import dataclasses
import json
from dataclasses import dataclass, field
from typing import Any

from temporalio.exceptions import ApplicationError

from ilo._errors import Error, Failed, Invalid, Report, Stopped

# The version of the format is part of each name.
WORKFLOW = "ilo.v1"
DESCRIBE = "ilo.v1.describe"
CALL = "ilo.v1.call"

# Temporal refuses a payload of 2 MiB, and a job's other fields take some of that.
_PAYLOAD_BYTES = 1_800_000


def fits(payload: object) -> bool:
    return len(json.dumps(payload, sort_keys=True)) <= _PAYLOAD_BYTES


@dataclass
class Terms:
    """What the workers offer and allow."""

    functions: list[tuple[str, str, str]]
    """Each name, with the JSON Schemas of its arguments and its result."""
    granted: list[bool]
    """Whether each kind of `Grants` allows anything, which is what `world` tells."""
    seconds: float | None
    memory_bytes: int | None
    output_bytes: int | None


@dataclass
class Progress:
    """What one history hands to the next."""

    terms: Terms
    saved: str
    """The paused run, compressed and in base64."""
    computed_seconds: float
    """Since the last outside call."""


@dataclass
class Job:
    """A program to run as a workflow. The first four fields are as for `ilo.run`."""

    source: str
    inputs: dict[str, Any] = field(default_factory=dict)
    entry: str | None = None
    strict: bool = True
    repeats_cut_off_calls: bool = False
    """A function or a change whose worker dies is made again. Otherwise it fails."""
    heartbeat_seconds: float = 10
    """How long a worker may be silent before it is held to have died."""
    history_events: int = 2000
    """Past this many, the run goes on from a checkpoint, with a new history."""
    progress: Progress | None = None


def failure_of(error: Error) -> ApplicationError:
    if isinstance(error, Invalid | Stopped):
        details: Any = [dataclasses.asdict(report) for report in error.reports]
    else:
        details = error.args[0]
    kind = f"ilo.{type(error).__name__}"
    return ApplicationError(str(error), details, type=kind, non_retryable=True)


def error_of(failure: ApplicationError) -> Error | None:
    if failure.type == "ilo.Failed":
        return Failed(failure.details[0])
    for kind in (Invalid, Stopped):
        if failure.type == f"ilo.{kind.__name__}":
            return kind([Report(**fields) for fields in failure.details[0]])
    return None
