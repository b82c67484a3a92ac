import heapq, json
p = json.load(open("pipeline.json"))
todo, running, done, now = p["jobs"], [], set(), 0
while todo or running:
    ready = sorted((-j["seconds"], n) for n, j in todo.items() if done >= set(j.get("needs", [])))
    for _, name in ready[:p["runners"] - len(running)]:
        end = now + todo.pop(name)["seconds"]
        heapq.heappush(running, (end, name))
        print(f"{now}-{end} {name}")
    now = running[0][0]
    while running and running[0][0] == now:
        done.add(heapq.heappop(running)[1])
print(f"total {now}s")
