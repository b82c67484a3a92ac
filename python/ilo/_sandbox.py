"""What a program may touch, and what it may spend."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ilo._native import SANDBOX_LIMITS

if TYPE_CHECKING:
    from ilo._native import _Sandbox

Grant = bool | str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


@dataclass(frozen=True)
class Grants:
    """Each is `True` for all of its kind, or what is allowed. The default allows nothing."""

    read: Grant = False
    """Files, and folders with all that is under them."""
    write: Grant = False
    net: Grant = False
    """`host`, `host:port` or `*.domain`."""
    run: Grant = False
    """Programs, named as the ilo program names them."""
    env: Grant = False


def _entries(grant: Grant) -> list[str] | None:
    if isinstance(grant, bool):
        return None if grant else []
    if isinstance(grant, str | os.PathLike):
        return [os.fspath(grant)]
    return [os.fspath(entry) for entry in grant]


@dataclass(frozen=True)
class Limits:
    """`None` is no limit. The defaults are those of `ilo --sandbox`."""

    seconds: float | None = SANDBOX_LIMITS[0]
    """By the clock, waiting included."""
    memory_bytes: int | None = SANDBOX_LIMITS[1]
    output_bytes: int | None = SANDBOX_LIMITS[2]


def sandbox(grants: Grants, limits: Limits) -> "_Sandbox":
    kinds = (grants.read, grants.write, grants.net, grants.run, grants.env)
    return list(map(_entries, kinds)), limits.seconds, limits.memory_bytes, limits.output_bytes


NO_GRANTS = Grants()
SANDBOX = Limits()
