"""What the language's own forms do: operators, indexing, updates, loops and calls."""


def _misfit(symbol: str, a: Any, b: Any) -> NoReturn:
    _refuse(f"operands that `{symbol}` can take", [a, b], "R004")


def _add(a: Any, b: Any) -> Any:
    return a + b if type(a) is type(b) and type(a) in (float, str, list) else _misfit("+", a, b)


def _subtract(a: Any, b: Any) -> float:
    return a - b if type(a) is type(b) is float else _misfit("-", a, b)


def _multiply(a: Any, b: Any) -> Any:
    if type(a) is type(b) is float:
        return a * b
    part, times = (b, a) if type(a) is float else (a, b)
    if type(part) not in (str, list) or type(times) is not float or not times.is_integer():
        _misfit("*", a, b)
    each = len(part.encode()) if type(part) is str else 8 * len(part)
    return part * _room(max(int(times), 0) if part else 0, each)


def _divisor(b: float) -> float:
    return b or _refuse("a divisor that is not zero", b, "R003")


def _divide(a: Any, b: Any) -> float:
    return a / _divisor(b) if type(a) is type(b) is float else _misfit("/", a, b)


def _modulo(a: Any, b: Any) -> float:
    return a % _divisor(b) if type(a) is type(b) is float else _misfit("%", a, b)


def _append(a: Any, b: Any) -> list:
    return a + [b] if type(a) is list else _misfit("+=", a, b)


def _negate(a: Any) -> float:
    return -a if type(a) is float else _refuse("a number to negate", a, "R004")


def _unequal(a: Any, b: Any, in_script: bool) -> bool:
    return not _equal(a, b, in_script)


def _less(a: Any, b: Any) -> bool:
    return a < b if type(a) is type(b) is float else _compared(a, b) < 0


def _at_most(a: Any, b: Any) -> bool:
    return a <= b if type(a) is type(b) is float else _compared(a, b) <= 0


def _greater(a: Any, b: Any) -> bool:
    return a > b if type(a) is type(b) is float else _compared(a, b) > 0


def _at_least(a: Any, b: Any) -> bool:
    return a >= b if type(a) is type(b) is float else _compared(a, b) >= 0


def _compared(a: Any, b: Any, code: str = "R004") -> int:
    order = _order(a, b)
    return _refuse("values that have an order", [a, b], code) if order is None else order


def _bound(value: Any, name: str) -> Any:
    if value is _UNSET:
        raise _Fault("R001", f"`{name}` has no value yet")
    return value


def _field(base: Any, name: str) -> Any:
    value = base.get(name, _UNSET) if _is_table(base) else _UNSET
    return _refuse(f"a field `{name}`", base, "R005") if value is _UNSET else value


def _field_or_nil(base: Any, name: str, in_script: bool) -> Any:
    return base.get(name) if type(base) is _Record or (in_script and type(base) is _Map) else None


def _whole_index(index: Any) -> int:
    is_whole = type(index) is float and index.is_integer()
    return int(index) if is_whole else _refuse("a whole number as an index", index, "R004")


def _slot(items: Any, index: Any) -> int:
    slot = _whole_index(index)
    return slot if -len(items) <= slot < len(items) else _refuse("an index in range", index, "R006")


def _position(base: Any, index: float) -> Any:
    return base[_slot(base, index)] if type(base) is list else _refuse("a list", base, "R006")


def _position_or_nil(base: Any, index: float) -> Any:
    return base[int(index)] if type(base) is list and index < len(base) else None


def _script_index(base: Any, index: Any, in_script: bool = True) -> Any:
    if type(base) in (list, str):
        return base[_slot(base, index)]
    return base.get(_key(index, in_script)) if _is_table(base) else _refuse("something to index", base, "R006")


def _function_index(base: Any, index: Any) -> Any:
    return _script_index(base, index, False)


def _slice(base: Any, start: Any, end: Any) -> Any:
    if type(base) not in (list, str):
        _refuse("something to slice", base, "R006")
    start, end = [None if bound is _UNSET else _whole_index(bound) for bound in (start, end)]
    return base[start:end]


def _unpacked(value: Any, count: float) -> list:
    fits = type(value) is list and len(value) == count
    return value if fits else _refuse(f"a list of {int(count)} items", value, "R006")


def _map_literal(in_script: bool, *parts: Any) -> _Map:
    return _map_of([(_key(key, in_script), value) for key, value in zip(parts[::2], parts[1::2])])


def _with(base: Any, fields: dict, in_script: bool) -> Any:
    if not (type(base) is _Record or (in_script and type(base) is _Map)):
        _refuse("a record before `with`", base, "R008")
    for name, value in fields.items():
        if not in_script and base.name is not None:
            _field(base, name)
        base = base.set(name, value)
    return base


def _update(path: list, operator: Callable | None, value: Any, target: Any, in_script: bool) -> Any:
    if not path:
        return value if operator is None else _combined(target, operator, value)
    if type(target) is list:
        slot = _slot(target, path[0])
        part = target[slot]
    elif _is_table(target):
        key = _key(path[0], in_script)
        part = target.get(key)
    else:
        _refuse("a list, map or record to update", target, "R006")
    part = _update(path[1:], operator, value, _Map({}) if part is None and path[1:] else part, in_script)
    if type(target) is not list:
        return target.set(key, part)
    changed = target.copy()
    changed[slot] = part
    return changed


def _combined(target: Any, operator: Callable, value: Any) -> Any:
    if operator is _add and type(target) is list:
        return target + [value]
    if target is None:
        target = "" if type(value) is str else 0.0 if type(value) is float else _misfit("+=", target, value)
    return operator(target, value)


def _payload(value: Any) -> Any:
    return value.payload if type(value) in (_Ok, _Err, _Variant) and value.payload is not _UNSET else None


def _has_tag(value: Any, tag: str) -> bool:
    return type(value) is _Variant and value.tag == tag


def _fails(value: Any, nil_fails: bool) -> bool:
    return type(value) is _Err or (nil_fails and value is None)


def _unwrapped(value: Any) -> Any:
    return value.payload if type(value) is _Ok else value


def _panic_unwrap(failure: Any) -> NoReturn:
    raise _Fault("R026", "panic-unwrap: " + ("expected value, got nil" if failure is None else _show(failure.payload)))


def _script_failure(failure: _Err, callee: str) -> NoReturn:
    raise _Fault("R014", f"`{callee}` failed: {_show(failure.payload)}")


def _call_tool(name: str, contract: str, *arguments: Any) -> _Ok | None:
    """As in ilo when no provider is given."""
    print(f"tool call (no provider): {name}({_show(list(arguments))[1:-1]})", file=_sys.stderr)
    return _Ok(None) if "Result" in _json.loads(contract)["returns"] else None


def _as_list(value: Any) -> Any:
    return list(value) if type(value) is str else value.pairs() if _is_table(value) else value


def _stride(base: Any, start: Any, end: Any, step: Any) -> Any:
    if step == 0:
        _refuse("a step that is not zero", step)
    return _sequence(base)[slice(*(None if it is _UNSET else _whole(it) for it in (start, end, step)))]


def _as_characters(value: Any) -> Any:
    return _as_list(value) if type(value) is str else value


def _as_pairs(value: Any) -> Any:
    return value if type(value) is str else _as_list(value)


def _is_function(value: Any) -> bool:
    return type(value) is _Closure


def _past_end(start: Any, end: Any, step: Any) -> Any:
    return _math.nextafter(end, _math.inf) if type(end) is float else end


def _as_text(value: Any) -> Any:
    return _show(value) if type(value) is float else value


def _as_list_or_text(value: Any) -> Any:
    return value.pairs() if _is_table(value) else _as_text(value)


def _items(value: Any) -> list:
    items = _as_list(value)
    return items if type(items) is list else _refuse("something to loop over", value, "R007")


def _span(start: Any, end: Any, step: Any) -> Iterator[float]:
    if not type(start) is type(end) is type(step) is float:
        _refuse("numbers for a range", [start, end, step], "R007")
    if not step > 0:
        _refuse("a step above zero", step)
    while start < end:
        yield start
        start += step


def _call(callee: Any, *given: Any) -> Any:
    if type(callee) is str:
        code, types, _ = _ENTRIES.get(callee) or _refuse("a function's name", callee, "R002")
        callee = _Closure(code, callee, len(types), [], None)
    if type(callee) is not _Closure:
        _refuse("a function to call", callee, "R004")
    arguments = list(given)
    if len(arguments) != callee.arity:
        if type(callee.misfit) is _Closure:
            return _call(callee.misfit, *arguments)
        if callee.misfit == "optional" and not arguments:
            arguments = [None]
        elif callee.misfit == "unpacks" and len(arguments) == 1 and callee.arity > 1:
            arguments = _unpacked(arguments[0], callee.arity)
        else:
            _refuse(f"{callee.arity} arguments", arguments, "R004")
    return callee.code(*callee.captures, *arguments)
