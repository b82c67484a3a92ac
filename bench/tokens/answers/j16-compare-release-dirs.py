from pathlib import Path
a,b=[{str(p)[4:]:p.read_bytes()for p in Path(d).rglob("*")if p.is_file()}for d in("old","new")]
for p in sorted(a|b):
 if p not in a:print("A",p)
 elif p not in b:print("D",p)
 elif a[p]!=b[p]:print(f"M {p} ({len(a[p])} -> {len(b[p])} bytes)")
print(len(a.items()&b.items()),"unchanged")
