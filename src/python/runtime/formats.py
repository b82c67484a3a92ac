"""Values as text and text as numbers: slots, `fmt` and their kin."""


def _joined(*values: Any) -> str:
    return "".join([_show(value) for value in values])


def _fixed(number: float, decimals: int) -> str:
    return format(number, f".{_room(decimals, 1)}f") if _math.isfinite(number) else _show(number)


def _styled(number: float, style: str, precision: int | None) -> str:
    if style == "f":
        return _fixed(number, precision or 0)
    if style == "%":
        return (_show(float(_fixed(number * 100, 12))) if precision is None else _fixed(number * 100, precision)) + "%"
    if style == "x":
        return format(_whole(number), "x") if abs(number) < 2.0**63 else _refuse("a number of 64 bits", number)
    if style == "d":
        _whole(number)
    return _show(number)


def _formatted(value: Any, spec: str, given_width: Any, given_precision: Any) -> str:
    parts = _re.fullmatch(r"(?s)(?:(.)?([<>^]))?(\+?)(0?)([0-9]*)(,?)(?:\.([0-9]+))?([f%dx]?)s?", spec)
    fill, align, sign, zero, digits, comma, decimals, style = parts.groups()
    width = int(digits or 0) if given_width is _UNSET else _whole(given_width)
    precision = decimals and int(decimals) if given_precision is _UNSET else _size(given_precision)
    is_number = type(value) is float
    text = _styled(_number(value), style, precision) if is_number or style or sign or comma else _show(value)
    if comma and style != "x":
        text = _re.sub(r"^(-?)([0-9]+)", lambda found: found[1] + format(int(found[2]), ","), text)
    if sign and not text.startswith("-"):
        text = "+" + text
    missing = _room(max(width - len(text), 0), 4)
    is_right = align == ">" or (not align and (is_number or zero))
    before = missing // 2 if align == "^" else missing if is_right else 0
    fill = fill or zero or " "
    split = 1 if zero and not align and is_number and text[0] in "+-" else 0
    return text[:split] + fill * before + text[split:] + fill * (missing - before)


def _placed(placeholder: str, value: Any) -> str:
    spec = placeholder[1:-1].lstrip(":")
    if not spec:
        return _show(value)
    if spec[-1] == "f":
        return _fixed(_number(value), int(spec[1:-1]))
    if spec[-1] == "d":
        return _show(_math.modf(_number(value))[1]).rjust(_room(int(spec[:-1]), 1))
    return _show(value).ljust(_room(int(spec[1:]), 1)) if spec[0] == "<" else _show(value).rjust(_room(int(spec), 1))


def _b_fmt(template: Any, *values: Any) -> str:
    placeholder = _re.compile(r"\{(?::[^}]*|\.[0-9]+f)?\}")
    all_filled = len(placeholder.findall(_text(template))) <= len(values)
    waiting = list(reversed(values))

    def fill(found: Any) -> str:
        if not _re.fullmatch(r"\{(:?\.[0-9]+f|:<?[1-9][0-9]*|:[1-9][0-9]*d)?\}", found[0]):
            _refuse("a placeholder that ilo has", found[0])
        return _placed(found[0], waiting.pop()) if waiting and (all_filled or found[0][1] != ".") else found[0]

    return placeholder.sub(fill, template)


def _b_fmt_published(template: Any, *values: Any) -> str:
    waiting = list(reversed(values))

    def fill(found: Any) -> str:
        if found[0] in ("{{", "}}"):
            return found[0][0]
        return _b_fmt(found[0], waiting.pop()) if waiting else _b_fmt(found[0])

    return _re.sub(r"\{\{|\}\}|\{(?::[^}]*|\.[0-9]+f)?\}", fill, _text(template))


def _b_fmt2(value: Any, decimals: Any) -> str:
    return _fixed(_number(value), int(min(decimals, 20)) if _number(decimals) > 0 else 0)


def _b_str(value: Any) -> str:
    return _show(value) if type(value) in (float, str) else _refuse("a number or text", value)


def _s_str(value: Any) -> str:
    return _show(value)


def _parsed_number(text: str) -> float | None:
    spelling = r"(?ai)[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity|nan)"
    return float(text) if _re.fullmatch(spelling, text) else None


def _b_num(value: Any) -> Any:
    number = value if type(value) is float else _parsed_number(_text(value).strip(" \t\n\f\r"))
    return _Err(value) if number is None else _Ok(number)


def _b_kind(value: Any) -> str:
    kinds = {bool: "bool", float: "num", str: "text", list: "list", _Map: "map", _Record: "map"}
    return {**kinds, _Ok: "result", _Err: "result", _Variant: "variant", _Closure: "fn"}.get(type(value), "nil")


def _s_print(value: Any = "") -> None:
    print(_show(value))


def _b_prnt(value: Any) -> Any:
    print(_show(value))
    return value


def _b_default_on_err(result: Any, default: Any) -> Any:
    return result.payload if type(_result(result)) is _Ok else default


def _b_todo(reason: Any) -> NoReturn:
    raise _Fault("R020", "todo: " + _show(reason))


def _b_panic(reason: Any) -> NoReturn:
    raise _Fault("R021", "panic: " + _show(reason))
