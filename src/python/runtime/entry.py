"""The command line: which function runs, with what, and how its result is printed."""


def _scalar(word: str, kind: Any, is_quoted: bool = False) -> Any:
    number = _parsed_number(word)
    if not is_quoted:
        if kind == "_" and word == "nil":
            return None
        if kind in ("b", "_") and word in ("true", "false"):
            return word == "true"
        if kind in ("n", "_") and number is not None and _math.isfinite(number):
            return number
    fits = kind in ("t", "_") or (kind[0] == "S" and word in kind[1])
    return word if fits else _refuse("an argument of the parameter's type", word, "R004")


def _argument_items(rest: str, kind: Any, closer: str) -> tuple[list, str]:
    """The items up to `closer`, or to the end if that is empty, and the text after them."""
    items: list = []
    present = kind[1] if kind[0] == "O" else kind
    while (rest := rest.lstrip())[:1] != closer:
        if items:
            rest = rest[1:].lstrip() if rest[:1] == "," else _refuse("a comma", rest, "R004")
        if rest[:1] == "[" and present[0] in "L_":
            item, rest = _argument_items(rest[1:], present[-1], "]")
        elif rest[:1] == "[":
            _refuse("an item that is not a list", rest, "R004")
        elif rest[:1] == '"':
            quoted = _re.match(r'"(\\.|[^"\\])*"|', rest)[0]
            text = _b_jpar(quoted)
            item = _scalar(text.payload, present, True) if type(text) is _Ok else _refuse("text", rest, "R004")
            rest = rest[len(quoted) :]
        else:
            word = _re.match(f"[^{closer},]*", rest)[0]
            item, rest = _argument(word.rstrip(), kind), rest[len(word) :]
        items.append(item)
    return items, rest[1:]


def _argument_list(word: str, kind: Any) -> list:
    if word.lstrip()[:1] == "[":
        items, rest = _argument_items(word.lstrip()[1:], kind, "]")
        if not rest.strip():
            return items
    return _argument_items(word, kind, "")[0]


def _argument(word: str, kind: Any) -> Any:
    if kind[0] == "O":
        return None if word == "nil" else _argument(word, kind[1])
    if kind[0] == "L":
        return _argument_list(word, kind[1])
    if kind == "_" and (word[:1] == "[" or "," in word):
        try:
            return _argument_list(word, kind)
        except _Fault:
            return word
    return _scalar(word, kind)


def _command_line() -> tuple[list[str], bool]:
    """The words without their first `--`, and whether that makes them all data."""
    words = _sys.argv[1:]
    at = words.index("--") if "--" in words else len(words)
    return words[:at] + words[at + 1 :], at == 0


def _report(result: Any, lines: Callable[[Any], list]) -> int:
    if type(result) is _Err:
        print(_show(result), file=_sys.stderr)
        return 1
    for line in lines(_unwrapped(result)):
        print(_show(line))
    return 0


def _run_script(code: Callable) -> int:
    result = code(_command_line()[0])
    return _report(result, lambda value: value if type(value) is list else [] if value is None else [value])


def _run_entry(is_file: bool) -> int:
    words, is_data = _command_line()
    must_choose = is_file and len(_ENTRIES) > 1
    if not is_data and (words[0] in _ENTRIES or must_choose and _re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", words[0])):
        name = words.pop(0)
    else:
        name = "main" if must_choose or "main" in _ENTRIES else [*_ENTRIES, "main"][0]
    code, kinds, is_quiet = _ENTRIES.get(name) or _refuse("one of " + ", ".join(_ENTRIES), name, "R002")
    if len(words) != len(kinds):
        _refuse(f"{len(kinds)} arguments for `{name}`", words, "R004")
    result = code(*[_argument(word, kind) for word, kind in zip(words, kinds)])
    return _report(result, lambda value: [] if is_quiet else [value])


def _start(run: Callable[[], int]) -> None:
    """Runs on a thread of its own, for a stack as deep as ilo's."""
    status = [1]

    def work() -> None:
        try:
            status[0] = run()
        except (_Fault, RecursionError) as error:
            _sys.stdout.flush()
            print(f"error: {error}", file=_sys.stderr)

    _sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    _sys.setrecursionlimit(2_000_000)
    _threading.stack_size(1 << 30)
    thread = _threading.Thread(target=work, daemon=True)
    thread.start()
    thread.join()
    _sys.exit(status[0])


def _b_world() -> Any:
    return _Record({"net": True, "read": True, "write": True, "run": True}, "World")


def _b_world_no_net() -> Any:
    return _b_world().set("net", False)
