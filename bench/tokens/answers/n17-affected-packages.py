import json,glob
P={f[:-12]:json.load(open(f))for f in glob.glob("packages/*/package.json")}
A={P[d]["name"]for d in P for l in open("changed.txt")if l.startswith(d)}
for _ in P:A|={p["name"]for p in P.values()if A&{*p.get("dependencies",[]),*p.get("devDependencies",[])}}
for n in sorted(A):print(n)
