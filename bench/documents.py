#!/usr/bin/env python3
"""Loads a generated YAML, TOML, XML and xlsx file, in ilo and with Python's libraries.

Prints CPU time and peak memory as a Markdown table, and exits 1 if ilo misses a target: no more
time than the fastest library, and at most 13 times as much for a file ten times as large.

Needs `pip install pyyaml rtoml lxml python-calamine`. A workbook's size is that of its sheet's XML.
"""

import argparse
import random
import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

from data import CITIES, measure

Order = dict[str, str | int | float]

# Each prints how many orders there are.
ILO = {
    "yaml": "len (load args[0]).orders",
    "toml": "len (load args[0]).orders",
    "xml": "len (load args[0]).kids",
    "xlsx": "len (load args[0]).orders",
}
PYTHON = {
    "yaml": {"PyYAML with libyaml": "import yaml; n = len(yaml.load(file, yaml.CSafeLoader)['orders'])"},
    "toml": {
        "tomllib": "import tomllib; n = len(tomllib.load(file)['orders'])",
        "rtoml": "import rtoml; n = len(rtoml.loads(file.read().decode())['orders'])",
    },
    "xml": {
        "ElementTree": "import xml.etree.ElementTree as et; n = len(et.parse(file).getroot())",
        "lxml": "import lxml.etree as et; n = len(et.parse(file).getroot())",
    },
    "xlsx": {
        "python-calamine": "import python_calamine as c;"
        "n = len(c.load_workbook(file).get_sheet_by_index(0).to_python()) - 1"
    },
}

SCHEMAS = "http://schemas.openxmlformats.org"
RELATION = f"{SCHEMAS}/officeDocument/2006/relationships"
RELATIONS = (
    f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">'
    f'<Relationship Id="r1" Type="{RELATION}/%s" Target="%s"/></Relationships>'
)
WORKBOOK_PARTS = {
    "_rels/.rels": RELATIONS % ("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": RELATIONS % ("worksheet", "worksheets/sheet1.xml"),
    "xl/workbook.xml": f'<workbook xmlns:r="{RELATION}"><sheets>'
    '<sheet name="orders" sheetId="1" r:id="r1"/></sheets></workbook>',
}


def orders() -> Iterator[Order]:
    draw = random.Random(1)
    for number in range(sys.maxsize):
        yield {
            "id": number,
            "customer": f"customer-{draw.randrange(100_000)}",
            "city": draw.choice(CITIES),
            "qty": draw.randint(1, 20),
            "total": draw.randrange(100_000) / 100,
        }


def as_yaml(order: Order) -> str:
    return "  - " + "    ".join(f"{key}: {value}\n" for key, value in order.items())


def as_toml(order: Order) -> str:
    return "\n[[orders]]\n" + "".join(f"{key} = {value!r}\n" for key, value in order.items())


def as_xml(order: Order) -> str:
    kids = "".join(f"    <{key}>{value}</{key}>\n" for key, value in order.items() if key != "id")
    return f'  <order id="{order["id"]}">\n{kids}  </order>\n'


def as_row(order: Order) -> str:
    text, number = '<c t="inlineStr"><is><t>{}</t></is></c>', "<c><v>{}</v></c>"
    cells = ((text if isinstance(cell, str) else number).format(cell) for cell in order.values())
    return f"<row>{''.join(cells)}</row>"


HEADER = as_row({key: key for key in next(orders())})
LAYOUTS: dict[str, tuple[str, Callable[[Order], str], str]] = {
    "yaml": ("orders:\n", as_yaml, ""),
    "toml": ("", as_toml, ""),
    "xml": ("<orders>\n", as_xml, "</orders>\n"),
    "xlsx": (f"<worksheet><sheetData>{HEADER}", as_row, "</sheetData></worksheet>"),
}


def pieces(kind: str, size: int) -> Iterator[bytes]:
    start, render, end = LAYOUTS[kind]
    yield start.encode()
    for piece in map(render, orders()):
        yield piece.encode()
        size -= len(piece)
        if size <= 0:
            break
    yield end.encode()


def generate(path: Path, size: int) -> None:
    kind, unfinished = path.suffix[1:], path.with_suffix(".part")
    if kind == "xlsx":
        with zipfile.ZipFile(unfinished, "w", zipfile.ZIP_DEFLATED) as workbook:
            for name, text in WORKBOOK_PARTS.items():
                workbook.writestr(name, text)
            with workbook.open("xl/worksheets/sheet1.xml", "w") as sheet:
                sheet.writelines(pieces(kind, size))
    else:
        with unfinished.open("wb") as file:
            file.writelines(pieces(kind, size))
    unfinished.rename(path)


def compare(ilo: str, small: Path, large: Path, runs: int) -> list[str]:
    """Prints one row of the table, and gives the targets that it misses."""
    kind = small.suffix[1:]
    script = "import sys; file = open(sys.argv[1], 'rb'); {}; print(n)"
    rivals = {
        name: measure([sys.executable, "-c", script.format(code), str(small)], runs)
        for name, code in PYTHON[kind].items()
    }
    name, python = min(rivals.items(), key=lambda rival: rival[1].seconds)
    ours, tenfold = (measure([ilo, ILO[kind], str(path)], runs) for path in (small, large))
    cells = [f"{cost.seconds:.2f} s, {cost.megabytes:.0f} MB" for cost in (ours, python, tenfold)]
    ratio, growth = ours.seconds / python.seconds, tenfold.seconds / ours.seconds
    print(f"| {kind} | {cells[0]} | {name}: {cells[1]} | {ratio:.2f} | {cells[2]} | {growth:.1f} |", flush=True)
    targets = {"the answer": ours.output == python.output, "time": ratio <= 1, "growth": growth <= 13}
    return [f"{kind}: {target}" for target, is_met in targets.items() if not is_met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ilo", default="target/release/ilo")
    parser.add_argument("--megabytes", type=int, default=10)
    parser.add_argument("--runs", type=int, default=3, help="the quickest one counts")
    parser.add_argument("--data", type=Path, default=Path("target/bench-data"), help="kept for reuse")
    options = parser.parse_args()
    options.data.mkdir(parents=True, exist_ok=True)

    print("| format | ilo | fastest in Python | time ratio | ilo, ten times the size | growth |")
    print("| --- | --- | --- | --- | --- | --- |")
    missed: list[str] = []
    for kind in ILO:
        sizes = [options.megabytes * 1_000_000, options.megabytes * 10_000_000]
        small, large = (options.data / f"orders-{size}.{kind}" for size in sizes)
        for path, size in zip((small, large), sizes):
            if not path.exists():
                generate(path, size)
        missed += compare(options.ilo, small, large, options.runs)
    if missed:
        sys.exit("missed: " + "; ".join(missed))


if __name__ == "__main__":
    main()
