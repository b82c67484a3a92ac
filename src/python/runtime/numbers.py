"""Arithmetic, statistics and the clock. Where Python raises, ilo gives NaN or an infinity."""


def _real(function: Callable[[float], float], value: Any) -> float:
    try:
        return function(_number(value))
    except ValueError:
        return -_math.inf if value == 0 else _math.nan
    except OverflowError:
        return _math.inf


def _rounded(function: Callable[[float], int], value: Any) -> float:
    return _math.copysign(function(value), value) if _math.isfinite(_number(value)) else value


def _b_abs(x: Any) -> float:
    return abs(_number(x))


def _b_flr(x: Any) -> float:
    return _rounded(_math.floor, x)


def _b_cel(x: Any) -> float:
    return _rounded(_math.ceil, x)


def _b_rou(x: Any) -> float:
    return _rounded(round, x)


def _b_sqrt(x: Any) -> float:
    return _real(_math.sqrt, x)


def _b_exp(x: Any) -> float:
    return _real(_math.exp, x)


def _b_log(x: Any) -> float:
    return _real(_math.log, x)


def _b_log10(x: Any) -> float:
    return _real(_math.log10, x)


def _b_log2(x: Any) -> float:
    return _real(_math.log2, x)


def _b_sin(x: Any) -> float:
    return _real(_math.sin, x)


def _b_cos(x: Any) -> float:
    return _real(_math.cos, x)


def _b_tan(x: Any) -> float:
    return _real(_math.tan, x)


def _b_asin(x: Any) -> float:
    return _real(_math.asin, x)


def _b_acos(x: Any) -> float:
    return _real(_math.acos, x)


def _b_atan(x: Any) -> float:
    return _real(_math.atan, x)


def _b_atan2(y: Any, x: Any) -> float:
    return _math.atan2(_number(y), _number(x))


def _b_pi() -> float:
    return _math.pi


def _b_tau() -> float:
    return _math.tau


def _b_e() -> float:
    return _math.e


def _b_pow(base: Any, exponent: Any) -> float:
    is_odd = _number(exponent) % 2 == 1
    if _number(base) < 0 and _math.isfinite(base) and _math.isfinite(exponent) and not exponent.is_integer():
        return _math.nan
    try:
        return _math.pow(base, exponent)
    except (ValueError, OverflowError):
        return _math.copysign(_math.inf, base) if is_odd else _math.inf


def _b_clamp(value: Any, low: Any, high: Any) -> float:
    _numbers([value, low, high])
    return value if value != value else _b_max(_b_min(value, high), low)


def _b_mod(a: Any, b: Any) -> float:
    _numbers([a, b])
    return _math.nan if _divisor(b) and _math.isinf(a) else _math.fmod(a, b)


def _b_fmod(a: Any, b: Any) -> float:
    return _modulo(_number(a), _number(b))


def _b_div(a: Any, b: Any) -> float:
    rest = _b_fmod(a, b)
    return _b_rou((a - rest) / b) if _math.isfinite(rest) else _b_flr(a / b)


def _b_range(start: Any, end: Any) -> list:
    _numbers([start, end])
    return [start + step for step in range(_room(-_whole(start) + _whole(end), 8))]


def _b_zeros(count: Any) -> list:
    return _b_rep(count, 0.0)


def _b_ones(count: Any) -> list:
    return _b_rep(count, 1.0)


def _b_sum(items: Any) -> float:
    # Python's own `sum` corrects for rounding, and ilo's does not.
    total = 0.0
    for number in _numbers(items):
        total += number
    return total


def _s_sum(items: Any) -> float:
    return _b_sum(items)


def _s_sum_by(items: Any, keys: Any) -> float:
    return _b_sum(keys)


def _b_prod(items: Any) -> float:
    return _math.prod(_numbers(items), start=1.0)


def _b_avg(items: Any) -> float:
    return _b_sum(items) / len(_filled(items))


def _s_avg(items: Any) -> float:
    return _b_avg(items)


def _s_avg_by(items: Any, keys: Any) -> float:
    return _b_avg(keys)


def _b_variance(items: Any) -> float:
    if len(_numbers(items)) < 2:
        _refuse("at least two numbers", items)
    mean = _b_avg(items)
    return _b_sum([(number - mean) * (number - mean) for number in items]) / (len(items) - 1)


def _b_stdev(items: Any) -> float:
    return _b_sqrt(_b_variance(items))


def _at_fraction(items: Any, fraction: float, blend: Callable[[float, float, float], float]) -> float:
    numbers = sorted(_filled(_numbers(items)))
    if any([number != number for number in numbers]):
        return _math.nan
    share, place = _math.modf(fraction * (len(numbers) - 1))
    below, above = (numbers + [_math.inf])[int(place) : int(place) + 2]
    return below if share == 0 or below == above else blend(below, above, share)


def _b_median(items: Any) -> float:
    return _at_fraction(items, 0.5, lambda a, b, _: (a + b) / 2 if _math.isfinite(a + b) else a / 2 + b / 2)


def _b_quantile(items: Any, fraction: Any) -> float:
    if _number(fraction) != fraction:
        _refuse("a fraction from 0 to 1", fraction)
    return _at_fraction(items, min(max(fraction, 0.0), 1.0), lambda a, b, share: a + share * (b - a))


def _b_now() -> float:
    return _time.time()


def _b_now_ms() -> float:
    return _time.time() * 1000 // 1


def _b_sleep(milliseconds: Any) -> None:
    _sys.stdout.flush()
    _time.sleep(milliseconds / 1000 if _number(milliseconds) > 0 else 0)


def _running(items: Any, combine: Any) -> list:
    totals = _numbers(items)
    for at in range(1, len(totals)):
        totals[at] = combine(totals[at - 1], totals[at])
    return totals


def _b_cumsum(items: Any) -> list:
    return _running(items, _add)


def _b_cprod(items: Any) -> list:
    return _running(items, _multiply)
