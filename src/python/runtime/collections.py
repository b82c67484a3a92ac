"""Lists, maps and sorting."""


def _s_len(value: Any) -> float:
    return float(len(value.entries if _is_table(value) else _sequence(value)))


def _b_len(value: Any) -> float:
    return float(len(value.encode())) if type(value) is str else _s_len(value)


def _b_hd(items: Any) -> Any:
    return _filled(_sequence(items))[0]


def _b_tl(items: Any) -> Any:
    return _filled(_sequence(items))[1:]


def _item(items: Any, index: Any, default: Any) -> Any:
    if _number(index) != index:
        _refuse("an index", index)
    return items[_math.floor(index)] if -len(items) <= index < len(items) else default


def _b_at(items: Any, index: Any) -> Any:
    item = _item(_sequence(items), index, _UNSET)
    return _refuse("an index in range", index) if item is _UNSET else item


def _b_lget_or(items: Any, index: Any, default: Any) -> Any:
    return _item(_list(items), index, default)


def _b_lst(items: Any, index: Any, value: Any) -> list:
    changed = _list(items).copy()
    changed[_size(index) if _size(index) < len(items) else _refuse("an index in range", index)] = value
    return changed


def _b_slc(items: Any, start: Any, end: Any) -> Any:
    return _sequence(items)[_whole(start) : _whole(end)]


def _b_slc_published(items: Any, start: Any, end: Any) -> Any:
    return _sequence(items)[_whole(start) :] if _number(start) >= 0 and end == -1 else _b_slc(items, start, end)


def _b_take(count: Any, items: Any) -> Any:
    return _sequence(items)[: _whole(count)]


def _b_drop(count: Any, items: Any) -> Any:
    return _sequence(items)[_whole(count) :]


def _b_rev(items: Any) -> Any:
    return _sequence(items)[::-1]


def _b_has(items: Any, item: Any) -> bool:
    if type(_sequence(items)) is str:
        return _text(item) in items
    return any(_equal(known, item, False) for known in items)


def _s_has(items: Any, item: Any) -> bool:
    return _s_mhas(items, item) if _is_table(items) else _b_index(items, item) is not None


def _b_index(items: Any, item: Any) -> float | None:
    if type(_sequence(items)) is str:
        return _b_idxof(items, _as_text(item))
    return next((float(at) for at, known in enumerate(items) if _equal(known, item, True)), None)


def _b_rep(count: Any, item: Any) -> list:
    return [item] * _room(_size(count), 8)


def _b_flat(items: Any) -> list:
    return [inner for item in _list(items) for inner in (item if type(item) is list else [item])]


def _b_flatmap_by(items: Any, lists: Any) -> list:
    return [inner for item in lists for inner in _list(item)]


def _b_zip(a: Any, b: Any) -> list:
    return [list(pair) for pair in zip(_list(a), _list(b))]


def _b_enumerate(items: Any) -> list:
    return [[float(at), item] for at, item in enumerate(_list(items))]


def _b_chunks(size: Any, items: Any) -> list:
    return [items[at : at + int(size)] for at in range(0, len(_list(items)), _size(size, 1))]


def _b_window(size: Any, items: Any) -> list:
    return [items[at : at + int(size)] for at in range(len(_list(items)) - _size(size, 1) + 1)]


def _b_pairwise_items(items: Any) -> list:
    return _b_window(2.0, items)


def _b_transpose(rows: Any) -> list:
    if len({len(_list(row)) for row in _list(rows)}) > 1:
        _refuse("rows of one length", rows)
    return [list(column) for column in zip(*rows)]


def _b_partition_by(items: Any, tests: Any) -> list:
    return _s_partition_by(items, [_bool(test) for test in tests])


def _s_partition_by(items: Any, tests: Any) -> list:
    return [[item for item, test in zip(items, tests) if bool(test) is wanted] for wanted in (True, False)]


def _firsts(items: list, keys: list, in_script: bool) -> list:
    seen: dict = {}
    kept = []
    for item, key in zip(items, keys):
        alike = seen.setdefault(_rank(key), [])
        if not any(_equal(known, key, in_script) for known in alike):
            alike.append(key)
            kept.append(item)
    return kept


def _b_unq(items: Any, in_script: bool = False) -> Any:
    return "".join(dict.fromkeys(items)) if type(_sequence(items)) is str else _firsts(items, items, in_script)


def _s_unique(items: Any) -> Any:
    return _b_unq(items, True)


def _b_uniqby_by(items: Any, keys: Any) -> list:
    return _firsts(items, [key if type(key) is float else _exact_key(key) for key in keys], False)


def _sorted_by(items: list, keys: list, descends: bool) -> list:
    order = sorted(range(len(keys)), key=lambda at: _rank(keys[at]), reverse=descends)
    if all([type(key) is float for key in keys]):
        order.sort(key=lambda at: keys[at] != keys[at])
    for before, after in zip(order, order[1:] or order):
        _compared(keys[before], keys[after], "R009")
    return [items[at] for at in order]


def _sorted(items: Any, descends: bool) -> Any:
    if type(_sequence(items)) is str:
        return "".join(sorted(items, reverse=descends))
    return _sorted_by(items, items, descends)


def _b_srt(items: Any) -> Any:
    return _sorted(items, False)


def _b_srt_by(*given: Any) -> list:
    return _sorted_by(given[-2], given[-1], False)


def _s_sort(items: Any) -> Any:
    return _sorted(items, False)


def _s_sort_by(items: Any, keys: Any) -> list:
    return _sorted_by(items, keys, False)


def _b_rsrt(items: Any) -> Any:
    return _sorted(items, True)


def _b_rsrt_by(*given: Any) -> list:
    return _sorted_by(given[-2], given[-1], True)


def _b_rsort(items: Any) -> Any:
    return _sorted(items, True)


def _b_rsort_by(items: Any, keys: Any) -> list:
    return _sorted_by(items, keys, True)


def _s_rsrt(items: Any) -> Any:
    return _sorted(items, True)


def _s_rsrt_by(items: Any, keys: Any) -> list:
    return _sorted_by(items, keys, True)


def _extreme(keys: Any, sign: int) -> int:
    """The position of the first least key, or with a sign of -1 the greatest. NaN wins."""
    best = 0
    for at, key in enumerate(_filled(_list(keys))):
        is_ahead = sign * _compared(key, keys[best], "R009") < 0
        if keys[best] == keys[best] and (is_ahead or key != key):
            best = at
    return best


def _extreme_of(a: Any, b: Any, sign: int) -> Any:
    """That of a list, or of two values, where NaN loses."""
    if b is _UNSET:
        return a[_extreme(a, sign)]
    is_behind = sign * _compared(a, b, "R009") > 0
    return b if b == b and (is_behind or a != a) else a


def _b_min(a: Any, b: Any = _UNSET) -> float:
    _numbers(a if b is _UNSET else [a, b])
    return _extreme_of(a, b, 1)


def _s_min(a: Any, b: Any = _UNSET) -> Any:
    return _extreme_of(a, b, 1)


def _s_min_by(items: Any, keys: Any) -> Any:
    return items[_extreme(keys, 1)]


def _b_argmin(items: Any) -> float:
    at = _extreme(_numbers(items), 1)
    return float(at) if items[at] == items[at] else _math.nan


def _b_max(a: Any, b: Any = _UNSET) -> float:
    _numbers(a if b is _UNSET else [a, b])
    return _extreme_of(a, b, -1)


def _s_max(a: Any, b: Any = _UNSET) -> Any:
    return _extreme_of(a, b, -1)


def _s_max_by(items: Any, keys: Any) -> Any:
    return items[_extreme(keys, -1)]


def _b_argmax(items: Any) -> float:
    at = _extreme(_numbers(items), -1)
    return float(at) if items[at] == items[at] else _math.nan


def _b_mmap() -> _Map:
    return _Map({})


def _b_tomap(pairs: Any) -> _Map:
    for pair in _list(pairs):
        _exact_key(pair[0]) if len(_list(pair)) == 2 else _refuse("a list of two items", pair)
    return _map_of(pairs)


def _b_mget(table: Any, key: Any) -> Any:
    return _table(table).get(_floored_key(key))


def _b_mget_or(table: Any, key: Any, default: Any) -> Any:
    return _table(table).get(_floored_key(key), default)


def _b_mhas(table: Any, key: Any) -> bool:
    return _table(table).get(_floored_key(key), _UNSET) is not _UNSET


def _b_mset(table: Any, key: Any, value: Any) -> Any:
    return _table(table).set(_floored_key(key), value)


def _b_mdel(table: Any, key: Any) -> Any:
    return _table(table).without(_floored_key(key))


def _s_mget(table: Any, key: Any) -> Any:
    return _table(table).get(_exact_key(key))


def _s_mget_or(table: Any, key: Any, default: Any) -> Any:
    return _table(table).get(_exact_key(key), default)


def _s_mhas(table: Any, key: Any) -> bool:
    return _table(table).get(_exact_key(key), _UNSET) is not _UNSET


def _s_mset(table: Any, key: Any, value: Any) -> Any:
    return _table(table).set(_exact_key(key), value)


def _s_mdel(table: Any, key: Any) -> Any:
    return _table(table).without(_exact_key(key))


def _b_mpairs(table: Any) -> list:
    return _table(table).pairs()


def _b_mkeys(table: Any) -> list:
    return [key for key, _ in _table(table).pairs()]


def _b_mvals(table: Any) -> list:
    return [value for _, value in _table(table).pairs()]


def _label(key: Any) -> Any:
    return _show(key) if type(key) is bool else _floored_key(key)


def _s_group_by(items: Any, keys: Any) -> _Map:
    groups: dict = {}
    for item, key in zip(items, keys):
        groups.setdefault(_rank(_exact_key(key)), (key, []))[1].append(item)
    return _Map(groups)


def _b_grp_by(items: Any, keys: Any) -> _Map:
    return _s_group_by(items, [_label(key) for key in keys])


def _b_freq(items: Any) -> _Map:
    return _map_of([(key, float(len(group))) for key, group in _s_group_by(_list(items), items).pairs()])


def _b_frq(items: Any) -> _Map:
    return _b_freq([_label(item) for item in _list(items)])


def _s_frq(items: Any) -> _Map:
    return _b_freq(items)


def _b_keys(table: Any) -> list:
    return _b_mkeys(table)


def _b_vals(table: Any) -> list:
    return _b_mvals(table)


def _b_runs(items: Any) -> list:
    return _b_runs_by(_list(items), items)


def _b_runs_by(items: Any, keys: Any) -> list:
    runs: list = []
    for at, item in enumerate(items):
        if at == 0 or not _equal(keys[at - 1], keys[at], True):
            runs.append([])
        runs[-1].append(item)
    return runs


def _b_without(items: Any, unwanted: Any) -> list:
    _list(unwanted)
    return [item for item in _list(items) if _b_index(unwanted, item) is None]


def _b_argsort(items: Any) -> list:
    return _sorted_by(_b_range(0.0, _s_len(_numbers(items))), items, False)


def _members(items: Any) -> dict:
    """A set's items, under what they are sorted by: numbers go by their digits."""
    kinds = {bool: 0, float: 1, str: 2}
    if any([type(item) not in kinds for item in _list(items)]):
        _refuse("bools, numbers and text", items)
    return {(kinds[type(item)], _show(item)): item for item in items}


def _b_setunion(a: Any, b: Any) -> list:
    return [item for _, item in sorted({**_members(a), **_members(b)}.items())]


def _b_setinter(a: Any, b: Any) -> list:
    others = _members(b)
    return [item for member, item in sorted(_members(a).items()) if member in others]


def _b_setdiff(a: Any, b: Any) -> list:
    others = _members(b)
    return [item for member, item in sorted(_members(a).items()) if member not in others]
