import re
from pathlib import Path
for p in sorted(Path("inbox").iterdir()):
    if m := re.fullmatch(r"Scan (\d\d)\.(\d\d)\.(\d{4}) (.+)\.(\w+)", p.name):
        slug = re.sub("[^a-z0-9]+", "-", m[4].lower()).strip("-")
        dest = Path(f"archive/{m[3]}/{m[2]}/{m[1]}-{slug}.{m[5].lower()}")
        if dest.exists():
            print(p.name, "skipped")
        else:
            dest.parent.mkdir(parents=True, exist_ok=True)
            print(p.name, "->", p.rename(dest))
