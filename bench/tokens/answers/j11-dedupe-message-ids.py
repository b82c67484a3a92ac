import json
msgs = {m["id"]: m for m in map(json.loads, open("messages.jsonl"))}
for ch in sorted({m["channel"] for m in msgs.values()}):
    ids = [i for i, m in msgs.items() if m["channel"] == ch]
    print(f"{ch}: {len(ids)} messages, newest {max(ids)}")
for i, m in sorted(msgs.items()):
    if m["reply_to"] is not None and m["reply_to"] not in msgs:
        print("orphan", i, "->", m["reply_to"])
