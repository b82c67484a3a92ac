import re
from pathlib import Path
dumps = {}
for p in sorted(Path("backups").iterdir()):
    if m := re.fullmatch(r"(.+)-\d{4}-\d\d-\d\d\.dump", p.name):
        dumps.setdefault(m[1], []).append(p)
freed = 0
for p in sorted(p for ps in dumps.values() for p in ps[:-2] if not p.stem.endswith("-01")):
    freed += p.stat().st_size
    p.unlink()
    print("deleted", p.name)
print("freed", freed, "bytes")
