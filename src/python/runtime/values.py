"""Values. A number is a float, text a str, nil None and a list a list that nothing changes."""


_UNSET = object()


class _Fault(Exception):
    def __init__(self, code: str, message: str) -> None:
        super().__init__(f"ILO-{code}: {message}")
        self.code = code

    def unless_missing(self) -> None:
        """Goes on failing, unless `??` gives a default for this."""
        if self.code not in ("R005", "R006", "R009", "R014"):
            raise self


def _refuse(wanted: str, value: Any, code: str = "R009") -> NoReturn:
    raise _Fault(code, f"expected {wanted}, got {_show(value)[:60]}")


class _Ok:
    def __init__(self, payload: Any) -> None:
        self.payload = payload


class _Err:
    def __init__(self, payload: Any) -> None:
        self.payload = payload


class _Variant:
    def __init__(self, tag: str, payload: Any = _UNSET) -> None:
        self.tag, self.payload = tag, payload


class _Closure:
    """`misfit` says what a call with another number of arguments does."""

    def __init__(self, code: Callable, name: str | None, arity: int, captures: list, misfit: Any) -> None:
        self.code, self.name, self.arity, self.captures, self.misfit = code, name, arity, captures, misfit


class _Map:
    """Each key and value is under the key's rank."""

    def __init__(self, entries: dict) -> None:
        self.entries = entries

    def get(self, key: Any, default: Any = None) -> Any:
        return self.entries.get(_rank(key), (key, default))[1]

    def pairs(self) -> list:
        return [list(self.entries[rank]) for rank in sorted(self.entries)]

    def set(self, key: Any, value: Any) -> _Map:
        return _Map({**self.entries, _rank(key): (key, value)})

    def without(self, key: Any) -> _Map:
        unwanted = _rank(key)
        return _Map({rank: entry for rank, entry in self.entries.items() if rank != unwanted})


class _Record:
    """Its name is its type's, empty if it has none, and None for a parsed JSON object."""

    def __init__(self, entries: dict, name: str | None) -> None:
        self.entries, self.name = entries, name

    def get(self, key: Any, default: Any = None) -> Any:
        return self.entries.get(key, default) if type(key) is str else default

    def pairs(self) -> list:
        return [[key, self.entries[key]] for key in sorted(self.entries)]

    def set(self, key: Any, value: Any) -> _Record | _Map:
        if type(key) is not str:
            return _map_of(self.pairs()).set(key, value)
        return _Record({**self.entries, key: value}, self.name)

    def without(self, key: Any) -> _Record:
        return _Record({name: value for name, value in self.entries.items() if name != key}, self.name)


def _is_table(value: Any) -> bool:
    return isinstance(value, (_Map, _Record))


def _map_of(pairs: Any) -> _Map:
    return _Map({_rank(key): (key, value) for key, value in pairs})


def _rank(value: Any) -> tuple:
    """What a key is hashed and sorted by: its kind, then its value, with NaN last."""
    if type(value) is str:
        return (3, value)
    if type(value) is float:
        return (1, value) if value == value else (2,)
    if type(value) is list:
        return (4, tuple([_rank(item) for item in value]))
    return (0, value) if type(value) is bool else (5,)


def _exact_key(key: Any) -> Any:
    if type(key) is list:
        for item in key:
            _exact_key(item)
    elif not (type(key) in (str, bool) or (type(key) is float and _math.isfinite(key))):
        _refuse("a map key", key)
    return key


def _floored_key(key: Any) -> Any:
    if type(_exact_key(key)) is not float:
        return key
    return key // 1 if abs(key) <= 2.0**63 else _refuse("a number key that fits in 64 bits", key)


def _key(key: Any, in_script: bool) -> Any:
    return _exact_key(key) if in_script else _floored_key(key)


def _show(value: Any) -> str:
    kind = type(value)
    if kind is str:
        return value
    if kind is float:
        if not _math.isfinite(value):
            return "NaN" if value != value else str(value)
        if value.is_integer() and abs(value) < 2.0**63:
            return str(int(value))
        return format(Decimal(repr(value)), "f")
    if kind is bool:
        return "true" if value else "false"
    if kind is list:
        return "[" + ", ".join([_show(item) for item in value]) + "]"
    if kind is _Map:
        return "{" + "; ".join([f"{_show(key)}: {_show(item)}" for key, item in value.pairs()]) + "}"
    if kind is _Record:
        name, pairs = ("json", value.entries.items()) if value.name is None else (value.name, value.pairs())
        return (name + " {").lstrip() + ", ".join([f"{key}: {_show(item)}" for key, item in pairs]) + "}"
    if kind is _Ok or kind is _Err:
        return ("~" if kind is _Ok else "^") + _show(value.payload)
    if kind is _Variant:
        return value.tag if value.payload is _UNSET else f"{value.tag}({_show(value.payload)})"
    return f"<fn:{value.name or 'lambda'}>" if kind is _Closure else "nil"


def _equal(a: Any, b: Any, in_script: bool) -> bool:
    """To a script, maps and records of any type are equal when their entries are."""
    kind = type(a)
    if _is_table(a) and _is_table(b):
        is_alike = kind is type(b) and (kind is _Map or not a.name or not b.name or a.name == b.name)
        return (in_script or is_alike) and _equal(a.pairs(), b.pairs(), in_script)
    if kind is not type(b):
        return False
    if kind is list:
        return len(a) == len(b) and all([_equal(x, y, in_script) for x, y in zip(a, b)])
    if kind in (_Ok, _Err, _Variant):
        return (kind is not _Variant or a.tag == b.tag) and _equal(a.payload, b.payload, in_script)
    if kind is _Closure:
        is_same = a.code is b.code or (a.name is not None and a.name == b.name)
        return is_same and _equal(a.captures, b.captures, in_script)
    return a == b


def _order(a: Any, b: Any) -> int | None:
    """Below, at or above zero, with NaN last; None if they have no order."""
    if type(a) is not type(b) or type(a) not in (float, str, bool, list):
        return None
    if type(a) is not list:
        return (_rank(a) > _rank(b)) - (_rank(a) < _rank(b))
    for x, y in zip(a, b):
        order = _order(x, y)
        if order != 0 and not (order is None and type(x) is not list and _equal(x, y, False)):
            return order
    return len(a) - len(b)


def _number(value: Any) -> float:
    return value if type(value) is float else _refuse("a number", value)


def _whole(value: Any) -> int:
    return int(value) if _number(value).is_integer() else _refuse("a whole number", value)


def _size(value: Any, least: int = 0) -> int:
    return _whole(value) if _whole(value) >= least else _refuse(f"a whole number from {least} up", value)


def _room(count: int, bytes_each: int) -> int:
    return count if count * bytes_each <= 1 << 31 else _refuse("a result within the size limit", float(count))


def _bool(value: Any) -> bool:
    return value if type(value) is bool else _refuse("a bool", value)


def _text(value: Any) -> str:
    return value if type(value) is str else _refuse("text", value)


def _list(value: Any) -> list:
    return value if type(value) is list else _refuse("a list", value)


def _numbers(value: Any) -> list[float]:
    return [_number(item) for item in _list(value)]


def _sequence(value: Any) -> Any:
    return value if type(value) in (list, str) else _refuse("a list or text", value)


def _filled(value: Any) -> Any:
    return value or _refuse("at least one item", value)


def _table(value: Any) -> Any:
    return value if _is_table(value) else _refuse("a map", value)


def _function(value: Any) -> Any:
    return value if type(value) in (_Closure, str) else _refuse("a function", value)


def _result(value: Any) -> Any:
    return value if type(value) in (_Ok, _Err) else _refuse("a Result", value)
