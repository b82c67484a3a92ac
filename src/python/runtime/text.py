"""Text. Positions and widths count characters."""


# Unicode's white space, which is not quite Python's.
_BLANKS = "\t\n\v\f\r \x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))


def _b_upr(text: Any) -> str:
    return _text(text).upper()


def _b_lwr(text: Any) -> str:
    return _text(text).lower()


def _b_cap(text: Any) -> str:
    return _text(text)[:1].upper() + text[1:]


def _b_trm(text: Any) -> str:
    return _text(text).strip(_BLANKS)


def _b_chars(text: Any) -> list:
    return list(_text(text))


def _b_spl(text: Any, separator: Any) -> list:
    return _text(text).split(separator) if _text(separator) else ["", *_text(text), ""]


def _s_split(text: Any, separator: Any) -> list:
    return _b_spl(text, separator) if _text(separator) else _b_chars(text)


def _b_words(text: Any) -> list:
    return _re.findall(f"[^{_BLANKS}]+", _text(text))


def _b_cat(items: Any, separator: Any) -> str:
    return _text(separator).join([_text(item) for item in _list(items)])


def _b_join(items: Any, separator: Any) -> str:
    return _text(separator).join([_show(item) for item in _list(items)])


def _s_cat(items: Any, separator: Any) -> str:
    return _b_join(items, separator)


def _b_replace(text: Any, old: Any, new: Any) -> str:
    return _text(text).replace(_text(old), _text(new))


def _b_starts(text: Any, prefix: Any) -> bool:
    return _text(text).startswith(_text(prefix))


def _b_ends(text: Any, suffix: Any) -> bool:
    return _text(text).endswith(_text(suffix))


def _b_idxof(text: Any, part: Any) -> float | None:
    at = _text(text).find(_text(part))
    return float(at) if at >= 0 else None


def _padding(text: Any, width: Any, fill: Any) -> str:
    if len(_text(fill)) != 1:
        _refuse("one character to pad with", fill)
    return fill * _room(max(_whole(width) - len(_text(text)), 0), len(fill.encode()))


def _b_padl(text: Any, width: Any, fill: Any = " ") -> str:
    return _padding(text, width, fill) + text


def _b_padr(text: Any, width: Any, fill: Any = " ") -> str:
    return _text(text) + _padding(text, width, fill)


def _b_ord(text: Any) -> float:
    return float(ord(_filled(_text(text))[0]))


def _b_chr(code: Any) -> str:
    is_valid = 0 <= _whole(code) <= 0x10FFFF and not 0xD800 <= code <= 0xDFFF
    return chr(int(code)) if is_valid else _refuse("a Unicode code point", code)


def _b_upper(text: Any) -> str:
    return _b_upr(text)


def _b_lower(text: Any) -> str:
    return _b_lwr(text)


def _b_tokcount(text: Any) -> float:
    return float(-(len(_text(text).encode()) * 5 // -17))
