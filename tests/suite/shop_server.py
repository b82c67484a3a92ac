"""An MCP server on stdio, with tools that behave and tools that do not.

It writes its process id to the file `pid`. Its arguments are quirks: `stubborn` ignores both the
end of its input and SIGTERM, `mute` never answers, and `broken` fails to start.
"""

import json
import os
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

Json = dict[str, Any]
TEXT, NUMBER = {"type": "string"}, {"type": "number"}
PAGE = 4
OUTPUT = threading.Lock()
MEETING = threading.Barrier(4)


def tool(name: str, description: str, required: Json, optional: Json | None = None) -> Json:
    properties = {**(optional or {}), **required}
    schema = {"type": "object", "properties": properties, "required": list(required)}
    return {"name": name, "description": description, "inputSchema": schema}


STOCK = {"type": "object", "properties": {"inStock": NUMBER}, "required": ["inStock"]}
TOOLS = [
    tool("echo", "Say it back. Exactly.", {"message": TEXT}),
    tool("findOrders", 'Find "orders"\nby {city}', {"city_name": TEXT}, {"maxRows": NUMBER, "type": TEXT}),
    tool("status", "What it was asked", {}, {"verbose": {"type": "boolean"}}),
    tool("get_stock", "Units in stock", {"sku": TEXT}) | {"outputSchema": STOCK},
    tool("sum", "Add two numbers", {"a": NUMBER, "b": NUMBER}),
    tool("misbehave", "Go wrong", {"how": TEXT}),
    tool("meet", "Wait for three other calls", {"id": NUMBER}),
]


def send(message: Json) -> None:
    with OUTPUT:
        print(json.dumps({"jsonrpc": "2.0", **message}), flush=True)


def text(*parts: str) -> Json:
    return {"content": [{"type": "text", "text": part} for part in parts]}


def misbehave(how: str) -> Json:
    if how == "hang":
        Path("hanging").touch()
        time.sleep(600)
    if how == "die":
        print("out of cheese", os.environ.get("TOKEN", ""), file=sys.stderr, flush=True)
        os._exit(3)
    return {
        "fail": {"result": text("no such thing") | {"isError": True}},
        "refuse": {"error": {"code": -32602, "message": "bad request"}},
        "garble": {"result": {"content": 5}},
        "nest": {"result": {"structuredContent": json.loads("[" * 200 + "]" * 200)}},
        "picture": {"result": {"content": [{"type": "image", "data": "AA==", "mimeType": "image/png"}]}},
        "ramble": {"result": text("one", "two")},
    }[how]


def call(name: str, arguments: Json) -> Json:
    match name:
        case "misbehave":
            return misbehave(arguments["how"])
        case "echo":
            return {"result": text(arguments["message"])}
        case "sum":
            return {"result": text(str(arguments["a"] + arguments["b"]))}
        case "get_stock":
            stock = {"inStock": {"nut": 7, "bolt": 2}.get(arguments["sku"], "unknown"), "bin": "A"}
            return {"result": text("see the data") | {"structuredContent": stock}}
        case "meet":
            MEETING.wait()
    return {"result": text() | {"structuredContent": arguments}}


def answer(request: Json) -> None:
    params = request.get("params") or {}
    match request["method"]:
        case "initialize":
            about = {"capabilities": {"tools": {}}, "serverInfo": {"name": "test", "version": "1"}}
            reply = {"result": {"protocolVersion": "2024-11-05", **about}}
        case "tools/list":
            start = int(params.get("cursor", 0))
            more = {"nextCursor": str(start + PAGE)} if start + PAGE < len(TOOLS) else {}
            reply = {"result": {"tools": TOOLS[start : start + PAGE], **more}}
        case _:
            reply = call(params["name"], params["arguments"])
    send({"id": request["id"], **reply})


def main() -> None:
    if "broken" in sys.argv:
        sys.exit("no licence key")
    if "stubborn" in sys.argv:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
    Path("pid").write_text(str(os.getpid()))
    print("a banner, which is not JSON", flush=True)
    print("a line of the log", file=sys.stderr, flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        if "id" in request and "mute" not in sys.argv:
            threading.Thread(target=answer, args=[request], daemon=True).start()
    if "stubborn" in sys.argv:
        time.sleep(600)


main()
