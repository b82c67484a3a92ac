"""Python's functions, as a program calls them."""

import functools
import inspect
import json
from collections.abc import Callable, Mapping
from typing import Any

from ilo import _native
from ilo._annotations import Misfit, hints, kind_of, object_schema

Functions = Mapping[str, Callable[..., Any]]

_GATHERING = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


class Function:
    """What is known of a callable. It does not hold the callable, so it may be kept."""

    def __init__(self, name: str, body: Callable[..., Any]) -> None:
        try:
            all_params = inspect.signature(body).parameters.values()
        except ValueError:
            all_params = inspect.signature(lambda *_: None).parameters.values()
        self._params = {it.name: it for it in all_params if it.kind not in _GATHERING}
        if all_params and not self._params:
            raise TypeError(
                f"`{name}` does not name its parameters; wrap it in a function that does"
            )
        annotations = hints(_annotated(body))
        self._kinds = {param: kind_of(annotations.get(param, Any)) for param in self._params}
        required = [it.name for it in self._params.values() if it.default is it.empty]
        takes = object_schema(self._kinds, required)
        gives = kind_of(annotations.get("return", Any)).schema
        self.description = (name, json.dumps(takes), json.dumps(gives))
        self.signature = _native.Signature(*self.description)
        self._order = self.signature.params
        self._positional = [it.name for it in self._params.values() if it.kind != it.KEYWORD_ONLY]

    def arguments(self, values: list[Any]) -> dict[str, Any]:
        """A call's arguments by name, each of its annotated type."""
        if len(values) != len(self._order):
            raise TypeError(f"it takes {len(self._order)} arguments, not {len(values)}")
        given, arguments = dict(zip(self._order, values, strict=True)), {}
        for name, param in self._params.items():
            is_left_out = given[name] is None and param.default is not param.empty
            try:
                value = param.default if is_left_out else self._kinds[name].load(given[name])
            except Misfit as misfit:
                raise TypeError(f"the argument `{name}` {misfit}") from None
            arguments[name] = value
        return arguments

    def call(self, body: Callable[..., Any], values: list[Any]) -> Any:
        arguments = self.arguments(values)
        return body(*[arguments.pop(name) for name in self._positional], **arguments)


def _annotated(body: Callable[..., Any]) -> Any:
    """What holds a callable's annotations."""
    while isinstance(body, functools.partial):
        body = body.func
    return body if inspect.isroutine(body) or inspect.isclass(body) else type(body).__call__


# Reading a signature takes longer than running a small program.
_KNOWN: dict[object, Function] = {}
_MOST_KNOWN = 1024


def describe(name: str, body: Callable[..., Any]) -> Function:
    """Functions that are made by one `def` or `lambda`, with nothing else to differ in, share one."""
    is_plain = inspect.isfunction(body) and not (
        body.__defaults__ or body.__kwdefaults__ or body.__dict__
    )
    if not is_plain:
        return Function(name, body)
    try:
        key = (name, body.__code__, *body.__annotations__.items())
        known = _KNOWN.get(key)
    except (TypeError, NameError):
        return Function(name, body)
    if known is None:
        # A postponed annotation is a name, which may mean something else next time.
        if hints(body) != body.__annotations__:
            return Function(name, body)
        if len(_KNOWN) >= _MOST_KNOWN:
            _KNOWN.clear()
        known = _KNOWN[key] = Function(name, body)
    return known


class Offer:
    """The functions that a program may call."""

    def __init__(self, functions: Functions | None) -> None:
        self.bodies = dict(functions or {})
        self.functions = {name: describe(name, body) for name, body in self.bodies.items()}
        self.signatures = [function.signature for function in self.functions.values()]

    def call(self, call: _native.Call) -> Any:
        name = call.target
        return self.functions[name].call(self.bodies[name], call.arguments())


def failure(error: BaseException) -> _native.Answer:
    """What a program is told of an exception."""
    return _native.Answer.failure(f"{type(error).__name__}: {error}")


def header(name: str, function: Callable[..., Any]) -> str:
    """How a program calls a function, for a model's prompt: `price sku:t [count:n]>n`."""
    return describe(name, function).signature.header
