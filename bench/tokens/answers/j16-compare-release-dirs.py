from pathlib import Path
old, new = ({str(p.relative_to(d)): p.read_bytes() for p in Path(d).rglob("*") if p.is_file()} for d in ("old", "new"))
for p in sorted(old | new):
    if p not in old or p not in new:
        print("A" if p in new else "D", p)
    elif old[p] != new[p]:
        print(f"M {p} ({len(old[p])} -> {len(new[p])} bytes)")
print(sum(old[p] == new.get(p) for p in old), "unchanged")
