import json
p = json.load(open("package.json"))
moved = {k: p["dependencies"].pop(k) for k in list(p["dependencies"]) if k.startswith("@types/")}
p["devDependencies"] = dict(sorted((p["devDependencies"] | moved).items()))
p["scripts"]["typecheck"] = "tsc --noEmit"
open("package.json", "w").write(json.dumps(p, indent=2, ensure_ascii=False) + "\n")
print("moved", len(moved))
