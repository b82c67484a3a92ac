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
        self.signature = _native.Signature(name, json.dumps(takes), json.dumps(gives))
        self._order = self.signature.params

    def bind(self, values: list[Any]) -> tuple[list[Any], dict[str, Any]]:
        """A call's arguments, each of its annotated type."""
        if len(values) != len(self._order):
            raise TypeError(f"it takes {len(self._order)} arguments, not {len(values)}")
        args, kwargs = [], {}
        for name, value in zip(self._order, values, strict=True):
            param = self._params[name]
            is_left_out = value is None and param.default is not param.empty
            try:
                value = param.default if is_left_out else self._kinds[name].load(value)
            except Misfit as misfit:
                raise TypeError(f"the argument `{name}` {misfit}") from None
            if param.kind is param.KEYWORD_ONLY:
                kwargs[name] = value
            else:
                args.append(value)
        return args, kwargs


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
        if len(_KNOWN) >= _MOST_KNOWN:
            _KNOWN.clear()
        known = _KNOWN[key] = Function(name, body)
    return known


def header(name: str, function: Callable[..., Any]) -> str:
    """How a program calls a function, for a model's prompt: `price sku:t [count:n]>n`."""
    return describe(name, function).signature.header
