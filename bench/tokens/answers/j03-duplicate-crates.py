import tomllib
pkgs = tomllib.load(open("Cargo.lock", "rb"))["package"]
names = [p["name"] for p in pkgs]
for p in pkgs:
    if names.count(p["name"]) > 1:
        ref = f"{p['name']} {p['version']}"
        print(ref, "<-", ", ".join(sorted(q["name"] for q in pkgs if ref in q.get("dependencies", []))))
