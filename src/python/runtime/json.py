"""JSON. It has a parser of its own, since a program may print the text of a parse error."""


def _json_number(number: float) -> str:
    if not _math.isfinite(number):
        return "null"
    if number.is_integer() and abs(number) <= 2.0**53:
        return str(int(number))
    digits = Decimal(repr(number))
    return format(digits, "f") if -6 < digits.adjusted() < 16 else format(digits.normalize(), "e")


def _b_jdmp(value: Any, sorts: bool = False) -> str:
    kind = type(value)
    if kind is float:
        return _json_number(value)
    if kind is list:
        return "[" + ",".join([_b_jdmp(item, sorts) for item in value]) + "]"
    if kind is _Ok or kind is _Err:
        return _b_jdmp(value.payload, sorts)
    if kind is _Variant:
        pairs = [("payload", _payload(value)), ("tag", value.tag)]
    elif kind is _Record and value.name is None and not sorts:
        pairs = list(value.entries.items())
    elif _is_table(value):
        pairs = sorted([(_show(key), item) for key, item in value.pairs()], key=lambda pair: pair[0])
    else:
        return _json.dumps(_show(value) if kind is _Closure else value, ensure_ascii=False)
    return "{" + ",".join([_b_jdmp(key) + ":" + _b_jdmp(item, sorts) for key, item in pairs]) + "}"


def _s_jdmp(value: Any) -> str:
    return _b_jdmp(value, True)


class _JsonReader:
    def __init__(self, text: str) -> None:
        self.data, self.at = text.lstrip("\ufeff").encode(), 0

    def fail(self, cause: str) -> NoReturn:
        before = self.data[: self.at]
        line, column = before.count(b"\n") + 1, len(before) - before.rfind(b"\n") - 1
        raise ValueError(f"{cause} at line {line} column {column}")

    def skip(self, pattern: bytes) -> bytes:
        found = _re.compile(pattern).match(self.data, self.at)
        self.at = found.end() if found else self.at
        return found[0] if found else b""

    def take(self, within: str) -> bytes:
        if self.at == len(self.data):
            self.fail(f"EOF while parsing {within}")
        self.at += 1
        return self.data[self.at - 1 : self.at]

    def mark(self, within: str) -> bytes:
        self.skip(rb"[ \t\r\n]*")
        return self.take(within)

    def document(self) -> Any:
        value = self.value(self.mark("a value"))
        if self.skip(rb"[ \t\r\n]*[^ \t\r\n]"):
            self.fail("trailing characters")
        return value

    def value(self, first: bytes) -> Any:
        if first == b'"':
            return self.text()
        if first == b"[":
            return self.members(b"]", "a list", self.value)
        if first == b"{":
            return _Record(dict(self.members(b"}", "an object", self.entry)), None)
        if first in b"-0123456789":
            return self.number(first)
        words = {b"t": (b"rue", True), b"f": (b"alse", False), b"n": (b"ull", None)}
        rest, value = words.get(first) or self.fail("expected value")
        for letter in rest:
            if self.take("a value")[0] != letter:
                self.fail("expected ident")
        return value

    def members(self, closer: bytes, within: str, read: Callable[[bytes], Any]) -> list:
        members: list = []
        while (mark := self.mark(within)) != closer:
            if members and mark != b",":
                self.fail(f"expected `,` or `{closer.decode()}`")
            if members and (mark := self.mark("a value")) == closer:
                self.fail("trailing comma")
            members.append(read(mark))
        return members

    def entry(self, first: bytes) -> tuple[str, Any]:
        key = self.text() if first == b'"' else self.fail("key must be a string")
        if self.mark("an object") != b":":
            self.fail("expected `:`")
        return key, self.value(self.mark("a value"))

    def digits(self) -> None:
        if not self.skip(rb"[0-9]+"):
            self.take("a value")
            self.fail("invalid number")

    def number(self, first: bytes) -> float:
        start = self.at - 1
        self.at = start + (first == b"-")
        if self.skip(rb"0[0-9]"):
            self.fail("invalid number")
        self.digits()
        for opener in (rb"\.", rb"[eE][+-]?"):
            if self.skip(opener):
                self.digits()
        number = float(self.data[start : self.at])
        return number if _math.isfinite(number) else self.fail("number out of range")

    def text(self) -> str:
        pieces = []
        while True:
            pieces.append(self.skip(rb'[^"\\\x00-\x1f]*').decode())
            mark = self.take("a string")
            if mark == b'"':
                return "".join(pieces)
            if mark != b"\\":
                self.fail("control character (\\u0000-\\u001F) found while parsing a string")
            at = b'"\\/bfnrtu'.find(self.take("a string"))
            pieces.append(self.fail("invalid escape") if at < 0 else '"\\/\b\f\n\r\t'[at : at + 1] or self.character())

    def unit(self) -> int:
        digits = b"".join([self.take("a string") for _ in range(4)])
        return int(digits, 16) if _re.fullmatch(rb"[0-9a-fA-F]{4}", digits) else self.fail("invalid escape")

    def character(self) -> str:
        high = self.unit()
        if not 0xD800 <= high <= 0xDFFF:
            return chr(high)
        if high < 0xDC00 and (self.take("a string") != b"\\" or self.take("a string") != b"u"):
            self.fail("unexpected end of hex escape")
        if high >= 0xDC00 or not 0xDC00 <= (low := self.unit()) <= 0xDFFF:
            self.fail("lone leading surrogate in hex escape")
        return chr(0x10000 + (high - 0xD800 << 10) + low - 0xDC00)


def _b_jpar(text: Any) -> Any:
    try:
        return _Ok(_JsonReader(_text(text)).document())
    except ValueError as error:
        return _Err(str(error))
