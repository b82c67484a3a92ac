"""An MCP server on stdio that plays the tools of `cases.toml`, as the JSON file it is given says.

It adds each call to the file `calls`, which is also how a restarted server knows what it has answered.
"""

import itertools
import json
import os
import sys
import threading
import time
from pathlib import Path

SCRIPT = json.loads(Path(sys.argv[1]).read_text())
CALLS = Path("calls")
OUTPUT = threading.Lock()
THINGS = [
    "invoice", "customer", "ticket", "project", "comment", "label", "branch", "release", "channel", "message",
    "folder", "contact", "meeting", "report", "budget", "vendor", "parcel", "coupon", "review", "webhook",
]
offered = SCRIPT["tools"]


def send(**message):
    with OUTPUT:
        print(json.dumps({"jsonrpc": "2.0", **message}), flush=True)


def descriptions():
    for name in offered:
        tool = {"name": name, "inputSchema": {}, **SCRIPT["library"][name]}
        for key in ("inputSchema", "outputSchema"):
            if isinstance(tool.get(key), dict):
                tool[key] = {"type": "object", **tool[key]}
        yield tool
    schema = {"properties": {"id": {"type": "string"}, "limit": {"type": "integer"}}, "required": ["id"]}
    pairs = itertools.product(THINGS, ["get", "list", "create", "update", "delete", "search"])
    for thing, verb in itertools.islice(pairs, SCRIPT["filler"]):
        yield {"name": f"{verb}_{thing}", "description": f"Will {verb} some {thing}s", "inputSchema": schema}


def page(cursor):
    tools, start = list(descriptions()), int(cursor or 0)
    end = start + (SCRIPT["page"] or len(tools))
    return {"tools": tools[start:end]} | ({"nextCursor": str(end)} if end < len(tools) or SCRIPT["endless"] else {})


def reply_to(name, arguments):
    lines = [line.split(" ", 1) for line in CALLS.read_text().splitlines()]
    earlier = [json.loads(given) for called, given in lines if called == name]
    for reply in SCRIPT["library"][name].get("replies", []):
        wanted = reply.get("when", {}).items()
        if wanted <= arguments.items() and sum(wanted <= it.items() for it in earlier) < reply.get("times", 1e9):
            return {"data": arguments} if "echo" in reply else reply
    return {}


def play(request, reply):
    global offered
    time.sleep(reply.get("delay", 0))
    if "offer" in reply:
        offered = reply["offer"]
        send(method="notifications/tools/list_changed")
    result = {"content": reply.get("parts", [{"type": "text", "text": reply.get("text", "done")}])}
    result |= {"isError": "is_error" in reply} | ({"structuredContent": reply["data"]} if "data" in reply else {})
    if reply.get("exit") != "before":
        send(id=request, **({"error": reply["error"]} if "error" in reply else {"result": result}))
    if "exit" in reply:
        os._exit(1)


if SCRIPT["broken"]:
    sys.exit(SCRIPT["broken"])
for message in map(json.loads, sys.stdin):
    match message:
        case {"method": "initialize", "id": request}:
            about = {"serverInfo": {"name": "scripted", "version": "1"}, "instructions": SCRIPT["instructions"]}
            send(id=request, result={"protocolVersion": "2025-03-26", "capabilities": {"tools": {}}, **about})
        case {"method": "tools/list", "id": request}:
            send(id=request, result=page(message.get("params", {}).get("cursor")))
        case {"method": "tools/call", "id": request, "params": {"name": name, "arguments": arguments}}:
            chosen = reply_to(name, arguments)
            with CALLS.open("a") as log:
                print(name, json.dumps(arguments, sort_keys=True, separators=(",", ":")), file=log)
            threading.Thread(target=play, args=(request, chosen), daemon=True).start()
