"""Objects that ilo has no kind for, as ones that it has."""

import dataclasses
import datetime
import enum
import numbers
import os
from collections.abc import Mapping, Sequence, Set
from typing import Any


def plain(thing: Any) -> object:
    """One step nearer to None, a bool, a number, a str, a list or a dict."""
    if isinstance(thing, enum.Enum):
        return thing.value
    if isinstance(thing, numbers.Integral):
        return int(thing)
    if isinstance(thing, Mapping):
        return dict(thing)
    if isinstance(thing, Sequence | Set):
        return list(thing)
    if isinstance(thing, os.PathLike):
        return os.fspath(thing)
    if isinstance(thing, datetime.date | datetime.time):
        return thing.isoformat()
    if dataclasses.is_dataclass(thing) and not isinstance(thing, type):
        return {field.name: getattr(thing, field.name) for field in dataclasses.fields(thing)}
    if hasattr(type(thing), "model_dump"):
        return thing.model_dump()
    raise TypeError(f"ilo has no value for a {type(thing).__name__}; convert it first")
