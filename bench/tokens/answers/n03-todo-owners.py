import re,pathlib
d={}
for p in sorted(pathlib.Path("src").rglob("*"),key=str):
 if p.suffix in(".py",".go")and p.is_file():
  for i,l in enumerate(open(p),1):
   if m:=re.search(r"TODO\((\w+)\): (.*)",l):d.setdefault(m[1],[]).append(f"  {p}:{i} {m[2]}")
for o in sorted(d):print(f"{o} ({len(d[o])})",*d[o],sep="\n")
