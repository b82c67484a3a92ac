#!/usr/bin/env python3
"""A made-up company's MCP servers on stdio: `company.py shop|desk|office LOG`.

The data is seeded and never changes. Each call and its reply is a line of JSON in LOG.
"""

import json
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]

FIRST_NAMES = ["Amara", "Boris", "Chidi", "Dana", "Emil", "Farah", "Goran", "Hana", "Ivo", "Jun"]
LAST_NAMES = ["Okafor", "Lind", "Moreau"]
CITIES = ["Lyon", "Oslo", "Porto", "Graz"]
GOODS = {"tools": ["hammer", "saw", "drill", "chisel"], "garden": ["hose", "rake", "spade"], "paint": ["brush", "roller"]}
TROUBLES = ["Parcel is late", "Wrong item", "Invoice is missing", "Arrived damaged", "Cannot log in"]
STATUSES = ["pending", "shipped", "delivered", "cancelled"]
PAGE = 25

dice = random.Random(15)
CUSTOMERS: list[Json] = [
    {"id": f"C{number}", "name": f"{first} {last}", "email": f"{first}.{last}@example.com".lower(),
     "city": dice.choice(CITIES), "tier": dice.choice(["basic", "basic", "gold"])}
    for number, (first, last) in enumerate(((first, last) for last in LAST_NAMES for first in FIRST_NAMES), 101)
]
SUPPLIERS: list[Json] = [
    {"id": f"S{number}", "name": name, "leadDays": dice.randint(2, 20), "email": f"sales@{name.lower()}.example"}
    for number, name in enumerate(["Ferro", "Verde", "Tinta"], 1)
]
PRODUCTS: list[Json] = [
    {"sku": f"{thing}-{size}", "title": f"{size.upper()} {thing}", "category": category,
     "priceCents": dice.randrange(400, 9000, 50), "inStock": dice.randint(0, 40), "supplierId": supplier["id"]}
    for supplier, (category, things) in zip(SUPPLIERS, GOODS.items()) for thing in things for size in "sl"
]
PRICES = {product["sku"]: product["priceCents"] for product in PRODUCTS}
BASKETS: list[list[Json]] = [
    [{"sku": sku, "quantity": dice.randint(1, 4)} for sku in dice.sample(list(PRICES), dice.randint(1, 3))] for _ in range(70)
]
ORDERS: list[Json] = [
    {"id": number, "customerId": dice.choice(CUSTOMERS)["id"], "status": dice.choice(STATUSES),
     "placedOn": f"2026-11-{dice.randint(1, 30):02}",
     "totalCents": sum(PRICES[item["sku"]] * item["quantity"] for item in items), "items": items}
    for number, items in enumerate(BASKETS, 5001)
]
SHIPMENTS = {
    order["id"]: {"carrier": dice.choice(["DHL", "UPS", "PostNord"]), "daysLate": dice.choice([0, 0, 0, 1, 4, 6])}
    for order in ORDERS if order["status"] in ("shipped", "delivered")
}
AGENTS = ["kim", "lev", "mia"]
TICKETS: list[Json] = [
    {"id": number, "subject": dice.choice(TROUBLES), "state": dice.choice(["open", "open", "waiting", "closed"]),
     "priority": dice.randint(1, 4), "assignee": dice.choice([*AGENTS, None]),
     "customerId": order["customerId"], "orderId": order["id"]}
    for number, order in enumerate(dice.sample(ORDERS, 24), 901)
]
DIARIES = {agent: sorted(dice.sample(range(9, 17), 3)) for agent in AGENTS}
RATES = {"USD": 1.08, "NOK": 11.6, "GBP": 0.85}
SHEETS = {"targets": "city,target_cents\nLyon,250000\nOslo,400000\nPorto,150000\nGraz,300000\n"}


def text(about: str = "", **more: Any) -> Json:
    return {"type": "string", **({"description": about} if about else {}), **more}


def whole(about: str = "", **more: Any) -> Json:
    return text(about, **more) | {"type": "integer"}


def listof(item: Json) -> Json:
    return {"type": "array", "items": item}


def record(optional: Json | None = None, /, **required: Json) -> Json:
    properties = required | (optional or {})
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


CUSTOMER = record(id=text(), name=text(), email=text(), city=text(), tier=text(enum=["basic", "gold"]))
PRODUCT = record(sku=text(), title=text(), category=text(), priceCents=whole(), inStock=whole(), supplierId=text())
LINE = record(sku=text(), quantity=whole(minimum=1))
ORDER = record(id=whole(), customerId=text(), status=text(enum=STATUSES), placedOn=text(), totalCents=whole(), items=listof(LINE))
STATE = text(enum=["open", "waiting", "closed"])
TICKET = record(id=whole(), subject=text(), state=STATE, priority=whole("1 is the most urgent"),
                assignee={"type": ["string", "null"]}, customerId=text(), orderId=whole())


def one(rows: list[Json], key: str, value: object) -> Json:
    return {row[key]: row for row in rows}[value]


def having(rows: list[Json], **wanted: object) -> list[Json]:
    return [row for row in rows if all(value in (None, row[key]) for key, value in wanted.items())]


def orders(status: str | None = None, customer_id: str | None = None, page: int = 1) -> Json:
    found = having(ORDERS, status=status, customerId=customer_id)
    return {"orders": found[(page - 1) * PAGE : page * PAGE], "nextPage": page + 1 if page * PAGE < len(found) else None}


@dataclass
class Tool:
    name: str
    description: str
    input: Json
    output: Json | None = None
    # A tool with no work of its own acts, and only says so.
    work: Callable[..., Json | str] | None = None

    def listed(self) -> Json:
        shown = {"name": self.name, "description": self.description, "inputSchema": self.input}
        hints = {"annotations": {"readOnlyHint": True}} if self.work else {}
        return shown | ({"outputSchema": self.output} if self.output else {}) | hints


ORDER_ID, TICKET_ID = whole("The order's number"), whole("The ticket's number")
SERVERS = {
    "shop": [
        Tool("list_orders", f"List orders, {PAGE} to a page",
             record({"status": text(enum=STATUSES), "customer_id": text(), "page": whole(minimum=1, default=1)}),
             record(orders=listof(ORDER), nextPage={"type": ["integer", "null"]}), orders),
        Tool("get_order", "Get one order", record(id=ORDER_ID), ORDER, lambda id: one(ORDERS, "id", id)),
        Tool("get_customer", "Get one customer", record(id=text("Such as C101")), CUSTOMER, lambda id: one(CUSTOMERS, "id", id)),
        Tool("search_customers", "Find customers by city or tier", record({"city": text(), "tier": CUSTOMER["properties"]["tier"]}),
             record(customers=listof(CUSTOMER)), lambda **wanted: {"customers": having(CUSTOMERS, **wanted)}),
        Tool("get_product", "Get one product, with its stock", record(sku=text()), PRODUCT, lambda sku: one(PRODUCTS, "sku", sku)),
        Tool("list_products", "List products, with their stock", record({"category": text(enum=list(GOODS))}),
             record(products=listof(PRODUCT)), lambda **wanted: {"products": having(PRODUCTS, **wanted)}),
        Tool("get_supplier", "Get one supplier", record(id=text()), record(id=text(), name=text(), leadDays=whole(), email=text()),
             lambda id: one(SUPPLIERS, "id", id)),
        Tool("track_shipment", "JSON with the carrier and daysLate of an order that has been shipped", record(order_id=ORDER_ID),
             None, lambda order_id: json.dumps(SHIPMENTS[order_id])),
        Tool("create_purchase_order", "Order goods from a supplier", record(supplier_id=text(), lines=listof(LINE))),
        Tool("refund_order", "Refund an order in full", record(order_id=ORDER_ID, reason=text(enum=["late", "damaged", "other"]))),
    ],
    "desk": [
        Tool("list_tickets", "List support tickets", record({"state": STATE}), record(tickets=listof(TICKET)),
             lambda **wanted: {"tickets": having(TICKETS, **wanted)}),
        Tool("get_ticket", "Get one support ticket", record(id=TICKET_ID), TICKET, lambda id: one(TICKETS, "id", id)),
        Tool("list_agents", "The names of the support agents", record(), record(result=listof(text())), lambda: {"result": AGENTS}),
        Tool("assign_ticket", "Give a ticket to an agent", record(id=TICKET_ID, agent=text("The agent's name"))),
        Tool("close_ticket", "Close a ticket", record({"note": text("Shown to the customer")}, id=TICKET_ID)),
    ],
    "office": [
        Tool("busy_hours", "The hours, from 9 to 16, in which a person has meetings today", record(person=text()),
             record(hours=listof(whole())), lambda person: {"hours": DIARIES[person]}),
        Tool("exchange_rate", "What one euro buys of a currency", record(currency=text("Such as USD")), None,
             lambda currency: str(RATES[currency])),
        Tool("read_sheet", "A spreadsheet, as CSV with a header", record(name=text()), None, lambda name: SHEETS[name]),
        Tool("book_meeting", "Book an hour today", record(title=text(), hour=whole(minimum=9, maximum=16), people=listof(text()))),
        Tool("send_email", "Send an email", record(to=text("An address"), subject=text(), body=text())),
        Tool("post_message", "Post in a chat channel", record(channel=text("With no #"), text=text())),
    ],
}


def call(tool: Tool, arguments: Json) -> Json:
    try:
        value = tool.work(**arguments) if tool.work else "done"
    except (KeyError, TypeError) as cause:
        return {"content": [{"type": "text", "text": f"not found: {cause}"}], "isError": True}
    if isinstance(value, str):
        return {"content": [{"type": "text", "text": value}]}
    return {"content": [{"type": "text", "text": json.dumps(value, separators=(",", ":"))}], "structuredContent": value}


def main() -> None:
    tools, log = {tool.name: tool for tool in SERVERS[sys.argv[1]]}, Path(sys.argv[2])
    for message in map(json.loads, sys.stdin):
        match message:
            case {"method": "initialize", "params": {"protocolVersion": version}}:
                about = {"name": sys.argv[1], "version": "1"}
                result = {"protocolVersion": version, "capabilities": {"tools": {}}, "serverInfo": about}
            case {"method": "tools/list"}:
                result = {"tools": [tool.listed() for tool in tools.values()]}
            case {"method": "tools/call", "params": {"name": name, "arguments": arguments}}:
                result = call(tools[name], arguments)
                entry = {"name": name, "arguments": arguments, "reply": result["content"][0]["text"], "acts": not tools[name].work}
                with log.open("a") as file:
                    file.write(json.dumps(entry) + "\n")
            case _:
                continue
        print(json.dumps({"jsonrpc": "2.0", "id": message["id"], "result": result}), flush=True)


if __name__ == "__main__":
    main()
