"""Annotations as JSON Schema, for the verifier, and as checks of what a program passes."""

import dataclasses
import datetime
import enum
import json
import pathlib
import types
import typing
from collections import abc
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple


class Misfit(Exception):
    def __init__(self, wanted: str, got: object) -> None:
        super().__init__(f"should be {wanted}, but is {got!r:.60}")


class Kind(NamedTuple):
    schema: dict[str, Any]
    load: Callable[[Any], Any]
    """Makes an object of the annotated type from plain data, or raises `Misfit`."""


ANY = Kind({}, lambda value: value)

_LISTS = (list, set, frozenset, abc.Sequence, abc.Set, abc.Collection, abc.Iterable)
_DICTS = (dict, abc.Mapping, abc.MutableMapping)


def kind_of(annotation: Any, within: tuple[type, ...] = ()) -> Kind:
    """What ilo has no type for may be anything, and so may a class inside itself."""
    origin, parts = typing.get_origin(annotation) or annotation, typing.get_args(annotation)

    def part(position: int) -> Kind:
        return kind_of(parts[position], within) if position < len(parts) else ANY

    if origin is typing.Literal:
        return _one_of({value: value for value in parts})
    if origin in (typing.Union, types.UnionType):
        return _either([kind_of(choice, within) for choice in parts])
    if not isinstance(origin, type) or origin in within:
        return ANY
    if origin in _SCALARS:
        return _SCALARS[origin]
    if issubclass(origin, enum.Enum):
        return _one_of({member.value: member for member in origin})
    if origin is tuple and parts and parts[-1] is not ...:
        return _tuple([part(position) for position in range(len(parts))])
    if origin is tuple or origin in _LISTS:
        return _list(part(0), origin if origin in (tuple, set, frozenset) else list)
    if origin in _DICTS:
        return _dict(part(0), part(1))
    required = _required_fields(origin)
    return ANY if required is None else _record(origin, required, within)


def object_schema(members: dict[str, Kind], required: Iterable[str]) -> dict[str, Any]:
    properties = {name: kind.schema for name, kind in members.items()}
    return {
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def _scalar(name: str, wanted: str, classes: tuple[type, ...], make: Callable[[Any], Any]) -> Kind:
    def load(value: Any) -> Any:
        try:
            if type(value) in classes:
                return make(value)
        except (ValueError, OverflowError):
            pass
        raise Misfit(wanted, value)

    return Kind({"type": name}, load)


_SCALARS: dict[type, Kind] = {
    type(None): _scalar("null", "nil", (type(None),), ANY.load),
    bool: _scalar("boolean", "a bool", (bool,), bool),
    int: _scalar("integer", "a whole number", (int,), int),
    float: _scalar("number", "a number", (int, float), float),
    str: _scalar("string", "text", (str,), str),
    pathlib.Path: _scalar("string", "a path", (str,), pathlib.Path),
    datetime.date: _scalar("string", "an ISO date", (str,), datetime.date.fromisoformat),
    datetime.datetime: _scalar("string", "an ISO time", (str,), datetime.datetime.fromisoformat),
}


def _one_of(choices: dict[Any, Any]) -> Kind:
    def load(value: Any) -> Any:
        for key, choice in choices.items():
            if type(key) is type(value) and key == value:
                return choice
        raise Misfit(" or ".join(map(repr, choices)), value)

    is_json = all(key is None or isinstance(key, str | int | float) for key in choices)
    return Kind({"enum": list(choices)} if is_json else {}, load)


def _either(choices: list[Kind]) -> Kind:
    def load(value: Any) -> Any:
        misfits = []
        for choice in choices:
            try:
                return choice.load(value)
            except Misfit as misfit:
                misfits.append(misfit)
        raise misfits[0]

    return Kind({"anyOf": [choice.schema for choice in choices]}, load)


def _list(item: Kind, make: Callable[[Iterable[Any]], Any]) -> Kind:
    def load(value: Any) -> Any:
        if not isinstance(value, list):
            raise Misfit("a list", value)
        return make(map(item.load, value))

    return Kind({"type": "array", "items": item.schema}, load)


def _tuple(items: list[Kind]) -> Kind:
    def load(value: Any) -> Any:
        if not isinstance(value, list) or len(value) != len(items):
            raise Misfit(f"a list of {len(items)}", value)
        return tuple(item.load(part) for item, part in zip(items, value, strict=True))

    return Kind({"type": "array", "minItems": len(items), "maxItems": len(items)}, load)


def _dict(key: Kind, item: Kind) -> Kind:
    def load_key(text: str) -> Any:
        """Keys cross as text."""
        try:
            return key.load(text)
        except Misfit as misfit:
            try:
                return key.load(json.loads(text))
            except ValueError:
                raise misfit from None

    def load(value: Any) -> Any:
        if not isinstance(value, dict):
            raise Misfit("a map", value)
        return {load_key(name): item.load(part) for name, part in value.items()}

    return Kind({"type": "object"}, load)


def _required_fields(cls: Any) -> dict[str, bool] | None:
    """Each field of a dataclass, a TypedDict or a Pydantic model, and whether it must be given."""
    if dataclasses.is_dataclass(cls):
        absent = dataclasses.MISSING
        return {
            field.name: field.default is absent and field.default_factory is absent
            for field in dataclasses.fields(cls)
        }
    if hasattr(cls, "__required_keys__"):
        return {name: name in cls.__required_keys__ for name in cls.__annotations__}
    if hasattr(cls, "model_fields"):
        return {name: field.is_required() for name, field in cls.model_fields.items()}
    return None


def _record(cls: type, is_required: dict[str, bool], within: tuple[type, ...]) -> Kind:
    annotations = hints(cls)
    fields = {name: kind_of(annotations.get(name, Any), (*within, cls)) for name in is_required}
    required = [name for name in fields if is_required[name]]

    def load(value: Any) -> Any:
        if not isinstance(value, dict) or not set(required) <= value.keys() <= fields.keys():
            raise Misfit(f"a record with {', '.join(fields)}", value)
        return cls(**{name: fields[name].load(part) for name, part in value.items()})

    return Kind(object_schema(fields, required), load)


def hints(annotated: Any) -> dict[str, Any]:
    """Its annotations. One that names something out of reach says nothing."""
    names: dict[str, Any] = {}
    while True:
        try:
            return typing.get_type_hints(annotated, localns=names or None)
        except NameError as error:
            if error.name is None or error.name in names:
                return {}
            names[error.name] = Any
        except (TypeError, AttributeError):
            return {}
